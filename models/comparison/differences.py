"""Whether a difference between fits is real: Diebold-Mariano and the model confidence set."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Floats
from models.diagnostics.drift.persistence import allow_for_persistence
from models.diagnostics.findings import (
    Finding,
    Outcome,
    as_numbers,
    counted,
    gap_text,
    hedged_verdict,
    whole_number,
)
from models.diagnostics.lags import automatic_bandwidth, long_run_variance
from models.errors import ModelError

_FEWEST_STEPS = 10
_DRAWS = 10_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Difference(Outcome):
    """`mean_difference` is the first's mean loss less the second's: negative favours the first.

    The verdict claims a difference only if `long_memory_p_value` is small too.
    """

    mean_difference: float
    long_memory_p_value: float = float("nan")


@dataclass(frozen=True, kw_only=True, eq=False)
class ConfidenceSet(Finding):
    """The fits that cannot be told from the best. Every field runs from the lowest loss up.

    `in_doubt` are those ruled out that would be kept if long memory were admitted.
    """

    included: tuple[str, ...]
    p_values: Mapping[str, float]
    level: float
    in_doubt: tuple[str, ...] = ()


def diebold_mariano(
    first: ArrayLike, second: ArrayLike, lags: int | None = None, *, overlap: int = 0
) -> Difference:
    """On two series of losses, such as two columns of `Comparison.losses`.

    Two-sided, with a Newey-West variance and the small-sample correction of Harvey, Leybourne and
    Newbold. Given `lags`, the dependence is taken to end there. Otherwise they are chosen from the
    data, and the p-value allows for the error in the persistence that they show. `overlap` is how
    many earlier forecasts share steps with each.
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
        chosen = min(max(automatic_bandwidth(centred), 2 * overlap), n) if lags is None else lags
        used = whole_number("lags", chosen, 0, n)
        statistic = float(mean * np.sqrt((n - 1) / long_run_variance(centred, used)))
    p_value = long_memory = float(2 * special.stdtr(n - 1, -abs(statistic)))
    if statistic and lags is None:
        allowed = allow_for_persistence(difference, np.ones((len(difference), 1)))
        p_value = max(p_value, allowed.p_value)
        long_memory = max(p_value, allowed.long_memory_p_value)
    names = [_name(first, "the first"), _name(second, "the second")]
    better, worse = names if mean < 0 else names[::-1]
    return Difference(
        name="Diebold-Mariano",
        null="The two fits have the same expected loss.",
        verdict=hedged_verdict(
            p_value,
            long_memory,
            f"The loss of {better} is lower than that of {worse}",
            f"The difference between {names[0]} and {names[1]} could be chance",
        ),
        gaps=gap_text(difference, "only the steps that both fits score count"),
        note="On the steps used in estimation this favours the fit with more parameters.",
        statistic=statistic,
        p_value=p_value,
        detail=counted(used, "lag"),
        mean_difference=mean,
        long_memory_p_value=long_memory,
    )


def confidence_set(losses: pd.DataFrame, level: float = 0.9) -> ConfidenceSet:
    """Hansen, Lunde and Nason's set, from `Comparison.losses`, by the range statistic.

    Each pair is judged as `diebold_mariano` judges it. The block bootstrap of arch's set cuts
    persistence short, and so rules out too much.
    """
    task = "The model confidence set"
    if losses.shape[1] < 2 or not 0 < level < 1:
        raise ModelError(f"{task} needs two or more fits with this loss, and a level such as 0.9.")
    every = as_numbers(losses, task)
    known = every[np.isfinite(every).all(axis=1)]
    _enough(len(known), task)
    # Fits that coincide would divide zero by zero, so each stands behind the first of its kind.
    twins = [next(j for j, b in enumerate(known.T) if _same(a, b)) for a in known.T]
    distinct = sorted(set(twins))
    shared = np.where(np.isfinite(every).all(axis=1, keepdims=True), every, np.nan)[:, distinct]
    found, doubted = (_eliminate(scores, known[:, distinct]) for scores in _scores(shared))
    order = np.argsort(known.mean(axis=0), kind="stable")
    places = {str(losses.columns[i]): distinct.index(twins[i]) for i in order}
    p_values, risk = {name: float(found[i]) for name, i in places.items()}, round(1 - level, 12)
    included = tuple(name for name, p in p_values.items() if p >= risk)
    in_doubt = tuple(name for name, i in places.items() if found[i] < risk <= doubted[i])
    listed = ", ".join(f"“{name}”" for name in included)
    words = f"the best fit is {'one of ' if len(included) > 1 else ''}{listed}"
    if len(included) == len(p_values):
        words = "none of these fits can be ruled out as the best"
    if in_doubt:
        others = f"“{in_doubt[0]}”" if len(in_doubt) == 1 else f"{len(in_doubt)} others"
        words += f", unless long memory makes {others} seem worse: this record cannot tell which"
    return ConfidenceSet(
        name="Model confidence set",
        null="The fits in the set have the same expected loss.",
        verdict=f"With {100 * level:g} % confidence, {words}.",
        gaps=gap_text(every, "only the steps that every fit scores count"),
        included=included,
        p_values=p_values,
        level=level,
        in_doubt=in_doubt,
    )


def _scores(losses: Floats) -> Floats:
    """[memory, i, j]: how far i is behind j, as a normal deviate, under short and long memory."""
    scores = np.zeros((2, losses.shape[1], losses.shape[1]))
    for i, j in combinations(range(losses.shape[1]), 2):
        try:
            test = diebold_mariano(losses[:, i], losses[:, j])
            sizes = -special.ndtri(np.array([test.p_value, test.long_memory_p_value]) / 2)
        except ModelError:  # They differ by a fixed amount.
            sizes = np.full(2, np.inf)
        scores[:, i, j] = np.copysign(sizes, np.nanmean(losses[:, i] - losses[:, j]))
    return scores - scores.transpose(0, 2, 1)


def _eliminate(scores: Floats, losses: Floats) -> Floats:
    """Each fit's p-value. The worst goes in turn, and its score is set against the largest that
    chance gives among those left, in seeded normal draws that are correlated as the losses are."""
    root = np.asarray(np.linalg.qr(losses - losses.mean(axis=0), mode="r"))
    draws = root.T @ np.random.default_rng(0).standard_normal((len(root), _DRAWS))
    left, turns = list(range(len(scores))), []
    while left[1:]:
        among = scores[np.ix_(left, left)].max(axis=1)
        turns.append((left.pop(int(among.argmax())), among.max()))
    p_values, largest = np.ones(len(scores)), np.zeros(_DRAWS)
    for worst, score in reversed(turns):
        spreads = np.linalg.norm(root[:, left] - root[:, [worst]], axis=0).clip(1e-300)
        gaps = np.abs(draws[left] - draws[worst]) / spreads[:, None]
        largest = np.maximum(largest, gaps.max(axis=0))
        p_values[worst] = max(np.mean(largest >= score), 2 * special.ndtr(-score))
        left.append(worst)
    p_values[left[::-1]] = np.maximum.accumulate(p_values[left[::-1]])
    return p_values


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
