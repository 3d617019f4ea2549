"""The result of comparing a record before and after a date."""

from dataclasses import asdict
from functools import partial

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
    Warnings,
)
from components.figures import change as figures
from components.results.parts.diagnostics import outcome_table
from models.change import CHOSEN_DATE_NOTE, Comparison, Refit, Side
from models.diagnostics import FITTED_PATH_NOTE
from models.diagnostics.findings import is_constant
from models.diagnostics.views import has_seasons, monthly_boxes
from models.model_names import describe
from models.registry import family_of
from models.series.periods import MONTH_NAMES
from models.series.timeaxis import label
from studies.analyses.before_after import BeforeAfter, before_after_sentences
from studies.analyses.change.record import Record, record_of, variance_units
from studies.analysis import Analysis

_MOST_QUANTILES = 200
_MOMENTS = {
    "count": "Values",
    "mean": "Mean",
    "deviation": "Standard deviation",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "minimum": "Minimum",
    "median": "Median",
    "maximum": "Maximum",
    "lag_one": "Lag-1 correlation",
}
_UNTESTED = (
    " Its penalised coefficients do not compare from side to side, so none is tested: look at the "
    "variances that the two fits give."
)


def build(analysis: Analysis, result: BeforeAfter) -> list[Block]:
    record, sides = record_of(analysis.parents[0]), result.sides
    periods = {_span(side, sides): side for side in (sides.before, sides.after)}
    sections = [
        Section("Distribution", partial(_distribution, record, sides, periods)),
        Section("Dependence", partial(_dependence, record, sides, periods)),
    ]
    if refit := result.refit:
        sections.append(Section("Model", partial(_model, analysis, refit, list(periods))))
    omissions = [f"{name}: {side.omissions[0]}" for name, side in periods.items() if side.omissions]
    return [
        Sentences(before_after_sentences(sides, refit, record.name, record.units)),
        Warnings([CHOSEN_DATE_NOTE, *omissions, *filter(None, [result.refusal])]),
        Tabs(sections),
    ]


def _span(side: Side, sides: Comparison) -> str:
    return " to ".join(label(side.values.index[end], sides.step) for end in (0, -1))


def _distribution(record: Record, sides: Comparison, periods: dict[str, Side]) -> list[Block]:
    axis, colour = str(record.values.name), record.colour
    values = {name: side.values for name, side in periods.items()}
    views = [FigureBlock("Histograms", figures.histograms_figure(values, axis, colour))]
    views.append(_quantiles(sides, axis, colour))
    if has_seasons(record.values):
        boxes = {name: monthly_boxes(one) for name, one in values.items()}
        about = "Quartiles, with whiskers to the last value within 1.5 boxes."
        figure = figures.boxes_figure(boxes, axis, colour)
        views.append(FigureBlock("By month", figure, about, pd.concat(boxes, names=["period"])))
    summaries = {name: asdict(side.summary) for name, side in periods.items() if side.summary}
    moments = pd.DataFrame.from_dict(summaries, orient="index", columns=list(_MOMENTS))
    moments = moments.rename(columns=_MOMENTS).rename_axis("Period")
    tests = outcome_table(sides.contrasts).drop(columns=["Settings", "Null hypothesis"])
    tests.insert(3, "p-value if independent", [one.textbook_p_value for one in sides.contrasts])
    about = "Each starts from no difference. The p-value and the verdict allow for autocorrelation."
    return [
        FigureBlock("The two periods", figures.periods_figure(values, axis, colour)),
        Row(views[:2]),
        *views[2:],
        *[TableBlock("Moments", moments, f"Of {axis}. A normal law has a kurtosis of 3.")]
        * bool(summaries),
        TableBlock("Two-sample tests", tests, about),
    ]


