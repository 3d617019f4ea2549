"""How a model's forecasts fared from like steps of its own record, and where it settles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Flags, Floats, Ints
from models.comparison.predictive import CRPS_LEVELS, quantile_crps
from models.forecasting import climatology
from models.forecasting.predictive import Forecaster
from models.series.timeaxis import STEPS_PER_YEAR
from models.simulation import Process
from models.simulation.noise import generator_of

# A 95 % band is too narrow if it held less than this, and by more than chance.
LEAST_HELD = 0.9
_FEWEST_CASES, _MOST_CASES, _SHARE_ALIKE = 20, 120, 0.1
_FURTHEST, _HORIZONS = 400, 8
# Steps this far apart in the year, or in a series' rank, are as unlike as each other.
_SEASON_APART, _RANK_APART = 0.125, 0.2
_CELLS = 3_000_000
_LEVEL_CELLS, _FEWEST_RECORDS, _MOST_RECORDS = 300_000, 7, 40
# A long-run level is off if it misses by this share of the record's mean, or of its spread.
_LEVEL_MISS = 0.2


@dataclass(frozen=True)
class Track:
    """One series, from `cases` like steps, over the later half of the way to `steps` ahead.

    `held` and `above` are the shares of outcomes inside and above the 95 % band. `skill` is the
    share by which CRPS was below climatology's. The parameters have seen these outcomes.
    """

    cases: int
    steps: int
    held: float
    above: float
    skill: float
    too_narrow: bool


@dataclass(frozen=True)
class LongRun:
    """One series' mean in a typical record from the model, and in the observed one; or its median,
    if only that is off, as where rare bursts hide that most values sink."""

    statistic: str
    model: float
    record: float
    off: bool


def track_record(forecaster: Forecaster, told: pd.DataFrame, seed: int) -> dict[str, Track]:
    """`told` has a row for each step ahead, and marks the outside values that the forecast was
    given. The past forecasts are given the same, as they turned out. Too short a record has none.
    """
    process = forecaster.process
    fit, steps = process.fit, min(len(told), len(process.fit.index) // 3, _FURTHEST)
    paths = 400 if steps <= 30 else 200
    most = np.clip(_CELLS // (paths * steps * process.cells.count), _FEWEST_CASES, _MOST_CASES)
    origins = _like_steps(process, steps, int(most))
    ahead = np.unique(np.linspace((steps + 1) // 2, steps, _HORIZONS).round().astype(int))
    if len(origins) < _FEWEST_CASES // 2:
        return {}
    levels = np.append(CRPS_LEVELS, [0.025, 0.975])
    grids = np.empty((len(levels), len(origins), len(ahead), len(fit.series)))
    for case, origin in enumerate(origins.tolist()):
        future = forecaster.hindsight(origin, told[:steps])
        outlook = forecaster.outlook(
            origin, steps, paths, generator_of(seed, origin), future=future
        )
        grids[:, case] = forecaster.quantiles(outlook, levels)[:, ahead - 1]
    targets = np.add.outer(origins, ahead)
    usual = climatology.quantiles(fit.values, targets.ravel(), fit.step, CRPS_LEVELS)
    seen, usual = fit.values[targets], usual.reshape(grids[:-2].shape)
    ours, theirs = (quantile_crps(grid, seen) for grid in (grids[:-2], usual))
    found = {}
    for i, name in enumerate(fit.series):
        known, (lower, upper) = np.isfinite(seen[..., i]), grids[-2:, ..., i]
        if (cases := known.any(axis=1)).sum() >= _FEWEST_CASES // 2:
            inside = (lower <= seen[..., i]) & (seen[..., i] <= upper)
            shares = inside[cases].sum(axis=1) / known[cases].sum(axis=1)
            found[name] = Track(
                cases=int(cases.sum()),
                steps=steps,
                held=float(inside[known].mean()),
                above=float((seen[..., i] > upper)[known].mean()),
                skill=1 - float(ours[known, i].sum() / max(theirs[known, i].sum(), 1e-300)),
                too_narrow=_too_narrow(shares, origins[cases] // (2 * steps)),
            )
    return found


def long_run(forecaster: Forecaster, seed: int) -> dict[str, LongRun]:
    """It is off only if the simulated records miss on one side, so a wandering level is not."""
    process, fit = forecaster.process, forecaster.process.fit
    count = _LEVEL_CELLS // (len(fit.index) * process.cells.count)
    count = int(np.clip(count, _FEWEST_RECORDS, _MOST_RECORDS))
    drawn = []
    for number in range(count):
        levels = process.records(len(fit.index), 1, generator_of(seed, 0, number)).levels[0]
        values = forecaster.settled(levels)
        drawn.append(_levels(np.where(np.isnan(fit.values), np.nan, values)))
    observed, typical = _levels(fit.values), np.median(drawn, axis=0)
    size = np.nanstd(fit.values, axis=0)
    size = np.where(process.least >= 0, np.minimum(size, observed[0]), size)
    one_sided = np.mean(np.sign(drawn - observed) == np.sign(typical - observed), axis=0) >= 0.95
    off = one_sided & (np.abs(typical - observed) > _LEVEL_MISS * size)
    return {
        name: LongRun(
            ("mean", "median")[row],
            float(typical[row, i]),
            float(observed[row, i]),
            bool(off[row, i]),
        )
        for i, (name, row) in enumerate(zip(fit.series, off.argmax(axis=0).tolist(), strict=True))
    }


def _levels(values: Floats) -> Floats:
    return np.array([np.nanmean(values, axis=0), np.nanmedian(values, axis=0)])


def _like_steps(process: Process, steps: int, most: int) -> Ints:
    """Those nearest to the last in season and in level, kept apart so that few share an outcome."""
    fit = process.fit
    ranks = pd.DataFrame(fit.values).ffill().rank(pct=True).to_numpy()
    distance = np.mean(((ranks - ranks[-1]) / _RANK_APART) ** 2, axis=1)
    years = np.arange(len(ranks))[::-1] / STEPS_PER_YEAR.get(fit.step, 1)
    distance += ((years - years.round()) / _SEASON_APART) ** 2
    free: Flags = fit.scored.all(axis=1) & (np.arange(len(ranks)) + steps < len(ranks))
    apart = int(np.clip(steps // 3, 1, 10))
    wanted = np.clip(_SHARE_ALIKE * free.sum() / apart, _FEWEST_CASES, most)
    chosen: list[int] = []
    for row in np.argsort(distance, kind="stable").tolist():
        if free[row] and len(chosen) < wanted:
            chosen.append(row)
            free[max(row - apart + 1, 0) : row + apart] = False
    return np.sort(np.array(chosen, dtype=np.int64))


def _too_narrow(shares: Floats, spells: Ints) -> bool:
    """One-sided at 5 %. Forecasts from one spell miss together, so each spell counts once."""
    held, misses = shares.mean(), pd.Series(shares - shares.mean()).groupby(spells).sum()
    if held >= LEAST_HELD or len(misses) < 3:
        return False
    variance = (misses**2).sum() / len(shares) ** 2 * len(misses) / (len(misses) - 1)
    error = np.sqrt(max(variance, 0.95 * 0.05 / len(shares)))
    return bool(special.stdtr(len(misses) - 1, (held - 0.95) / error) < 0.05)
