"""The forecast after a fit's last step: quantiles, variances, and the chance of a threshold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.diagnostics.findings import counted, whole_number
from models.errors import ModelError
from models.fitting import numerics, process_of
from models.forecasting.cautions import Cautions, cautions
from models.forecasting.predictive import possible, quantiles
from models.result import Fit
from models.series.timeaxis import label
from models.simulation import Outlook, Process
from models.simulation.noise import generator_of

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
MOST_STEPS = 5000
# Long forecasts of many series take fewer paths, to hold about this many covariances.
_FEWEST_PATHS, _MOST_PATHS, _CELLS = 1000, 20_000, 4_000_000


@dataclass(frozen=True)
class Threshold:
    """Passed when the series is above `value`; with `below`, when it is at or below it."""

    series: str
    value: float
    below: bool = False

    def __str__(self) -> str:
        return f"{self.series} {'at or below' if self.below else 'above'} {self.value:g}"


@dataclass(frozen=True, eq=False)
class Chance:
    """That all the `thresholds` are passed together: at each step, and at least once by then."""

    thresholds: tuple[Threshold, ...]
    at_step: Floats
    by_step: Floats

    def __str__(self) -> str:
        return " and ".join(map(str, self.thresholds))


@dataclass(frozen=True, eq=False)
class Forecast:
    """`quantiles` is in the file's units. The rest is of the transformed series, as in a Fit.

    `covariance` and `correlation` are what the conditional covariance and correlation of each
    step's shocks are expected to be. `correlation_band` holds 95 % of the latter's paths.
    """

    series: tuple[str, ...]
    index: pd.Index
    quantiles: Floats  # (LEVELS, steps, k)
    mean: Floats  # (steps, k)
    covariance: Floats  # (steps, k, k)
    correlation: Floats  # (steps, k, k)
    correlation_band: Floats  # (2, steps, k, k)
    chances: tuple[Chance, ...]
    paths: int
    cautions: Cautions
    notes: tuple[str, ...]

    def quantile(self, level: float) -> Floats:
        return self.quantiles[LEVELS.index(level)]

    @property
    def variance(self) -> Floats:
        return np.diagonal(self.covariance, axis1=1, axis2=2)


def forecast(
    fit: Fit,
    steps: int,
    frame: pd.DataFrame | None = None,
    thresholds: Sequence[Threshold] = (),
    future: pd.DataFrame | None = None,
    shocks: str = "law",
    seed: int = 0,
) -> Forecast:
    """`frame` is needed if the model has regressors, and `future` may supply their next values."""
    steps = whole_number("The number of steps ahead", steps, 1, MOST_STEPS)
    _check_thresholds(thresholds, fit.series)
    with numerics():
        process, origin = process_of(fit, frame), len(fit.index) - 1
        cells = process.cells
        paths = int(np.clip(_CELLS // (steps * cells.count) // 2 * 2, _FEWEST_PATHS, _MOST_PATHS))
        if paths * steps * cells.count > 10 * _CELLS:
            raise ModelError("That is too many steps for so many series. Forecast fewer of either.")
        outlook = process.outlook(origin, steps, paths, generator_of(seed), shocks, future)
        bands = quantiles(process, outlook, np.array(LEVELS))
        drawn = outlook.paths.cells
        correlations = drawn / cells.outer(np.sqrt(drawn[:, :, cells.diagonal]))
        held = "Some limits of the forecast" if process.ran_away(bands).any() else ""
        return Forecast(
            series=fit.series,
            index=process.dates(origin + 1, steps),
            quantiles=bands,
            mean=outlook.mean,
            covariance=cells.square(_expected(process, outlook, shocks)),
            correlation=cells.square(correlations.mean(axis=0)),
            correlation_band=cells.square(np.quantile(correlations, [0.025, 0.975], axis=0)),
            chances=_chances(possible(process, outlook.paths.levels), thresholds, fit.series),
            paths=paths,
            cautions=cautions(process, outlook.paths.mended / (paths * steps), held),
            notes=tuple(_notes(process, outlook, bands)),
        )


def _expected(process: Process, outlook: Outlook, shocks: str) -> Floats:
    """Closed forms where they exist. A simulated covariance is rescaled to match the variances."""
    cells, drawn = process.cells, outlook.paths.cells.mean(axis=0)
    if shocks != "law":
        return drawn
    closed = process.expected_cells(len(process.fit.index) - 1, len(drawn))
    ratio = (closed / drawn)[:, cells.diagonal]
    rescaled = drawn * cells.outer(np.sqrt(np.where(ratio > 0, ratio, 1)))
    return np.where(np.isfinite(closed) & (ratio > 0).all(axis=1, keepdims=True), closed, rescaled)


def _check_thresholds(thresholds: Sequence[Threshold], series: tuple[str, ...]) -> None:
    for one in thresholds:
        if one.series not in series:
            raise ModelError(
                f"“{one.series}” has a threshold, but the model is of {', '.join(series)}."
            )
        if not math.isfinite(one.value):
            raise ModelError(f"The threshold of “{one.series}” must be a number.")


def _chances(
    values: Floats, thresholds: Sequence[Threshold], series: tuple[str, ...]
) -> tuple[Chance, ...]:
    """Each threshold alone; then all together, if each is of a different series."""
    passed = {
        one: (values[:, :, series.index(one.series)] <= one.value) == one.below
        for one in thresholds
    }
    groups: list[tuple[Threshold, ...]] = [(one,) for one in passed]
    if len({one.series for one in passed}) == len(passed) > 1:
        groups.append(tuple(passed))
    events = (np.logical_and.reduce([passed[one] for one in group]) for group in groups)
    return tuple(
        Chance(group, event.mean(axis=0), np.logical_or.accumulate(event, axis=1).mean(axis=0))
        for group, event in zip(groups, events, strict=True)
    )


def _notes(process: Process, outlook: Outlook, bands: Floats) -> list[str]:
    fit, notes = process.fit, []
    for name in sorted(process.outside):
        if name in outlook.drawn:
            notes.append(
                f"Where “{name}” is not yet known, each path takes it from its climatology: the "
                "same season of an earlier year. The bands include that uncertainty."
            )
        else:
            notes.append(f"The forecast takes “{name}” as known, and includes no error in it.")
    for i, (name, lag) in enumerate(zip(fit.series, fit.spec.each("lag"), strict=True)):
        if lag:
            notes.append(
                f"“{name}” is lagged, so each date holds its value {counted(lag, fit.step)} before."
                " Its latest values may be on record already, but this forecast does not use them:"
                " to forecast from them, fit the other series alone with it as a regressor."
            )
        if process.least[i] >= 0 and bands[0, :, i].min() < 0:
            notes.append(
                f"The band of “{name}” reaches below zero, where the record never goes. If that is "
                "impossible, fit it with a log or square-root transform."
            )
        if not fit.scored[-1, i] and process.bridges_gaps:
            notes.append(
                f"“{name}” has a gap just before {label(fit.index[-1], fit.step)}. It was bridged "
                "by its expected values, so the first bands are somewhat too narrow."
            )
    return notes
