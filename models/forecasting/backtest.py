"""Rolling-origin forecasts of a held-out period, beside constant variance and climatology."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Floats, Ints
from models.comparison import Difference, diebold_mariano
from models.comparison.predictive import CRPS_LEVELS
from models.diagnostics.findings import whole_number
from models.diagnostics.lags import automatic_bandwidth
from models.errors import ModelError
from models.family import Progress, silent
from models.fitting import checked, evaluate, fit, numerics, process_of
from models.forecasting.climatology import same_season, smoothed_log_density
from models.forecasting.predictive import quantiles
from models.registry import family_of
from models.series import timeaxis
from models.series.periods import within
from models.simulation import Process
from models.simulation.noise import generator_of
from models.spec import Spec

MODEL, CONSTANT, CLIMATOLOGY = "model", "constant variance", "climatology"
BANDS = (50, 80, 95)
MOST_STEPS, MOST_REFITS, FEWEST_ORIGINS = 100, 50, 10
HELD_OUT_SHARE = 0.3
_PATHS = 1000
# Every half per cent: the odd ones are CRPS_LEVELS.
_GRID = np.arange(1, 200) / 200


@dataclass(frozen=True, eq=False)
class Forecasts:
    """One forecaster's record, by (origin, horizon, series). NaN where there is nothing to score.

    `limits` leads with an axis for the median and then each of BANDS, lower before upper.
    """

    limits: Floats
    crps: Floats
    log_score: Floats
    pit: Floats


@dataclass(frozen=True, eq=False)
class Backtest:
    """`origins` are the last steps that each forecast knew; `spacing` steps lie between them."""

    series: tuple[str, ...]
    step: timeaxis.Step
    origins: pd.Index
    spacing: int
    observed: Floats  # (origins, horizons, k)
    forecasts: dict[str, Forecasts]
    refits: int
    notes: tuple[str, ...]

    def table(self, position: int = 0) -> pd.DataFrame:
        """By forecaster and horizon. A log score is NaN unless every case has one."""
        rows = {}
        for name, made in self.forecasts.items():
            for h, seen in enumerate(self.observed[:, :, position].T):
                if not (known := np.isfinite(seen)).any():
                    continue
                limits = made.limits[1:, known, h, position]
                inside = (limits[::2] <= seen[known]) & (seen[known] <= limits[1::2])
                rows[name, h + 1] = {
                    "cases": int(known.sum()),
                    **{f"coverage_{b}": c for b, c in zip(BANDS, inside.mean(axis=1), strict=True)},
                    "crps": made.crps[known, h, position].mean(),
                    "log_score": made.log_score[known, h, position].mean(),
                }
        return pd.DataFrame.from_dict(rows, "index").rename_axis(["forecaster", "horizon"])

    def pit_shares(self, name: str, horizon: int, position: int = 0) -> Floats:
        """The share of outcomes in each tenth of the forecast: 0.1 each, if it is calibrated."""
        pit = self.forecasts[name].pit[:, horizon - 1, position]
        counts = np.histogram(pit[np.isfinite(pit)], bins=10, range=(0, 1))[0]
        return counts / max(counts.sum(), 1)

    def difference(self, rival: str, horizon: int, position: int = 0) -> Difference | None:
        """Diebold-Mariano on CRPS, the model first; None where there are too few cases."""
        ours, theirs = (self.forecasts[n].crps[:, horizon - 1, position] for n in (MODEL, rival))
        try:
            centred = ours - theirs - np.nanmean(ours - theirs)
            overlap = (horizon - 1) // self.spacing
            lags = max(automatic_bandwidth(centred), 2 * overlap) if np.nanstd(centred) else 0
            return diebold_mariano(ours, theirs, min(lags, int(np.isfinite(centred).sum())))
        except ModelError:
            return None


def backtest(
    frame: pd.DataFrame,
    spec: Spec,
    steps: int = 10,
    start: str | None = None,
    refits: int = 3,
    origins: int = 500,
    seed: int = 0,
    progress: Progress = silent,
) -> Backtest:
    """Forecast from up to `origins` evenly spaced steps, from `start` (default: the last 30 %).

    The model is estimated `refits` times along the way, each time on all that came before. Pass
    the spec as it was asked for: a Fit's own has its transforms settled on the whole record.
    """
    steps = whole_number("The number of steps ahead in a backtest", steps, 1, MOST_STEPS)
    refits = whole_number("The number of fits", refits, 1, MOST_REFITS)
    spec, frame = checked(spec, frame), timeaxis.regular(frame).rename(columns=str)
    step = timeaxis.step_of(frame.index)
    frame = frame[within(frame.index, None, spec.end)]
    values = _values(frame, spec)
    rows, spacing = _origins(frame.index, values, start, origins)
    plain = family_of(spec).without_clustering(spec)
    specs = {MODEL: spec} | ({CONSTANT: plain} if plain else {})
    shape = (len(rows), steps, len(spec.series))
    padded = np.vstack([values, np.full(shape[1:], np.nan)])
    observed = padded[np.add.outer(rows, np.arange(1, steps + 1))]
    made = {name: _blank(shape) for name in (*specs, CLIMATOLOGY)}
    ties = generator_of(seed).random(shape)
    held = np.zeros(shape, dtype=bool)
    blocks, unconverged = np.array_split(np.arange(len(rows)), min(refits, len(rows))), 0
    for number, block in enumerate(blocks):
        progress(block[0] / len(rows), f"Fit {number + 1} of {len(blocks)}")
        end, seen = (
            timeaxis.label(frame.index[rows[block[0]]], step),
            frame.iloc[: rows[block[-1]] + 1],
        )
        fits = {n: evaluate(fit(seen, replace(s, end=end)), seen) for n, s in specs.items()}
        unconverged += not all(one.converged for one in fits.values())
        with numerics():
            processes = {name: process_of(one, seen) for name, one in fits.items()}
            first = frame.index.get_loc(fits[MODEL].index[0])
            for o in block:
                progress(o / len(rows), f"Forecast {o + 1:,} of {len(rows):,}")
                if not fits[MODEL].scored[rows[o] - first :][:1].all(axis=1).any():
                    observed[o] = np.nan
                    continue
                for name, process in processes.items():
                    grid, density = _modelled(process, rows[o] - first, observed[o], seed)
                    _score(made[name], o, grid, density, observed[o], ties[o])
                    held[o] |= process.ran_away(grid).any(axis=0)
                past = values[: rows[o] + 1]
                grid, density = _climatological(processes[MODEL], past, observed[o])
                _score(made[CLIMATOLOGY], o, grid, density, observed[o], ties[o])
    if np.isfinite(observed[:, 0]).sum(axis=0).min() < FEWEST_ORIGINS:
        raise ModelError("The held-out period is nearly all gaps. Choose an earlier start.")
    notes = _notes(spec, values, observed, made[MODEL], unconverged, len(blocks))
    notes += tuple(
        f"In {count:,} of the forecasts of “{name}”, the outer quantiles ran away and were held at "
        "a limit, so their CRPS is huge and arbitrary. Choose a milder transform, a law with "
        "lighter tails or a constant variance."
        for name, count in zip(spec.series, held.any(axis=1).sum(axis=0), strict=True)
        if count
    )
    return Backtest(
        spec.series, step, frame.index[rows], spacing, observed, made, len(blocks), notes
    )


def _values(frame: pd.DataFrame, spec: Spec) -> Floats:
    if missing := [name for name in spec.series if name not in frame]:
        raise ModelError(f"There is no series “{missing[0]}”.")
    lagged = [frame[n].shift(lag) for n, lag in zip(spec.series, spec.each("lag"), strict=True)]
    values = np.column_stack(lagged).astype(float)
    return np.where(within(frame.index, spec.start, None)[:, None], values, np.nan)


def _origins(index: pd.Index, values: Floats, start: str | None, most: int) -> tuple[Ints, int]:
    whole = np.flatnonzero(np.isfinite(values).all(axis=1))
    rows = np.arange(whole[0], whole[-1]) if len(whole) else whole
    if start is None:
        held = rows[int(len(rows) * (1 - HELD_OUT_SHARE)) :]
    else:
        held = rows[within(index, start, None)[rows + 1]]
    if len(held) < FEWEST_ORIGINS or len(rows) - len(held) < FEWEST_ORIGINS:
        raise ModelError(
            f"That holds out {len(held):,} steps and leaves {len(rows) - len(held):,} to fit on; "
            f"each needs at least {FEWEST_ORIGINS}. Choose another start, or a longer record."
        )
    spacing = -(-len(held) // most)
    # A spacing that divides the year, the week or the day would meet only some seasons.
    while spacing > 1 and np.gcd(spacing, 24 * 7) > 1:
        spacing += 1
    return held[::spacing], spacing


def _blank(shape: tuple[int, ...]) -> Forecasts:
    return Forecasts(np.full((1 + 2 * len(BANDS), *shape), np.nan), *np.full((3, *shape), np.nan))


def _modelled(process: Process, origin: int, observed: Floats, seed: int) -> tuple[Floats, Floats]:
    outlook = process.outlook(origin, len(observed), _PATHS, generator_of(seed, origin))
    transformed, slope = _transformed(process, observed)
    return quantiles(process, outlook, _GRID), process.log_density(outlook, transformed) + slope


def _climatological(process: Process, past: Floats, observed: Floats) -> tuple[Floats, Floats]:
    """Its density is smoothed on the model's transformed scale."""
    grid, density = np.empty((len(_GRID), *observed.shape)), np.empty(observed.shape)
    transformed, slope = _transformed(process, observed)
    for i, transform in enumerate(process.fit.transforms):
        least_width = 0.01 * np.nanstd(process.fit.observed[process.calibrated, i])
        for h in range(len(observed)):
            seen = np.sort(same_season(past[:, i], h + 1, process.fit.step))
            grid[:, h, i] = np.interp(_GRID * (len(seen) + 1), np.arange(1, len(seen) + 1), seen)
            at = transformed[h, i]
            density[h, i] = smoothed_log_density(transform.apply(seen), at, least_width)
    return grid, density + slope


