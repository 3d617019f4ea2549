"""The Explore page's blocks. They need no job: each tab is worked out when it is opened."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from components.blocks import (
    Block,
    FigureBlock,
    Note,
    Row,
    Section,
    Sentences,
    TableBlock,
    Tabs,
    one_of,
)
from components.drawing.render import view
from components.figures import exploring as figures
from components.figures.diagnostics import correlogram_figure
from components.figures.timeseries import Panel, line, stacked
from components.figures.views import daily_moments_figure
from components.results.parts import diagnostics as shown
from components.results.parts.diagnostics import Subject, in_words, or_note
from models import ModelError, diagnostics
from models.diagnostics.findings import as_series
from models.diagnostics.views import daily_moments
from models.series.periods import MONTH_NAMES
from models.series.transforms import POWER_RANGE, power_scores, settle_transform
from studies.advice.first_look import first_sentences, traits_of
from studies.workspace.workspace import Workspace

_STATISTICS = {
    "count": "Values",
    "missing": "Missing, within the record",
    "zeros": "Zeros",
    "mean": "Mean",
    "deviation": "Standard deviation",
    "variation": "Coefficient of variation",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "minimum": "Minimum",
    "lower_quartile": "Lower quartile",
    "median": "Median",
    "upper_quartile": "Upper quartile",
    "maximum": "Maximum",
    "lag_one": "Correlation with the step before",
}


@view
def answer(
    workspace: Workspace, series: Sequence[str], start: str | None, end: str | None
) -> list[Block]:
    return [Sentences(first_sentences(workspace.frame(series, start, end)), 3)]


@view
def details(
    workspace: Workspace, series: Sequence[str], start: str | None, end: str | None
) -> list[Block]:
    frame = workspace.frame(series, start, end)
    subjects = [
        Subject(frame[one.name], one.name, one.colour, one.units)
        for one in workspace.series.pick(series)
    ]

    def each(title: str, build: Callable[[Subject], list[Block]]) -> Section:
        parts = [Section(one.name, partial(build, one)) for one in subjects]
        return Section(title, partial(one_of, parts, "Series shown"))

    pairs = [
        Section(f"{first.name} and {second.name}", partial(_links, first, second))
        for first, second in combinations(subjects, 2)
    ]
    sections = [
        Section("Summary", partial(_summary, subjects)),
        *[each("Seasons", _seasons)] * (subjects[0].step not in ("year", "step")),
        each("Distribution", _distribution),
        each("Memory", _memory),
        *[Section("Links", partial(one_of, pairs, "Pair"))] * bool(pairs),
        each("Tests", _tests),
    ]
    return [Tabs(sections)]


def _summary(subjects: list[Subject]) -> list[Block]:
    panels = [Panel(s.label, [line(s.values.index, s.values, s.name, s.colour)]) for s in subjects]
    blocks: list[Block] = [FigureBlock("The record", stacked(panels))]
    columns = {}
    for subject in subjects:
        try:
            columns[subject.label] = asdict(diagnostics.summary(subject.values))
        except ModelError as error:
            blocks.append(Note(f"{subject.name}: {error}"))
    if columns:
        table = pd.DataFrame(columns, dtype=object).rename(_STATISTICS).rename_axis("Statistic")
        words = "A normal law has skewness 0 (no lean to either side) and kurtosis 3 (its tails)."
        blocks.append(TableBlock("Summary statistics", table, words))
    return [*blocks, *_correlations(subjects)] if subjects[1:] else blocks


def _correlations(subjects: list[Subject]) -> list[Block]:
    frame = pd.DataFrame({one.name: one.values for one in subjects})
    words = (
        "Of the values at the same step, over the steps that each pair shares. A common season or "
        "trend counts as correlation here."
    )

    return [
        TableBlock(title, frame.corr(method, min_periods=5).rename_axis("Series"), words)
        for title, method in (("Correlation", "pearson"), ("Rank correlation", "spearman"))
    ]


@or_note
def _seasons(subject: Subject) -> list[Block]:
    as_series(subject.values, "A view of the seasons")
    moments = diagnostics.monthly_moments(subject.values)
    blocks = []
    for key, title, name in (
        ("mean", "Seasonal mean", "Mean"),
        ("deviation", "Seasonal spread", "Standard deviation"),
    ):
        column, label = moments[key], replace(subject, name=name).label
        high, low = (MONTH_NAMES[month - 1] for month in (column.idxmax(), column.idxmin()))
        words = f"Highest in {high} ({column.max():.4g}), lowest in {low} ({column.min():.4g})."
        figure = figures.monthly_figure(column, label, subject.colour)
        blocks.append(FigureBlock(f"{title}: {subject.name}", figure, words))
    return [Row(blocks), *_by_day(subject)] if subject.step != "month" else [Row(blocks)]


@or_note
def _by_day(subject: Subject) -> list[Block]:
    units = f"{subject.units}, squared" * bool(subject.units)
    square = Subject(subject.values**2, f"{subject.name} squared", subject.colour, units)
    words = "Over all the years, at each time of the year."
    blocks = []
    for one in (subject, square):
        moments = daily_moments(one.values)
        figure = daily_moments_figure(moments, one.label, one.colour)
        blocks.append(FigureBlock(f"By day of the year: {one.name}", figure, words, moments))
    return [Row(blocks)]


@or_note
def _distribution(subject: Subject) -> list[Block]:
    as_series(subject.values, "A view of the distribution")
    figure = figures.histogram_figure(
        subject.values.dropna().to_numpy(), subject.label, subject.colour
    )
    words = in_words(diagnostics.jarque_bera(subject.values))
    histogram = FigureBlock(f"Histogram: {subject.name}", figure, f"Jarque-Bera test. {words}")
    return [Row([histogram, *_normal_plot(subject)]), *_box_cox(subject)]


def _normal_plot(subject: Subject) -> list[Block]:
    title = f"Normal probability plot: {subject.name}"
    return [
        replace(block, title=title) if isinstance(block, FigureBlock) else block
        for block in shown.quantile_plot(subject)
    ]


@or_note
def _box_cox(subject: Subject) -> list[Block]:
    known = subject.values.dropna().to_numpy()
    if known.min() < 0:
        return [Note(f"{subject.name} has negative values, so Box-Cox does not apply to it.")]
    best = settle_transform(subject.name, known, "boxcox")
    powers = np.linspace(*POWER_RANGE, 81).round(2)
    scores = power_scores(known + best.offset, powers, "normality")
    words = (
        f"The values are nearest to normal at λ = {best.power:.2f}. A power of 1 leaves their "
        "shape as it is, 0.5 is the square root, and 0 is the logarithm."
    )
    if best.offset:
        words += f" Because of the zeros, {best.offset:.3g} is added first."
    figure = figures.power_figure(powers, scores, best.power, subject.colour)
    after = Subject(pd.Series(best.apply(known)), best.describe(subject.name), subject.colour)
    curve = FigureBlock(f"Box-Cox curve: {subject.name}", figure, words)
    return [Row([curve, *_normal_plot(after)])]


def _memory(subject: Subject) -> list[Block]:
    return [*shown.correlograms(subject), *_surprises(subject)]


@or_note
def _surprises(subject: Subject) -> list[Block]:
    shocks = pd.Series(traits_of(subject.values).shocks, subject.values.index)
    surprises = Subject(shocks, f"surprises in {subject.name}", subject.colour)
    words = (
        "Season and memory make the squares of a raw series correlated, with or without an ARCH "
        "effect. The surprises below are what is left after any transform, season and ARMA terms "
        "that the series needs. Correlation in their squares is volatility to model."
    )
    return [Note(words), *shown.correlograms(surprises)]


def _links(first: Subject, second: Subject) -> list[Block]:
    whitened = _cross(first, second, prewhiten=True)
    by_month = _by_month(first, second) if first.step not in ("year", "step") else []
    return [Row([*whitened, *_cross(first, second, prewhiten=False)]), *by_month]


@or_note
def _cross(first: Subject, second: Subject, prewhiten: bool) -> list[Block]:
    found = {
        label: diagnostics.cross_correlation(
            first.values, second.values, squares=label == "Squares", prewhiten=prewhiten
        )
        for label in ("Values", "Squares")
    }
    how = "Each series' own memory is taken out first. " * prewhiten
    words = in_words(found["Values"], f"{how}At a positive lag, {first.name} leads.")
    figure = correlogram_figure(dict(found), first.colour, first.step)
    return [FigureBlock(found["Values"].name, figure, words)]


@or_note
def _by_month(first: Subject, second: Subject) -> list[Block]:
    table = diagnostics.monthly_correlation(first.values, second.values)
    month = table["values"].abs().idxmax()
    words = (
        f"At the same step, the values are most closely linked in {MONTH_NAMES[month - 1]} (r = "
        f"{table['values'][month]:.2f}). The squares are of departures from each month's mean. "
        "The limits are for independent steps, and too narrow for series with memory."
    )
    figure = figures.monthly_correlation_figure(table)
    return [FigureBlock("Correlation by month", figure, words, table)]


def _tests(subject: Subject) -> list[Block]:
    tests = (diagnostics.runs, diagnostics.ljung_box, diagnostics.engle_arch)
    return [
        Note("These tests are of the raw values, season and memory included."),
        *shown.trend(subject),
        *shown.stationarity(subject),
        *shown.bds(subject),
        *shown.other_tests(subject, *tests),
    ]
