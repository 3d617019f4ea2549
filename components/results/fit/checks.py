"""Whether the model has left anything behind: a checklist, and diagnostics at each stage."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import pandas as pd

from components.blocks import Block, Row, Section, TableBlock, Tabs
from components.results.fit import subjects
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
from studies.analyses.fit.sentences import modelled_name, modelled_units
from studies.analysis import Analysis

_LONG_RECORD = 1_000


def blocks(analysis: Analysis, fit: Fit) -> list[Block]:
    return subjects.for_each_series(fit, partial(_series_blocks, analysis, fit))


def _series_blocks(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    own, terms = analysis.series[fit.series[position]], arma_terms(fit, position)
    units = modelled_units(fit, position, analysis.series)
    data, residuals, standardised = (
        Subject(pd.Series(values[:, position], fit.index), name, own.colour, unit)
        for values, name, unit in (
            (fit.observed, modelled_name(fit, position), units),
            (fit.residuals, f"residuals of {own.name}", units),
            (fit.standardised_residuals, f"standardised residuals of {own.name}", ""),
        )
    )

    def summary() -> list[Block]:
        by_lag = (diagnostics.tests_by_lag(one, terms) for one in (residuals, standardised))
        return [
            checklist_table(fit, position),
            _stages(data, residuals, standardised, terms),
            Row([block for found in by_lag for block in found]),
        ]

    def before(subject: Subject, fitted: int) -> list[Block]:
        return [*diagnostics.everything(subject, fitted), *diagnostics.other_tests(subject)]

    @or_note
    def after() -> list[Block]:
        plot, law = residual_qq(fit, position), LAWS[fit.spec.dist].title
        others = diagnostics.other_tests(standardised, sign_bias, jarque_bera, runs)
        return [*diagnostics.everything(standardised, terms, plot, law), *others]

    sections = [
        Section("Checklist", summary),
        Section("Data", partial(before, data, 0)),
        Section("Residuals", partial(before, residuals, terms)),
        Section("Standardised residuals", after),
    ]
    return [Tabs(sections)]


def checklist_table(fit: Fit, position: int) -> Block:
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
    if fit.nobs > _LONG_RECORD:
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
