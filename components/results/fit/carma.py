"""What a CARMA fit adds to the result of any fit: identification, the gain, and its checks."""

from functools import partial
from itertools import combinations

import dash_mantine_components as dmc
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from dash import html

from components.blocks import (
    Block,
    Controls,
    FigureBlock,
    Section,
    Sentences,
    TableBlock,
    Tabs,
)
from components.escape import plain
from components.figures.diagnostics import across
from components.figures.theme import INK, MUTED, new_figure
from components.figures.timeseries import Panel, line, stacked
from components.results.parts.diagnostics import or_note, outcome_table
from models import Fit, ModelError
from models.carma import Checks, Identification, check_residuals, gains, identify, separate_fits
from models.diagnostics import p_text
from models.diagnostics.findings import LEVEL
from models.fitting import numerics
from studies.analyses.fit.sentences import together
from studies.analysis import Analysis

CARRY = "carma-carry"


def sentences(analysis: Analysis, fit: Fit) -> list[str]:
    """From the joint fit alone, so that the sentences never wait for the separate fits."""
    if not fit.converged:
        return []
    said = [_link(fit)] if len(fit.series) > 1 else []
    try:
        checks = check_residuals(fit)
    except ModelError:
        return said
    offer = " The tab “CARMA checks” carries these means into a model that has it."
    return [
        *said,
        f"Li-McLeod test: {_lower(checks.whiteness.verdict)}",
        _arch(fit, checks) + offer * (checks.shows_arch and len(fit.series) > 1),
    ]


def first_sections(analysis: Analysis, fit: Fit) -> list[Section]:
    return [Section("Surprises", partial(_shocks, analysis, fit))]


def sections(analysis: Analysis, fit: Fit) -> list[Section]:
    checks = Section("CARMA checks", partial(_checks, analysis, fit))
    if len(fit.series) == 1:
        return [checks]
    return [
        Section("Identification", partial(_identification, analysis, fit)),
        Section("Separate and joint", partial(_gains, analysis, fit)),
        checks,
    ]


def _shocks(analysis: Analysis, fit: Fit) -> list[Block]:
    traces = [
        line(fit.index, values, one.name, one.colour)
        for one, values in zip(
            analysis.series.pick(fit.series), fit.standardised_residuals.T, strict=True
        )
    ]
    figure = stacked([Panel("Surprise (standard deviations)", traces, reference=0)])
    about = (
        f"How far each {fit.step} lay from what the series' own past suggested. Where the lines "
        "move together, the same surprises strike all the series."
    )
    return [FigureBlock("Surprises through time", figure, about)]


def _separate(analysis: Analysis, fit: Fit) -> tuple[Fit, ...]:
    """Cached, since two tabs and each of their downloads need them."""
    key = ("separate fits", analysis.key)
    if (found := analysis.store.cache.get(key)) is None:
        with numerics():
            found = separate_fits(fit)
        analysis.store.cache.set(key, found)
    return found


def _link(fit: Fit) -> str:
    links = {
        (fit.series[i], fit.series[j]): fit.estimates[f"rho[{i + 1},{j + 1}]"]
        for i, j in combinations(range(len(fit.series)), 2)
    }
    low, high = (f"{end(links.values()):.3f}".replace("-", "−") for end in (min, max))
    first, second = max(links, key=lambda pair: abs(links[pair]))
    if len(links) == 1:
        rho = fit.params["rho[1,2]"]
        doing = together(rho.estimate, rho.p_value is not None and rho.p_value < LEVEL)
        return f"{first} and {second} {doing}: shocks in the same {fit.step} correlate at {high}."
    return (
        f"Shocks in the same {fit.step} correlate at {low} to {high}, most closely for {first} "
        f"and {second}."
    )


def _arch(fit: Fit, checks: Checks) -> str:
    if not checks.shows_arch:
        return "The residuals show no clear ARCH effect, so a constant covariance will do."
    name, test = min(zip(fit.series, checks.arch, strict=True), key=lambda pair: pair[1].p_value)
    return (
        f"The residuals of {name} show an ARCH effect ({p_text(test.p_value)}), which CARMA's "
        "constant covariance leaves out."
    )


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