def _transformed(process: Process, values: Floats) -> tuple[Floats, Floats]:
    pairs = list(zip(process.fit.transforms, values.T, strict=True))
    return np.array([t.apply(v) for t, v in pairs]).T, np.array(
        [t.log_slope(v) for t, v in pairs]
    ).T


def _score(
    made: Forecasts, origin: int, grid: Floats, density: Floats, observed: Floats, ties: Floats
) -> None:
    """An outcome that ties with quantiles, as a dry day does, takes a random rank among them."""
    limits = [99, *(99 + side * band for band in BANDS for side in (-1, 1))]
    made.limits[:, origin] = grid[limits]
    misses = observed - grid[::2]
    made.crps[origin] = 2 * np.mean(misses * (CRPS_LEVELS[:, None, None] - (misses < 0)), axis=0)
    made.log_score[origin] = np.where(np.isfinite(density), density, np.nan)
    rank = (grid < observed).sum(axis=0) + ties * ((grid == observed).sum(axis=0) + 1)
    made.pit[origin] = np.where(np.isfinite(observed), rank / (len(grid) + 1), np.nan)


def _notes(
    spec: Spec, values: Floats, observed: Floats, model: Forecasts, unconverged: int, fits: int
) -> tuple[str, ...]:
    notes = []
    if unconverged:
        notes.append(f"At {unconverged} of the {fits} dates of estimation, a fit did not converge.")
    if outside := [name for name in spec.columns if name not in spec.series]:
        notes.append(
            f"No forecast knew {' or '.join(outside)} beyond its origin: later values came from "
            "the same season of earlier years."
        )
    for i, name in enumerate(spec.series):
        dry = (values[:, i] == 0).sum() / np.isfinite(values[:, i]).sum()
        if (np.isfinite(observed[..., i]) & np.isnan(model.log_score[..., i])).any():
            notes.append(
                f"“{name}” has no log score at some horizons, since its forecast has no finite "
                "density there, as at the square root of 0. Judge it by CRPS."
            )
        elif dry > 0.05 and np.nanmin(values[:, i]) == 0:
            notes.append(
                f"{100 * dry:.0f} % of “{name}” is exactly 0, which no density describes. Judge it "
                "by CRPS, not by log score."
            )
    return tuple(notes)
