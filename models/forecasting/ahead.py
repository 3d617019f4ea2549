"""The forecast after a fit's last step: quantiles, variances, and the chance of a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.diagnostics.findings import counted, whole_number
from models.errors import ModelError
from models.fitting import numerics
from models.forecasting import climatology
from models.forecasting.cautions import Cautions, cautions, unseen
from models.forecasting.predictive import Forecaster
from models.forecasting.thresholds import (
    Chance,
    Threshold,
    chances,
    check_thresholds,
    settled,
    yearly_maxima,
)
from models.forecasting.track_record import LongRun, Track, long_run, track_record
from models.registry import family_of
from models.result import Fit
from models.series.timeaxis import label
from models.simulation import Outlook, Process
from models.simulation.noise import generator_of

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
MOST_STEPS = 5000
# Long forecasts of many series take fewer paths, to hold about this many covariances.
_FEWEST_PATHS, _MOST_PATHS, _CELLS = 1000, 20_000, 4_000_000


@dataclass(frozen=True, eq=False)
class Forecast:
    """`quantiles` is in the file's units. The rest is of the transformed series, as in a Fit.

    `covariance` and `correlation` are what the conditional covariance and correlation of each
    step's shocks are expected to be. `correlation_band` holds 95 % of the latter's paths.
    `usual` is climatology's 2.5, 50 and 97.5 % points. `given` counts the steps at which a series
    was given, not forecast. `tracks` and `long_run` are empty unless the forecast was `checked`.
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
    usual: Floats  # (3, steps, k)
    given: dict[str, int]
    tracks: dict[str, Track]
    long_run: dict[str, LongRun]

    def quantile(self, level: float) -> Floats:
        return self.quantiles[LEVELS.index(level)]

    @property
    def doubted(self) -> bool:
        """Whether a band held too little in the record, or a long-run level is not the record's."""
        narrow = any(one.too_narrow for one in self.tracks.values())
        return narrow or any(one.off for one in self.long_run.values())

    @property
    def variance(self) -> Floats:
        return np.diagonal(self.covariance, axis1=1, axis2=2)


def check_size(steps: int, series: int) -> int:
    """The number of steps, if it can be forecast. It needs no fit, so ask before making one."""
    steps = whole_number("The number of steps ahead", steps, 1, MOST_STEPS)
    most = 10 * _CELLS // (_FEWEST_PATHS * max(series * (series + 1) // 2, 1))
    if steps > most:
        raise ModelError(
            f"That is too many steps for {series} series: {most:,} is the most. Forecast fewer of "
            "either."
        )
    return steps


def forecast(
    fit: Fit,
    steps: int,
    frame: pd.DataFrame | None = None,
    thresholds: Sequence[Threshold] = (),
    future: pd.DataFrame | None = None,
    shocks: str = "law",
    seed: int = 0,
    checked: bool = False,
) -> Forecast:
    """`frame` is needed if the model has regressors. `future` may give their next values, and
    those of a series that drives the rest. `checked` adds the model's track record."""
    steps = check_size(steps, len(fit.series))
    check_thresholds(thresholds, fit.series)
    record = pd.DataFrame(fit.values, fit.index, list(fit.series))
    thresholds = [settled(one, record[one.series], fit.step) for one in thresholds]
    with numerics():
        forecaster, origin = Forecaster(fit, frame), len(fit.index) - 1
        process, cells = forecaster.process, forecaster.process.cells
        index, driving = process.dates(origin + 1, steps), family_of(fit.spec).driving(fit.spec)
        told = (pd.DataFrame() if future is None else future).reindex(index)
        told = told[[name for name in (*driving, *sorted(process.outside)) if name in told]]
        beyond = [w for name in driving if name in told for w in unseen(told[name], record[name])]
        paths = int(np.clip(_CELLS // (steps * cells.count) // 2 * 2, _FEWEST_PATHS, _MOST_PATHS))
        outlook = forecaster.outlook(origin, steps, paths, generator_of(seed), shocks, future)
        bands = forecaster.quantiles(outlook, np.array(LEVELS))
        drawn = outlook.paths.cells
        correlations = drawn / cells.outer(np.sqrt(drawn[:, :, cells.diagonal]))
        held = "Some limits of the forecast" if process.ran_away(bands).any() else ""
        warned = cautions(process, outlook.paths.mended / (paths * steps), held)
        targets = len(fit.index) + np.arange(steps)
        return Forecast(
            series=fit.series,
            index=index,
            quantiles=bands,
            mean=outlook.mean,
            covariance=cells.square(_expected(process, outlook, shocks)),
            correlation=cells.square(correlations.mean(axis=0)),
            correlation_band=cells.square(np.quantile(correlations, [0.025, 0.975], axis=0)),
            chances=chances(forecaster.possible(outlook.paths.levels), thresholds, fit.series),
            paths=paths,
            cautions=replace(warned, warnings=(*beyond, *warned.warnings)),
            notes=(*_notes(process, outlook, bands), *_return_periods(thresholds, record, fit)),
            usual=climatology.quantiles(fit.values, targets, fit.step, np.array(LEVELS[::3])),
            given={name: int(told[name].count()) for name in driving if name in told},
            tracks=track_record(forecaster, told.notna(), seed) if checked else {},
            long_run=long_run(forecaster, seed) if checked else {},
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


def _return_periods(thresholds: Sequence[Threshold], record: pd.DataFrame, fit: Fit) -> list[str]:
    notes = []
    for one in thresholds:
        if one.years:
            years = len(yearly_maxima((-1 if one.below else 1) * record[one.series], fit.step))
            doubt = " That is too few to know so rare a level well." * (one.years > 2 * years)
            notes.append(
                f"The threshold “{one}” comes from a GEV law of {years} yearly extremes.{doubt}"
            )
    return notes


def _notes(process: Process, outlook: Outlook, bands: Floats) -> list[str]:
    fit, notes = process.fit, []
    if process.drifts and len(outlook.mean) > 1:
        notes.append(
            "As the paths forget the present, they are mapped on to the record's own range for "
            "the season, so that a long forecast tends to climatology."
        )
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
