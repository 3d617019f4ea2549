"""Diagnostics of any series as blocks: data, residuals, or a fitted path.

Each function gives a list of blocks. Where a test cannot be run, a note says why.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec

import pandas as pd

from components.blocks import Block, FigureBlock, Note, Row, TableBlock
from components.figures.diagnostics import correlogram_figure, p_value_figure, quantile_figure
from components.figures.theme import INK
from models import ModelError, diagnostics
from models.diagnostics import FITTED_PATH_NOTE, Finding, Outcome, QuantilePlot
from models.series.timeaxis import STEPS_PER_YEAR, Step, step_of
from studies.workspace.series import with_units

Arguments = ParamSpec("Arguments")
LONG_RECORD = 1_000


@dataclass(frozen=True, eq=False)
class Subject:
    """What is examined. `name` follows a colon in titles; `is_path` marks a fitted path."""

    values: pd.Series
    name: str
    colour: str = INK
    units: str = ""
    is_path: bool = False

    @property
    def label(self) -> str:
        """For an axis."""
        return with_units(self.name, self.units)

    @property
    def step(self) -> Step:
        return step_of(self.values.index)


def or_note(build: Callable[Arguments, Sequence[Block]]) -> Callable[Arguments, list[Block]]:
    """Turns a refusal into a note, so that one test does not take its neighbours with it."""

    @wraps(build)
    def guarded(*arguments: Arguments.args, **named: Arguments.kwargs) -> list[Block]:
        try:
            return list(build(*arguments, **named))
        except ModelError as error:
            return [Note(str(error))]

    return guarded


def in_words(finding: Finding, *more: str) -> str:
    """A verdict, with its caveats and, if there are gaps, how they were treated."""
    gaps = "" if finding.gaps == "No gaps." else finding.gaps
    return " ".join(filter(None, [finding.verdict, *more, finding.note, gaps]))


def outcome_table(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    rows = [(o.name, o.null, o.statistic, o.p_value, o.detail, o.verdict) for o in outcomes]
    columns = ["Test", "Null hypothesis", "Statistic", "p-value", "Settings", "Verdict"]
    table = pd.DataFrame(rows, columns=columns)
    # The p-value has a column of its own.
    return table.assign(Verdict=table["Verdict"].str.replace(r" \(p [<=] [\d.]+\)", "", regex=True))


@or_note
def correlogram(subject: Subject, squares: bool = False) -> list[Block]:
    """The ACF above the PACF, of the values or of their squares."""
    found = {
        "ACF": diagnostics.acf(subject.values, squares=squares),
        "PACF": diagnostics.pacf(subject.values, squares=squares),
    }
    title = f"Autocorrelation{' of squares' * squares}: {subject.name}"
    figure = correlogram_figure(found, subject.colour, subject.step)
    return [FigureBlock(title, figure, in_words(found["ACF"]))]


def correlograms(subject: Subject) -> list[Block]:
    return [Row([*correlogram(subject), *correlogram(subject, squares=True)])]


@or_note
def tests_by_lag(subject: Subject, fitted: int = 0) -> list[Block]:
    """Ljung-Box, less `fitted` ARMA terms, and Engle's test, as p-value against lag."""
    box = diagnostics.ljung_box(subject.values, fitted=fitted)
    arch = diagnostics.engle_arch(subject.values)
    figure = p_value_figure([box, arch], subject.colour, subject.step)
    words = f"{box.verdict} {in_words(arch)} A point under the dashed line rejects at 5 %."
    return [FigureBlock(f"Ljung-Box and Engle by lag: {subject.name}", figure, words)]


@or_note
def quantile_plot(
    subject: Subject, plot: QuantilePlot | None = None, law: str = "normal"
) -> list[Block]:
    """The normal probability plot, unless `plot` against another `law` is given."""
    plot = plot or diagnostics.qq(subject.values)
    label = with_units("Observed quantile", subject.units)
    figure = quantile_figure(plot, subject.colour, label, law)
    narrow = "On a record this long even a slight misfit leaves it: judge the distance."
    words = in_words(plot, narrow * bool(subject.values.count() > LONG_RECORD))
    return [FigureBlock(f"QQ plot: {subject.name}", figure, words)]


@or_note
def stationarity(subject: Subject) -> list[Block]:
    found = diagnostics.stationarity(subject.values)
    table = outcome_table(found.tests).drop(columns="Null hypothesis")
    return [TableBlock(f"Stationarity: {subject.name}", table, in_words(found, found.null))]


@or_note
def trend(subject: Subject) -> list[Block]:
    found = diagnostics.mann_kendall(subject.values)
    per = "step" if subject.step == "step" else "year"
    row = {
        "Test": found.name,
        "z": found.statistic,
        "p-value": found.p_value,
        "p-value, with long memory": found.long_memory_p_value,
        "p-value, uncorrected": found.uncorrected_p_value,
        "Kendall's tau": found.tau,
        f"Sen's slope ({subject.units} per {per})".replace("( ", "("): found.slope
        * STEPS_PER_YEAR.get(subject.step, 1),
    }
    words = in_words(found, f"Null: {found.null.lower()}", f"{found.detail.capitalize()}.")
    return [TableBlock(f"Trend: {subject.name}", pd.DataFrame([row]), words)]


@or_note
def bds(subject: Subject) -> list[Block]:
    found = diagnostics.bds(subject.values)
    table = pd.DataFrame(
        {
            "Dimension": found.dimensions,
            "BDS statistic": found.raw,
            "z": found.z,
            "p-value": found.p_values,
        }
    )
    close = f"Epsilon {found.epsilon:.3g} takes in {100 * found.share:.0f} % of pairs"
    shuffled = "; p-values are from shuffles" * (found.method == "permutation")
    caveat = FITTED_PATH_NOTE * subject.is_path
    words = in_words(found, caveat, f"Null: {found.null.lower()}", f"{close}{shuffled}.")
    return [TableBlock(f"BDS: {subject.name}", table, words)]


def other_tests(subject: Subject, *tests: Callable[[pd.Series], Outcome]) -> list[Block]:
    """One table of tests that each give one statistic: by default, Jarque-Bera and runs."""
    outcomes, notes = [], []
    for test in tests or (diagnostics.jarque_bera, diagnostics.runs):
        try:
            outcomes.append(test(subject.values))
        except ModelError as error:
            notes.append(Note(str(error)))
    caveats = " ".join(filter(None, (one.note for one in outcomes)))
    title = f"Other tests: {subject.name}"
    return [TableBlock(title, outcome_table(outcomes), caveats), *notes] if outcomes else [*notes]


def tables(subject: Subject) -> list[Block]:
    """Stationarity, BDS and trend."""
    return [*stationarity(subject), *bds(subject), *trend(subject)]


def everything(
    subject: Subject, fitted: int = 0, plot: QuantilePlot | None = None, law: str = "normal"
) -> list[Block]:
    """All the figures, then the tables."""
    second_row = Row([*tests_by_lag(subject, fitted), *quantile_plot(subject, plot, law)])
    return [*correlograms(subject), second_row, *tables(subject)]
