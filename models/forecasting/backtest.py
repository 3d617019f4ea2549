"""Rolling-origin forecasts of a held-out period, beside constant variance and climatology."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import Floats, Ints
from models.comparison.predictive import CRPS_LEVELS, quantile_crps
from models.diagnostics.findings import whole_number
from models.errors import ModelError
from models.family import Progress, silent
from models.fitting import checked, evaluate, fit, numerics
from models.forecasting import climatology
from models.forecasting.backtest_result import (
    BANDS,
    CLIMATOLOGY,
    CONSTANT,
    MODEL,
    Backtest,
    Event,
    Forecasts,
)
from models.forecasting.predictive import Forecaster
from models.forecasting.thresholds import Threshold, chances, check_thresholds, settled
from models.registry import family_of, info_of
from models.series import timeaxis
from models.series.periods import within
from models.simulation import Process
from models.simulation.noise import generator_of
from models.spec import Spec

MOST_STEPS, MOST_REFITS, FEWEST_ORIGINS = 1000, 50, 10
HELD_OUT_SHARE = 0.3
# Long forecasts take fewer paths, to simulate about this many steps from each origin.
_FEWEST_PATHS, _MOST_PATHS, _STEPS = 200, 1000, 100_000
_MOST_CASES = 400_000
# Unless others are given, the events are the highest and lowest this share of the earlier record.
_RARE = 0.05
# Every half per cent: the odd ones are CRPS_LEVELS.
_GRID = np.arange(1, 200) / 200


def backtest(
    frame: pd.DataFrame,
    spec: Spec,
    steps: int = 10,
    start: str | None = None,
    refits: int = 3,
    origins: int = 500,
    seed: int = 0,
    progress: Progress = silent,
    thresholds: Sequence[Threshold] = (),
    keep_quantiles: bool = False,
) -> Backtest:
    """Forecast from up to `origins` evenly spaced steps, from `start` (default: the last 30 %).

    The model is estimated `refits` times along the way, each time on all that came before. Pass
    the spec as it was asked for: a Fit's own has its transforms settled on the whole record.
    """
    steps = whole_number("The number of steps ahead in a backtest", steps, 1, MOST_STEPS)
    refits = whole_number("The number of fits", refits, 1, MOST_REFITS)
    spec = checked(spec, frame)
    check_thresholds(thresholds, spec.series)
    frame, values = _record(frame, spec)
    step = timeaxis.step_of(frame.index)
    origins = min(origins, max(_MOST_CASES // (steps * len(spec.series)), 2 * FEWEST_ORIGINS))
    rows, spacing = _origins(frame.index, values, start, origins)
    earlier = pd.DataFrame(values, frame.index, list(spec.series))[: rows[0] + 1]
    events = _thresholds(thresholds, earlier, step)
    plain = family_of(spec).without_clustering(spec)
    specs = {MODEL: spec} | ({CONSTANT: plain} if plain else {})
    shape = (len(rows), steps, len(spec.series))
    padded = np.vstack([values, np.full(shape[1:], np.nan)])
    observed = padded[np.add.outer(rows, np.arange(1, steps + 1))]
    made = {name: _blank(shape) for name in (*specs, CLIMATOLOGY)}
    ties = generator_of(seed).random(shape)
    held, foreseen = np.zeros(shape, dtype=bool), np.full((len(events), *shape[:2]), np.nan)
    kept = np.full((len(CRPS_LEVELS), *shape), np.nan) if keep_quantiles else None
    paths = int(np.clip(_STEPS // steps // 2 * 2, _FEWEST_PATHS, _MOST_PATHS))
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
            forecasters = {name: Forecaster(one, seen) for name, one in fits.items()}
            first = frame.index.get_loc(fits[MODEL].index[0])
            for o in block:
                progress(o / len(rows), f"Forecast {o + 1:,} of {len(rows):,}")
                if not fits[MODEL].scored[rows[o] - first :][:1].all(axis=1).any():
                    observed[o] = np.nan
                    continue
                origin = rows[o] - first
                for name, one in forecasters.items():
                    outlook = one.outlook(origin, steps, paths, generator_of(seed, origin))
                    grid = one.quantiles(outlook, _GRID)
                    transformed, slope = _transformed(one.process, observed[o])
                    density = one.process.log_density(outlook, transformed) + slope
                    _score(made[name], o, grid, density, observed[o], ties[o])
                    held[o] |= one.process.ran_away(grid).any(axis=0)
                    if name == MODEL:
                        drawn = chances(one.possible(outlook.paths.levels), events, spec.series)
                        foreseen[:, o] = [chance.by_step for chance in drawn[: len(events)]]
                        if kept is not None:
                            kept[:, o] = grid[::2]
                process, past = forecasters[MODEL].process, values[: rows[o] + 1]
                grid, density = _climatological(process, past, observed[o])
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
    checked_events = tuple(
        Event(one, own, _outcomes(one, observed, spec.series))
        for one, own in zip(events, foreseen, strict=True)
    )
    found = (observed, made, len(blocks), notes, checked_events, kept)
    return Backtest(spec.series, step, frame.index[rows], spacing, *found)


def before_first_origin(
    frame: pd.DataFrame, spec: Spec, start: str | None
) -> tuple[pd.DataFrame, str]:
    """All that the choice of a model may see, and the `start` that keeps the same first origin."""
    frame, values = _record(frame, spec)
    first = _origins(frame.index, values, start, 1)[0][0]
    return frame[:first], timeaxis.label(frame.index[first + 1], timeaxis.step_of(frame.index))


def _record(frame: pd.DataFrame, spec: Spec) -> tuple[pd.DataFrame, Floats]:
    """The frame up to the spec's end, and the series as the model sees them."""
    frame = timeaxis.regular(frame).rename(columns=str)
    frame = frame[within(frame.index, None, spec.end)]
    if missing := [name for name in spec.series if name not in frame]:
        raise ModelError(f"There is no series “{missing[0]}”.")
    lagged = [frame[n].shift(lag) for n, lag in zip(spec.series, spec.each("lag"), strict=True)]
    values = np.column_stack(lagged).astype(float)
    return frame, np.where(within(frame.index, spec.start, None)[:, None], values, np.nan)


