"""Whether a difference between fits is real: Diebold-Mariano and the model confidence set."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Floats
from models.diagnostics.findings import (
    Finding,
    Outcome,
    as_numbers,
    counted,
    gap_text,
    verdict,
    whole_number,
)
from models.diagnostics.lags import automatic_bandwidth, long_run_variance
from models.errors import ModelError

_FEWEST_STEPS = 10
_RESAMPLES = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class Difference(Outcome):
    """`mean_difference` is the first's mean loss less the second's: negative favours the first."""

    mean_difference: float


@dataclass(frozen=True, kw_only=True, eq=False)
class ConfidenceSet(Finding):
    """The fits that cannot be told from the best. Both fields run from the lowest loss up."""

    included: tuple[str, ...]
    p_values: Mapping[str, float]
    level: float


def diebold_mariano(first: ArrayLike, second: ArrayLike, lags: int | None = None) -> Difference:
    """On two series of one-step losses, such as two columns of `Comparison.losses`.

    Two-sided, with a Newey-West variance over `lags` (by default chosen from the data), and the
    small-sample correction of Harvey, Leybourne and Newbold.
    """
    task = "The Diebold-Mariano test"
    one, other = as_numbers(first, task), as_numbers(second, task)
    if one.ndim != 1 or one.shape != other.shape:
        raise ModelError(f"{task} needs two series of losses on the same steps.")
    difference = one - other
    n = _enough(np.isfinite(difference).sum(), task)
    mean, statistic, used = float(np.nanmean(difference)), 0.0, 0
    if not _same(one, other):
        centred = difference - mean
        if np.nanstd(centred) <= 1e-12 * abs(mean):
            raise ModelError(f"{task} has nothing to test: the losses differ by a fixed amount.")
        used = whole_number("lags", automatic_bandwidth(centred) if lags is None else lags, 0, n)
        statistic = float(mean * np.sqrt((n - 1) / long_run_variance(centred, used)))
    p_value = float(2 * special.stdtr(n - 1, -abs(statistic)))
    names = [_name(first, "the first"), _name(second, "the second")]
    better, worse = names if mean < 0 else names[::-1]
    return Difference(
        name="Diebold-Mariano",
        null="The two fits have the same expected loss.",
        verdict=verdict(
            p_value,
            f"The loss of {better} is lower than that of {worse}",
            f"The difference between {names[0]} and {names[1]} could be chance",
        ),
        gaps=gap_text(difference, "only the steps that both fits score count"),
        note="On the steps used in estimation this favours the fit with more parameters.",
        statistic=statistic,
        p_value=p_value,
        detail=counted(used, "lag"),
        mean_difference=mean,
    )


def confidence_set(losses: pd.DataFrame, level: float = 0.9) -> ConfidenceSet:
    """Hansen, Lunde and Nason's set, from `Comparison.losses`, by a seeded stationary bootstrap."""
    from arch.bootstrap import MCS

    task = "The model confidence set"
    if losses.shape[1] < 2 or not 0 < level < 1:
        raise ModelError(f"{task} needs two or more fits with this loss, and a level such as 0.9.")
    every = as_numbers(losses, task)
    known = every[np.isfinite(every).all(axis=1)]
    _enough(len(known), task)
    # Fits that coincide would divide zero by zero, so each stands behind the first of its kind.
    twins = [next(j for j, b in enumerate(known.T) if _same(a, b)) for a in known.T]
    distinct, found = sorted(set(twins)), {0: 1.0}
    if len(distinct) > 1:
        procedure = MCS(known[:, distinct], 1 - level, reps=_RESAMPLES, seed=0)
        procedure.compute()
        found = {distinct[i]: float(p) for i, p in procedure.pvalues["Pvalue"].items()}
    order = np.argsort(known.mean(axis=0), kind="stable")
    p_values = {str(losses.columns[i]): found[twins[i]] for i in order}
    included = tuple(name for name, p in p_values.items() if p >= round(1 - level, 12))
    listed = ", ".join(f"“{name}”" for name in included)
    words = f"the best fit is {'one of ' if len(included) > 1 else ''}{listed}"
    if len(included) == len(p_values):
        words = "none of these fits can be ruled out as the best"
    return ConfidenceSet(
        name="Model confidence set",
        null="The fits in the set have the same expected loss.",
        verdict=f"With {100 * level:g} % confidence, {words}.",
        gaps=gap_text(every, "the bootstrap draws its blocks from the remaining steps, in order"),
        included=included,
        p_values=p_values,
        level=level,
    )


def _same(one: Floats, other: Floats) -> bool:
    """Equal to within the precision of a fit."""
    return bool(np.nanmax(np.abs(one - other)) <= 1e-7 * np.nanmean(np.abs(one)))


def _enough(count: int, task: str) -> int:
    if count < _FEWEST_STEPS:
        raise ModelError(
            f"{task} needs at least {_FEWEST_STEPS} shared steps, and there are {count}. "
            "Choose a longer period."
        )
    return int(count)


def _name(losses: ArrayLike, otherwise: str) -> str:
    name = getattr(losses, "name", None)
    return otherwise if name is None else f"“{name}”"
