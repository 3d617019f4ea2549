"""Whether the link between two series' shocks follows given terms: harmonics, or other series.

A likelihood ratio takes heavy tails and a wandering correlation for an effect. This score test
works on normal scores, and takes its variance from the slowest cosines of the record (Lazarus,
Lewis, Stock and Watson, 2018), so that neither passes for one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Flags, Floats
from models.diagnostics.findings import LEVEL
from models.errors import ModelError
from models.result import Fit
from models.series import timeaxis
from models.series.sample import build_sample

_FEWEST_STEPS = 40
_SPARE_COSINES = 16
_MOST_HARMONICS = 3
_FEWEST_YEARS = 4
_MOST_PASSES = 50


@dataclass(frozen=True)
class DriverTest:
    """Of one pair. `driver` is a series, with all its lags; None is the season."""

    pair: tuple[int, int]
    driver: str | None
    p_value: float


def driver_tests(
    fit: Fit, frame: pd.DataFrame, pairs: Sequence[tuple[int, int]] = ()
) -> list[DriverTest]:
    """Each thing that the fit's correlation follows, given the others. By default, every pair."""
    spec = fit.spec
    owners = [None] * 2 * spec.correlation_harmonics + [r.name for r in spec.correlation_regressors]
    if not owners:
        return []
    terms = build_sample(frame, spec).correlation_columns.values.T
    z = fit.standardised_residuals
    return [
        DriverTest((i, j), one, p_value(z[:, [i, j]], terms, np.array([o == one for o in owners])))
        for i, j in pairs or combinations(range(len(fit.series)), 2)
        for one in dict.fromkeys(owners)
    ]


def p_value(shocks: Floats, terms: Floats, tested: Flags) -> float:
    """Null: given the other `terms` (T, n), those `tested` have no part in the correlation of the
    two columns of `shocks`."""
    from scipy import fft

    scores, design = _prepared(shocks, terms)
    tested = np.r_[False, tested]
    kept, count = design[:, ~tested], int(tested.sum())
    pulls = _pulls(scores, _fitted(scores, kept))
    moments = _net_of(kept, design[:, tested]) * pulls[:, None]
    cosines = min(count + _SPARE_COSINES, len(moments) - 1)
    waves = fft.dct(moments, axis=0, norm="ortho")
    total, spread = waves[0], waves[1 : cosines + 1]
    hotelling = total @ np.linalg.pinv(spread.T @ spread, hermitian=True) @ total
    freedom = cosines - count + 1
    return float(special.fdtrc(count, freedom, hotelling * freedom / count))


def suggested_harmonics(shocks: Floats, index: pd.Index, step: timeaxis.Step) -> int:
    """For the correlations of the columns: the count with the least BIC, if some pair also passes
    the test of a season; otherwise 0."""
    pairs = [shocks[:, pair] for pair in combinations(range(shocks.shape[1]), 2)]
    if step in ("step", "year") or len(index) < _FEWEST_YEARS * timeaxis.STEPS_PER_YEAR[step]:
        return 0
    waves = timeaxis.harmonics(index, step, _MOST_HARMONICS)
    counts, bic = np.arange(_MOST_HARMONICS + 1), np.zeros(_MOST_HARMONICS + 1)
    for pair in pairs:
        scores, design = _prepared(pair, waves)
        for count in counts:
            rho = _fitted(scores, design[:, : 2 * count + 1])
            deviance = np.log(1 - rho**2) + 2 * np.log(_distances(scores, rho).mean())
            bic[count] += deviance.sum() + 2 * count * np.log(len(scores))
    best = int(bic.argmin())
    if not best:
        return 0
    least = min(p_value(one, waves[:, : 2 * best], np.ones(2 * best, dtype=bool)) for one in pairs)
    return best if least * len(pairs) < LEVEL else 0


def _prepared(shocks: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """Normal scores, free of what the terms do to their means; and a constant with the terms."""
    known = np.isfinite(shocks).all(axis=1) & np.isfinite(terms).all(axis=1)
    if known.sum() < _FEWEST_STEPS:
        raise ModelError(f"To test what a link follows, {_FEWEST_STEPS} shared steps are needed.")
    centred = terms[known] - terms[known].mean(axis=0)
    design = np.column_stack([np.ones(len(centred)), centred / centred.std(axis=0).clip(1e-300)])
    ranks = pd.DataFrame(shocks[known]).rank().to_numpy()
    scores = _net_of(design, special.ndtri(ranks / (len(ranks) + 1)))
    return scores / scores.std(axis=0).clip(1e-300), design


def _net_of(design: Floats, values: Floats) -> Floats:
    return values - design @ np.linalg.lstsq(design, values)[0]


def _pulls(scores: Floats, rho: Floats) -> Floats:
    """How far each step would move Fisher's z. A change in the variances leaves its mean at 0."""
    return (scores.prod(axis=1) - rho * (scores**2).mean(axis=1)) / (1 - rho**2)


def _distances(scores: Floats, rho: Floats) -> Floats:
    """Half of Mahalanobis's, squared; also about how fast a pull falls as Fisher's z rises."""
    return ((scores**2).mean(axis=1) - rho * scores.prod(axis=1)) / (1 - rho**2)


def _fitted(scores: Floats, design: Floats) -> Floats:
    """The correlation at each step, where Fisher's z is linear in the design."""
    angles = np.full(len(scores), np.arctanh(scores.prod(axis=1).mean().clip(-0.999, 0.999)))
    for _ in range(_MOST_PASSES):
        rho = np.tanh(angles)
        curvature = design.T @ (design * _distances(scores, rho)[:, None])
        step = design @ np.linalg.lstsq(curvature, design.T @ _pulls(scores, rho))[0]
        angles = (angles + step / max(np.abs(step).max(), 1)).clip(-5, 5)
        if np.abs(step).max() < 1e-6:
            break
    return np.tanh(angles)