@or_note
def _identification(analysis: Analysis, fit: Fit) -> list[Block]:
    found = identify(_separate(analysis, fit))

    def pair(i: int, j: int) -> list[Block]:
        first, second = found.series[i], found.series[j]
        about = (
            f"Of the residuals of each series fitted alone. At positive lags {first} leads. "
            "The dashed lines are ±2/√n, which chance passes one time in twenty."
        )
        title = f"Residual cross-correlation: {first} and {second}"
        return [FigureBlock(title, _cross_figure(found, i, j, fit.step), about)]

    pairs = [
        Section(f"{found.series[i]} and {found.series[j]}", partial(pair, i, j))
        for i, j in combinations(range(len(found.series)), 2)
    ]
    about = (
        "One matrix for each lag, with a mark for each series in the order of the rows. A mark "
        "links the row's residual to that series' residual so many steps later: + above 2/√n, "
        "- below −2/√n, and . between. CARMA expects marks at lag 0 only."
    )
    return [
        Sentences([found.verdict]),
        *([Tabs(pairs, "Pair")] if pairs[1:] else pairs[0].build()),
        TableBlock("Signs of the residual cross-correlations", _signs(found), about),
    ]


def _signs(found: Identification) -> pd.DataFrame:
    # A figure space keeps each row of a matrix on one line, with its marks well apart.
    columns = {
        f"Lag {lag}": ["\u2007".join(row) for row in matrix]
        for lag, matrix in enumerate(found.signs)
    }
    return pd.DataFrame(columns, pd.Index(found.series, name="Series"))


def _cross_figure(found: Identification, i: int, j: int, step: str) -> go.Figure:
    values = np.r_[found.correlations[:0:-1, j, i], found.correlations[:, i, j]]
    lags, limit = np.arange(len(values)) - len(values) // 2, found.limits[i, j]
    bars = {"type": "bar", "x": lags, "y": values, "width": 0.5, "marker": {"color": INK}}
    return new_figure(
        bars | {"name": plain(f"{found.series[i]} with {found.series[j]}")},
        height=300,
        shapes=[across(limit), across(-limit), across(0, style={"color": MUTED, "width": 1})],
        xaxis={"title": {"text": f"Lag ({step}s)"}},
        yaxis={"title": {"text": "Cross-correlation"}},
    )


@or_note
def _gains(analysis: Analysis, fit: Fit) -> list[Block]:
    separate = _separate(analysis, fit)
    found = gains(fit, separate)
    rows = [
        (g.name, g.separate.estimate, g.separate.se, g.joint.estimate, g.joint.se, g.efficiency)
        for g in found
    ]
    columns = ["Separate", "Separate standard error", "Joint", "Joint standard error"]
    about = (
        "Efficiency is the variance of the joint estimate over that of the separate one. Below 1, "
        "the other series have added information; 0.5 is worth a record twice as long. The "
        "standard errors are estimates themselves, so it can exceed 1."
    )
    rise = fit.loglik - sum(alone.loglik for alone in separate)
    said = [f"Fitting the series together raises the log-likelihood by {rise:,.1f}."]
    known = {gain.name: gain.efficiency for gain in found if gain.efficiency}
    if known and min(known.values()) < 0.9:
        best = min(known, key=known.__getitem__)
        fall = 100 * (1 - known[best] ** 0.5)
        said.append(f"{best} gains most: its standard error falls by {fall:.0f} %.")
    elif known:
        said.append("No estimate becomes much more precise.")
    table = pd.DataFrame(rows, columns=["Parameter", *columns, "Efficiency"])
    return [Sentences(said), TableBlock("Separate and joint estimates", table, about)]


@or_note
def _checks(analysis: Analysis, fit: Fit) -> list[Block]:
    checks = check_residuals(fit)
    table = outcome_table([checks.whiteness, *checks.normality, *checks.arch])
    table.insert(1, "Series", ["all", *fit.series, *fit.series])
    about = "CARMA supposes residuals that are uncorrelated in time, normal, and of one variance."
    blocks: list[Block] = [TableBlock("Checks of the residuals", table, about)]
    if checks.shows_arch and len(fit.series) > 1:
        blocks.insert(0, Controls(partial(_carry_buttons, analysis)))
    return blocks


def _carry_buttons(analysis: Analysis) -> html.Div:
    """The Co-volatility page answers them."""
    buttons = [
        dmc.Button(
            f"Fit {model.upper()} with these means",
            id={CARRY: model, "analysis": analysis.id},
            variant="light",
        )
        for model in ("ccc", "dcc")
    ]
    return html.Div(buttons, className="fields")