def _thresholds(
    given: Sequence[Threshold], earlier: pd.DataFrame, step: timeaxis.Step
) -> list[Threshold]:
    usual = [
        Threshold(name, float(f"{earlier[name].quantile(_RARE if low else 1 - _RARE):.3g}"), low)
        for name in earlier
        for low in (False, True)
    ]
    return list(dict.fromkeys(settled(one, earlier[one.series], step) for one in given or usual))


def _outcomes(threshold: Threshold, observed: Floats, series: tuple[str, ...]) -> Floats:
    """Whether it was passed by each horizon; unknown from the first gap on."""
    gaps = np.isnan(observed[..., series.index(threshold.series)])
    passed = np.logical_or.accumulate(threshold.passed(observed, series), axis=1)
    return np.where(np.logical_or.accumulate(gaps, axis=1), np.nan, passed)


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


def _climatological(process: Process, past: Floats, observed: Floats) -> tuple[Floats, Floats]:
    """Its density is smoothed on the model's transformed scale, where the model has one itself."""
    fit, targets = process.fit, len(past) + np.arange(len(observed))
    (transformed, slope), density = _transformed(process, observed), np.full(observed.shape, np.nan)
    for i, transform in enumerate(fit.transforms if info_of(fit.spec).has_density else ()):
        least_width = 0.01 * np.nanstd(fit.observed[process.calibrated, i])
        for h, target in enumerate(targets.tolist()):
            seen = transform.apply(climatology.same_season(past[:, i], target, fit.step))
            density[h, i] = climatology.smoothed_log_density(seen, transformed[h, i], least_width)
    return climatology.quantiles(past, targets, fit.step, _GRID), density + slope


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
    made.crps[origin] = quantile_crps(grid[::2], observed)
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
    for i, name in enumerate(spec.series if info_of(spec).has_density else ()):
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
