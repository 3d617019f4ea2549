"""Rounds of simulate-and-refit. Each round has its own seed, so they can be shared out freely."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.fitting import fit, numerics, process_of
from models.registry import family_of, info_of
from models.result import Fit
from models.series import timeaxis
from models.simulation import Process
from models.simulation.noise import generator_of
from models.spec import Spec

# For each refit and cell: the means over time of (s - e) / e and its square, then of
# (s - e) / sqrt(e_ii e_jj) and its square, then the median size of the last. s is the simulated
# covariance, and e the refitted one.
RELATIVE, RELATIVE_SQUARE, SCALED, SCALED_SQUARE, TYPICAL = range(5)


@dataclass(frozen=True, eq=False)
class Plan:
    """`candidates` are fits of the observed record. The first is the one simulated from."""

    frame: pd.DataFrame
    candidates: tuple[Fit, ...]
    seed: int
    shocks: str = "law"


@dataclass(frozen=True, eq=False)
class Rounds:
    """NaN where a refit failed or did not converge."""

    estimates: Floats  # (rounds, parameters of the first candidate)
    errors: Floats  # (rounds, candidates, cells, 5)
    mended: Floats  # (rounds,), as a share of the steps


def rival_specs(spec: Spec, orders: bool, forms: bool) -> list[Spec]:
    """Order 2,2 against 1,1 or the reverse; and diagonal VECH against diagonal BEKK."""
    rivals = []
    if orders and has_order(spec):
        rivals.append(replace(spec, order=(2, 2) if spec.order == (1, 1) else (1, 1)))
    return rivals + family_of(spec).other_forms(spec) * forms


def has_order(spec: Spec) -> bool:
    return "order" in family_of(spec).settings(spec)


def has_forms(spec: Spec) -> bool:
    return bool(family_of(spec).other_forms(spec))


def tested_terms(truth: Fit) -> list[str]:
    return [] if info_of(truth.spec).penalised else list(truth.params)


def run_rounds(plan: Plan, numbers: range) -> Rounds:
    truth = plan.candidates[0]
    with numerics():
        process = process_of(truth, plan.frame)
        estimates = np.full((len(numbers), len(tested_terms(truth))), np.nan)
        errors = np.full((len(numbers), len(plan.candidates), process.cells.count, 5), np.nan)
        mended = np.zeros(len(numbers))
        for row, number in enumerate(numbers):
            generator = generator_of(plan.seed, number)
            paths = process.records(len(truth.index), 1, generator, plan.shocks)
            mended[row] = paths.mended / len(truth.index)
            frame, changes = _as_data(process, plan.frame, paths.levels[0])
            for column, candidate in enumerate(plan.candidates):
                with suppress(ModelError):
                    found = _refit(frame, replace(candidate.spec, **changes), candidate, truth)
                    if found.converged:
                        errors[row, column] = _errors(process, paths.cells[0], found)
                        if not column and estimates.size:
                            estimates[row] = family_of(truth.spec).aligned(found, truth)
    return Rounds(estimates, errors, mended)


def _as_data(process: Process, frame: pd.DataFrame, levels: Floats) -> tuple[pd.DataFrame, dict]:
    """The record with its series replaced and its gaps kept, and the changes to a spec of it.

    A series stays transformed, so that nothing is cut off, unless it is also a regressor.
    """
    truth, frame = process.fit, timeaxis.regular(frame).rename(columns=str)
    spec, first = truth.spec, frame.index.get_loc(truth.index[0])
    regressors = {one.name for one in spec.all_regressors}
    levels = np.where(np.isnan(truth.values), np.nan, levels)
    columns, transforms = {}, []
    for i, (name, lag) in enumerate(zip(spec.series, spec.each("lag"), strict=True)):
        column, own = np.full(len(frame), np.nan), levels[:, i]
        if name in regressors:
            own = process.in_file_units(levels)[:, i]
        column[first - lag : first - lag + len(own)] = own
        columns[name] = column
        transforms.append(spec.each("transform")[i] if name in regressors else "none")
    return frame.assign(**columns), {"transform": tuple(transforms)}


def _refit(frame: pd.DataFrame, spec: Spec, candidate: Fit, truth: Fit) -> Fit:
    """From the estimates on the observed record where that works, and otherwise from scratch."""
    starts = [candidate.estimates]
    if candidate is not truth and spec.model == truth.spec.model:
        starts.append(truth.estimates)
    return family_of(spec).refit(frame, spec, starts) or fit(frame, spec)


def _errors(process: Process, simulated: Floats, found: Fit) -> Floats:
    rows = found.scored.all(axis=1)
    fitted = process.cells.triangle(found.covariance[rows])
    misses = simulated[rows] - fitted
    relative, scaled = misses / fitted, misses / process.cells.outer(np.sqrt(found.variance[rows]))
    means = np.mean([relative, relative**2, scaled, scaled**2], axis=1)
    return np.vstack([means, np.median(np.abs(scaled), axis=0)]).T