def _quantiles(sides: Comparison, axis: str, colour: str) -> FigureBlock:
    values = [side.values.dropna() for side in (sides.before, sides.after)]
    count = min(*map(len, values), _MOST_QUANTILES)
    levels = pd.Index((np.arange(count) + 0.5) / count, name="probability")
    before, after = (np.quantile(one, levels, method="hazen") for one in values)
    about = "Matching quantiles of the two periods. Above the dashed line, after is the higher."
    figure = figures.quantiles_figure({0: (before, after)}, axis, colour)
    numbers = pd.DataFrame({"before": before, "after": after}, levels)
    return FigureBlock("After against before", figure, about, numbers)


def _dependence(record: Record, sides: Comparison, periods: dict[str, Side]) -> list[Block]:
    blocks: list[Block] = []
    acfs = {name: side.acf for name, side in periods.items() if side.acf}
    if len(acfs) == 2:
        figure = figures.acfs_figure(acfs, sides.step, record.colour)
        about = "The ACF of each period. The dashed lines are the 95 % limits of the shorter one."
        blocks.append(FigureBlock("Autocorrelation on each side", figure, about))
    if roots := {name: side.adf for name, side in periods.items() if side.adf}:
        table = outcome_table(roots.values()).drop(columns=["Test", "Null hypothesis"])
        about = "The ADF test starts from a series that wanders with no level to return to."
        table = table.set_axis(pd.Index(roots, name="Period"))
        blocks.append(TableBlock("Stationarity on each side", table, about))
    rows = [
        (name, *row)
        for name, side in periods.items()
        if (bds := side.bds)
        for row in zip(bds.dimensions, bds.raw, bds.z, bds.p_values, strict=True)
    ]
    if rows:
        table = pd.DataFrame(rows, columns=["Period", "Dimension", "BDS statistic", "z", "p-value"])
        about = "BDS starts from values that are independent and of one distribution. "
        blocks.append(
            TableBlock("BDS on each side", table, about + FITTED_PATH_NOTE * record.is_path)
        )
    return blocks or [Note("Both periods are too short, or too even, for these tests.")]


def _model(analysis: Analysis, refit: Refit, periods: list[str]) -> list[Block]:
    fits = refit.before, refit.after
    rows = []
    for name, difference in refit.differences.items():
        old, new = (fit.params[name] for fit in fits)
        row = old.estimate, old.se, new.estimate, new.se, difference.estimate, difference.p_value
        rows.append((name, *row))
    columns = ["Before", "Standard error before", "After", "Standard error after", "Difference"]
    table = pd.DataFrame(rows, columns=["Parameter", *columns, "p-value"])
    test = refit.equality
    about = describe(refit.before.spec) + (f" {test.verdict} {test.note}" if test else "")
    warnings = [
        f"{name}: {w}" for name, fit in zip(periods, fits, strict=True) for w in fit.warnings
    ]
    moving = [
        Section(name, partial(_variance_quantiles, analysis, refit, position))
        for position, name in enumerate(refit.before.series)
        if not all(is_constant(fit.variance[:, position]) for fit in fits)
        and family_of(refit.before.spec).has_volatility
    ]
    return [
        Warnings(warnings),
        TableBlock("The same model on each side", table, about)
        if rows
        else Note(about + _UNTESTED),
        *(moving[0].build() if len(moving) == 1 else [Tabs(moving, "Variance of")]),
    ]


def _variance_quantiles(analysis: Analysis, refit: Refit, position: int) -> list[Block]:
    series = analysis.series[refit.before.series[position]]
    quantiles, transform = refit.variance_quantiles(position), refit.before.transforms[position]
    units = variance_units(series, transform)
    axis = f"Variance of {transform.describe(series.name)}{', ' * bool(units)}{units}"
    numbers = pd.DataFrame(
        [
            (MONTH_NAMES[month - 1] if month else "all", *point)
            for month, pair in quantiles.items()
            for point in zip(*pair, strict=True)
        ],
        columns=["month", "before", "after"],
    )
    about = (
        "Matching quantiles of the conditional variance of the two fits. Points above the dashed "
        "line mean more volatility after the date."
    )
    figure = figures.quantiles_figure(quantiles, axis, series.colour)
    return [FigureBlock("Variance after against before", figure, about, numbers)]
