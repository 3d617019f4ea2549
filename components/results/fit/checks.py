"""Whether the model has left anything behind: a checklist, and diagnostics at each stage."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

import pandas as pd

from components.blocks import Block, Row, Section, TableBlock, Tabs
from components.results.fit import check_overview, subjects
from components.results.parts import diagnostics
from components.results.parts.diagnostics import Subject, or_note
from models import Fit, ModelError
from models.diagnostics import (
    Outcome,
    arma_terms,
    engle_arch,
    jarque_bera,
    ljung_box,
    residual_qq,
    runs,
    sign_bias,
)
from models.diagnostics.checklist import checklist
from models.laws import LAWS
from studies.analysis import Analysis

TITLE = "ACF, QQ, BDS, stationarity"

OfASeries = Callable[[Analysis, Fit, int], list[Block]]


def blocks(analysis: Analysis, fit: Fit) -> list[Block]:
    stages = {"Data": _data, "Residuals": _residuals}
    return tabs(analysis, fit, _what_each_part_removes, stages)


def tabs(
    analysis: Analysis, fit: Fit, beside_checklist: OfASeries, stages: Mapping[str, OfASeries]
) -> list[Block]:
    """`stages` come before the standardised residuals, each in a tab of its own."""

    def listed(position: int) -> list[Block]:
        return [_checklist(fit, position), *beside_checklist(analysis, fit, position)]

    sections = [
        Section("Overview", partial(check_overview.blocks, analysis, fit), main=True),
        Section("Checklist", partial(subjects.for_all_series, fit, listed)),
    ]
    for title, build in {**stages, "Standardised residuals": _standardised}.items():
        of_one = partial(build, analysis, fit)
        sections.append(Section(title, partial(subjects.for_each_series, fit, of_one)))
    return [Tabs(sections)]


def _what_each_part_removes(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    stages, terms = subjects.stages(fit, analysis.series, position), arma_terms(fit, position)
    by_lag = (diagnostics.tests_by_lag(one, terms) for one in stages[1:])
    return [_stages(*stages, terms), Row([block for found in by_lag for block in found])]


def _data(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    subject = subjects.stages(fit, analysis.series, position).data
    return [*diagnostics.everything(subject), *diagnostics.other_tests(subject)]


def _residuals(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    subject = subjects.stages(fit, analysis.series, position).residuals
    terms = arma_terms(fit, position)
    return [*diagnostics.everything(subject, terms), *diagnostics.other_tests(subject)]


@or_note
def _standardised(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    subject = subjects.stages(fit, analysis.series, position).standardised
    plot, law = residual_qq(fit, position), LAWS[fit.spec.dist].title
    return [
        *diagnostics.everything(subject, arma_terms(fit, position), plot, law),
        *diagnostics.other_tests(subject, sign_bias, jarque_bera, runs),
    ]


def _checklist(fit: Fit, position: int) -> Block:
    checks = checklist(fit, position)
    table = pd.DataFrame(
        {
            "Check": one.claim,
            "Result": "✓ Pass" if one.passed else "✗ Fail",
            "Test": one.test,
            "Statistic": one.statistic,
            "p-value": one.p_value,
            "What to try": "" if one.passed else one.remedy,
        }
        for one in checks
    )
    about = (
        f"{sum(one.passed for one in checks)} of {len(checks)} pass. The tests are of the "
        "standardised residuals, and pass with a p-value of 0.05 or more."
    )
    if fit.nobs > diagnostics.LONG_RECORD:
        about += " On a record this long even a slight flaw fails: judge its size in the figures."
    return TableBlock(f"Checklist: {fit.series[position]}", table, about)


def _stages(data: Subject, residuals: Subject, standardised: Subject, terms: int) -> Block:
    rows = []
    for stage, subject, fitted in (
        ("Data", data, 0),
        ("After the mean model", residuals, terms),
        ("After the variance model", standardised, terms),
    ):
        tests: dict[str, Callable[[pd.Series], Outcome]] = {
            "Ljung-Box": partial(ljung_box, fitted=fitted),
            "Engle": engle_arch,
        }
        row: dict[str, object] = {"Stage": stage}
        for name, test in tests.items():
            with suppress(ModelError):
                found = test(subject.values)
                row |= {f"{name} statistic": found.statistic, f"{name} p-value": found.p_value}
        rows.append(row)
    about = (
        "The mean model should remove the autocorrelation that Ljung-Box finds, and the variance "
        "model the ARCH effect that Engle's test finds."
    )
    return TableBlock(f"Before and after: {data.name}", pd.DataFrame(rows), about)
