"""What a fit of several series says about their links: the sections of its result."""

from functools import partial

import numpy as np
import pandas as pd

from components.blocks import Block, FigureBlock, Note, Section, TableBlock
from components.figures.diagnostics import p_value_figure
from components.figures.theme import PALETTE
from components.results.fit.impulse import impulse_blocks
from components.results.fit.subjects import pair_name
from components.results.parts.diagnostics import in_words, or_note, outcome_table
from models import Fit
from models.diagnostics import engle_sheppard, p_text, portmanteau, tse
from models.links import driver_tests, seasonal_link, spillovers
from models.registry import info_of
from models.series.periods import MONTH_NAMES
from studies.analyses.fit.links import driver_p_values, spillover_p_values
from studies.analysis import Analysis

_UNSETTLED = "The fit did not converge, so these tests are only a rough guide."


def sections(analysis: Analysis, fit: Fit) -> list[Section]:
    if len(fit.series) < 2:
        return []
    found = [Section("Link tests", partial(_tests, analysis, fit))]
    if "impulse response" in info_of(fit.spec).offers:
        found.append(Section("Impulse response", partial(impulse_blocks, analysis, fit)))
    return found


def _tests(analysis: Analysis, fit: Fit) -> list[Block]:
    caveat = [] if fit.converged else [Note(_UNSETTLED)]
    return [
        *caveat,
        *_drivers(analysis, fit),
        *_constancy(fit),
        *_season(fit),
        *_spillovers(fit),
        *_portmanteau(fit),
    ]


@or_note
def _constancy(fit: Fit) -> list[Block]:
    tests = [engle_sheppard(fit), tse(fit)]
    about = (
        "Null: the conditional correlation is constant. Both tests use the standardised residuals. "
        "Engle and Sheppard's looks for changes that last some steps, Tse's for a response to the "
        "last step alone."
    )
    gaps = "" if tests[0].gaps == "No gaps." else f" {tests[0].gaps}"
    table = outcome_table(tests).drop(columns="Null hypothesis")
    return [TableBlock("Is the correlation constant?", table, about + gaps)]


@or_note
def _season(fit: Fit) -> list[Block]:
    if len(fit.series) > 2 or fit.step in ("year", "step"):
        return []
    found = seasonal_link(fit)
    months = found.by_month.rename(lambda month: MONTH_NAMES[month - 1])
    about = (
        "The rank correlation of the standardised residuals. Null: it is the same in every month "
        f"({p_text(found.p_value)}), tested by rotating each year's months at random."
    )
    if len(months) < 12:
        about += " Months that are mostly dry, or seldom observed, are left out."
    return [TableBlock("Does it follow the season?", pd.DataFrame([months.round(2)]), about)]


@or_note
def _drivers(analysis: Analysis, fit: Fit) -> list[Block]:
    if not (found := driver_tests(fit, analysis.series.frame(fit.spec.columns))):
        return []
    rows = [(pair_name(fit, *one.pair), one.driver or "The season", one.p_value) for one in found]
    table = pd.DataFrame(rows, columns=["Pair", "Follows", "p-value"])
    if len(fit.series) > 2:
        table["p-value, adjusted"] = driver_p_values(found)
    about = (
        "Null: given the model's other terms, this one has no part in the pair's correlation. The "
        "test allows for heavy tails, and for a correlation that also wanders."
    )
    return [TableBlock("What does the correlation follow?", table, about)]


@or_note
def _spillovers(fit: Fit) -> list[Block]:
    found = spillovers(fit)
    table = pd.DataFrame(
        {
            "From": one.source,
            "To": one.target,
            "Terms": ", ".join(one.either.terms),
            "Wald statistic": one.either.statistic,
            "p-value": one.either.p_value,
            "p-value, adjusted": adjusted,
            "p-value, shocks alone (A)": one.shocks.p_value,
            "p-value, variance alone (B)": one.variance.p_value if one.variance else np.nan,
        }
        for one, adjusted in zip(found, spillover_p_values(found), strict=True)
    )
    about = (
        "Null: the past of the first series has no part in the variance of the second, so the "
        "terms are all 0. Spillover shows that one series helps to predict, not that it is a cause."
    )
    if len(found) == 2:
        table = table.drop(columns="p-value, adjusted")
    return [TableBlock("Spillover", table, about)]


@or_note
def _portmanteau(fit: Fit) -> list[Block]:
    tests = [portmanteau(fit), portmanteau(fit, squares=True)]
    about = (
        "These test the standardised residuals of all the series together, then their squares and "
        "cross-products. A good model leaves no dependence in either."
    )
    figure = p_value_figure(tests, PALETTE[0], fit.step)
    words = f"{tests[0].verdict} {in_words(tests[1])} A point under the dashed line rejects at 5 %."
    return [
        TableBlock("Multivariate portmanteau", outcome_table(tests), about),
        FigureBlock("Multivariate portmanteau by lag", figure, words),
    ]
