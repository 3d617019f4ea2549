"""The fitted variances, covariances and correlations against time."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from components.blocks import Block, FigureBlock, Note
from components.figures.matrix import matrix_figure
from components.figures.theme import ALERT, INK, MUTED, PALETTE
from components.figures.timeseries import Panel, band, line, stacked
from components.figures.views import needs_log
from components.results.fit import drivers, subjects
from components.results.parts.diagnostics import Subject
from models import Fit, ModelError
from models.diagnostics import rolling_correlation
from models.diagnostics.describe import correlation
from models.diagnostics.findings import counted, is_constant
from models.diagnostics.views import path_of
from models.links import correlation_band
from models.series.timeaxis import Step
from studies.analysis import Analysis

_WINDOWS: dict[Step, int] = {"hour": 168, "day": 91, "week": 52, "month": 36, "year": 15}
_LARGEST_GRID = 6


def overview(analysis: Analysis, fit: Fit) -> list[Block]:
    if len(fit.series) > 1:
        return subjects.for_each_pair(fit, partial(_pair_paths, analysis, fit))
    variance = subjects.path(fit, analysis.series, "variance", 0, 0)
    panels = [panel(subjects.level(fit, analysis.series, 0), MUTED), panel(variance)]
    about = "The series, and its conditional variance: how large a surprise to expect at each step."
    figure = stacked(panels, 210)
    return [FigureBlock("Conditional variance", figure, about + log_note(panels))]


def link(analysis: Analysis, fit: Fit) -> list[Block]:
    return [
        *subjects.for_each_pair(fit, partial(_correlation, analysis, fit)),
        *[_every_pair(fit)] * (len(fit.series) > 2),
        _matrix(analysis, fit),
    ]


def panel(subject: Subject, colour: str | None = None) -> Panel:
    values = subject.values
    trace = line(values.index, values, subject.name, colour or subject.colour)
    level = values.mean()
    # Left to itself, the axis of a constant path would magnify its rounding errors.
    span = (min(0, 2 * level), max(0, 2 * level)) if is_constant(values.to_numpy()) else None
    return Panel(subject.label, [trace], log=needs_log(values), range=span)


def log_note(panels: list[Panel]) -> str:
    return " Where peaks would flatten the rest, the axis is logarithmic." * any(
        one.log for one in panels
    )


def _pair_paths(analysis: Analysis, fit: Fit, first: int, second: int) -> list[Block]:
    path = partial(subjects.path, fit, analysis.series)
    covariance, link = path("covariance", first, second), path("correlation", first, second)
    label = replace(covariance, name="Covariance").label
    panels = [
        *(panel(path("variance", i, i)) for i in (first, second)),
        replace(panel(covariance), label=label),
        replace(panel(link), label="Correlation", log=False, reference=0),
    ]
    about = (
        "How large a surprise to expect in each series at each step, and how closely the two "
        f"surprises go together.{log_note(panels)}"
    )
    for name, lag in zip(fit.series, fit.spec.each("lag"), strict=True):
        if lag and name in (fit.series[first], fit.series[second]):
            about += f" {name} is taken {counted(lag, fit.step)} before the date shown."
    title = f"Conditional variances, covariance and correlation{_of_pair(fit, first, second)}"
    return [FigureBlock(title, stacked(panels, 150), about)]


def _of_pair(fit: Fit, first: int, second: int) -> str:
    return f": {subjects.pair_name(fit, first, second)}" * (len(fit.series) > 2)


def _correlation(analysis: Analysis, fit: Fit, first: int, second: int) -> list[Block]:
    path = subjects.path(fit, analysis.series, "correlation", first, second).values
    traces, about = [], ""
    try:
        lower, upper = (
            np.where(path.isna(), np.nan, x) for x in _band(analysis, fit, first, second)
        )
        traces = band(fit.index, lower, upper, "95 % band", PALETTE[0], 0.35)
        about = "The band shows the uncertainty of the parameters, taking the model as true."
    except ModelError as error:
        about = str(error)
    fitted = Panel("Correlation", [*traces, line(fit.index, path, "Conditional", INK)], reference=0)
    title = f"Conditional correlation{_of_pair(fit, first, second)}"
    return [
        *drivers.blocks(analysis, fit, first, second),
        FigureBlock(title, stacked([fitted]), about),
        _reference(fit, path, first, second),
    ]


def _band(analysis: Analysis, fit: Fit, first: int, second: int) -> tuple[np.ndarray, np.ndarray]:
    """Cached, as it runs the model hundreds of times."""
    found = subjects.cached(
        analysis,
        ("correlation band", first, second),
        lambda: correlation_band(fit, analysis.series.frame(fit.spec.columns), first, second),
    )
    return found.lower, found.upper


def _reference(fit: Fit, path: pd.Series, first: int, second: int) -> Block:
    residuals = [pd.Series(fit.residuals[:, i], fit.index) for i in (first, second)]
    window = max(min(_WINDOWS.get(fit.step, 60), len(path) // 3), 5)
    traces = [line(fit.index, path, "Conditional", MUTED)]
    with suppress(ModelError):
        rolling = rolling_correlation(residuals[0], residuals[1], window)
        traces.append(
            line(fit.index, rolling, f"Residuals, rolling {window} {fit.step}s", PALETTE[0])
        )
    for name, values, colour in (("Residuals", fit.residuals, INK), ("Data", fit.values, ALERT)):
        if (plain := correlation(values[:, first], values[:, second])) is not None:
            text = f"{name}, plain: {plain:.2f}".replace("-", "−")
            traces.append(line(fit.index, np.full(len(path), plain), text, colour, dash="dash"))
    about = (
        "The conditional correlation is that of the surprises, so it compares with the residuals'. "
        "The data's own also holds their shared season and persistence. The window is centred."
    )
    title = f"Plain and rolling correlation{_of_pair(fit, first, second)}"
    return FigureBlock(title, stacked([Panel("Correlation", traces, reference=0)]), about)


def _every_pair(fit: Fit) -> Block:
    paths = {
        subjects.pair_name(fit, *pair): path_of(fit, "correlation", *pair)
        for pair in subjects.pairs(fit)
    }
    strongest = sorted(paths, key=lambda name: -abs(paths[name].mean()))
    traces = [
        line(fit.index, paths[name], name, colour)
        for name, colour in zip(strongest, PALETTE, strict=False)
    ]
    about = "Click the legend to show or hide a pair."
    if len(paths) > len(traces):
        about += f" The {len(traces)} strongest are drawn; the CSV has them all."
    figure = stacked([Panel("Conditional correlation", traces, reference=0)])
    return FigureBlock("Conditional correlation of every pair", figure, about, pd.DataFrame(paths))


def _matrix(analysis: Analysis, fit: Fit) -> Block:
    count = len(fit.series)
    if count > _LARGEST_GRID:
        return Note(f"The covariance matrix is drawn as a grid for up to {_LARGEST_GRID} series.")
    cells = {
        (row, column): panel(
            subjects.path(
                fit, analysis.series, "variance" if row == column else "covariance", column, row
            )
        )
        for row in range(count)
        for column in range(row + 1)
    }
    about = "Variances on the diagonal, and covariances below it." + log_note([*cells.values()])
    numbers = pd.DataFrame({one.label: one.traces[0]["y"] for one in cells.values()}, fit.index)
    return FigureBlock(
        "Covariance matrix", matrix_figure(cells, fit.step != "step"), about, numbers
    )
