"""The BDS test of independence (Brock, Dechert, Scheinkman and LeBaron, 1996)."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Flags, Floats
from models.diagnostics.close_pairs import neighbours, raw_statistics
from models.diagnostics.findings import LEVEL, Finding, as_series, gap_text, verdict, whole_number
from models.diagnostics.lags import too_broken, unbroken
from models.errors import ModelError

MAX_LENGTH = 250_000
SHUFFLE_BELOW = 500
SHUFFLES = 1999
SHARE_OF_PAIRS = 0.7
_TASK = "The BDS test"


@dataclass(frozen=True, kw_only=True, eq=False)
class BDS(Finding):
    """One entry of `raw` (C_m - C_1^m), `z` and `p_values` for each of `dimensions`.

    Values nearer than `epsilon` count as close, and `share` of all pairs are. `method` says where
    the two-sided p-values come from: "normal" or "permutation".
    """

    dimensions: tuple[int, ...]
    raw: tuple[float, ...]
    z: tuple[float, ...]
    p_values: tuple[float, ...]
    epsilon: float
    share: float
    nobs: int
    method: str

    @property
    def p_value(self) -> float:
        """For all the dimensions together: the smallest, times their number (Bonferroni)."""
        return _overall(self.p_values)

    @property
    def rejected(self) -> bool:
        return self.p_value < LEVEL


def bds(
    values: ArrayLike,
    max_dim: int = 5,
    *,
    epsilon: float | None = None,
    distance: float | None = None,
) -> BDS:
    """Test whether `values` are independent and identically distributed. Gaps are NaN.

    By default 70 % of all pairs count as close. Otherwise give `epsilon` in the series' units, or
    `distance` in standard deviations. Below 500 values the p-values come from seeded shuffles.
    The time grows with the square of the length, which is limited to 250,000 steps.
    """
    max_dim = whole_number("max_dim", max_dim, 2, 20)
    series = as_series(values, _TASK, least=max_dim + 15)
    if len(series) > MAX_LENGTH:
        raise ModelError(
            f"{_TASK} compares every pair of steps, so it takes at most {MAX_LENGTH:,}; got "
            f"{len(series):,}. Aggregate the series, or choose a shorter period."
        )
    runs, known = unbroken(series), np.isfinite(series)
    if (runs >= max_dim).sum() < 10:
        raise too_broken(_TASK)
    n = int(known.sum())
    order = np.argsort(series)[:n]
    ordered, rank = series[order], np.full(len(series), -1, dtype=np.int64)
    rank[order] = np.arange(n)

    epsilon = _epsilon(ordered, epsilon, distance)
    low, high = neighbours(ordered, epsilon)
    others = high - low - 1.0
    share = float(others.sum() / (n * (n - 1)))
    triples = float(others @ (others - 1) / (n * (n - 1.0) * (n - 2)))
    if share in (0, 1):
        raise ModelError(
            f"With epsilon = {epsilon:.4g}, {'every' if share else 'no'} pair of values is close. "
            f"Choose a {'smaller' if share else 'larger'} one, or leave it out."
        )
    dimensions = tuple(range(2, max_dim + 1))
    variances = np.array([_variance(share, triples, runs >= m, m) for m in dimensions])
    if variances.min() <= 0 or (n >= SHUFFLE_BELOW and triples <= share**2):
        raise ModelError(
            f"{_TASK} has no standard error here, because every value has about as many close "
            "neighbours as any other. Choose another epsilon, or use the runs test."
        )
    raw = raw_statistics(rank, low, high, runs, max_dim)
    z = raw / np.sqrt(variances)
    p_values = 2 * special.ndtr(-np.abs(z))
    if n < SHUFFLE_BELOW:
        generator, shuffled = np.random.default_rng(0), np.empty((SHUFFLES, len(raw)))
        for row in shuffled:
            rank[known] = generator.permutation(n)
            row[:] = raw_statistics(rank, low, high, runs, max_dim)
        tail = np.minimum((shuffled >= raw - 1e-14).sum(0), (shuffled <= raw + 1e-14).sum(0))
        p_values = np.minimum(2 * (tail + 1) / (SHUFFLES + 1), 1)

    note = ""
    if (ordered[high - 1] == ordered).all():
        note = (
            "So many values are tied that only equal ones count as close. The test then looks at "
            "the pattern of ties, such as dry spells, and not at amounts."
        )
    return BDS(
        name="BDS",
        null="The values are independent and identically distributed.",
        verdict=verdict(
            _overall(tuple(p_values)),
            "The values are not independent draws from one distribution",
            "No evidence of dependence, linear or not",
        ),
        gaps=gap_text(series, "histories that hold a gap are left out"),
        note=note,
        dimensions=dimensions,
        raw=tuple(raw.tolist()),
        z=tuple(z.tolist()),
        p_values=tuple(p_values.tolist()),
        epsilon=epsilon,
        share=share,
        nobs=n,
        method="permutation" if n < SHUFFLE_BELOW else "normal",
    )


def _overall(p_values: tuple[float, ...]) -> float:
    return min(1.0, len(p_values) * min(p_values))


def _epsilon(ordered: Floats, epsilon: float | None, distance: float | None) -> float:
    if epsilon is None and distance is None:
        return _epsilon_for_share(ordered)
    given = distance if epsilon is None else epsilon
    both = epsilon is not None and distance is not None
    if both or not isinstance(given, Real) or not 0 < float(given) < np.inf:
        raise ModelError("Give either epsilon or distance, as a number above 0.")
    return float(given) * (float(ordered.std(ddof=1)) if epsilon is None else 1)


def _epsilon_for_share(ordered: Floats) -> float:
    """Midway between the distance that takes in 70 % of the pairs and the next larger one.

    Rounded records have many equal distances. Staying between them keeps floating-point error,
    and so the unit, from deciding which count. It also keeps epsilon above 0 on a dry record.
    """
    n, ranks = len(ordered), np.arange(len(ordered))
    noise = 16 * float(np.spacing(np.abs(ordered).max()))
    lower, upper = noise, 2 * float(ordered[-1] - ordered[0])
    while upper - lower > max(noise, 1e-10 * upper):
        middle = float(np.sqrt(lower) * np.sqrt(upper))
        low = neighbours(ordered, middle)[0]
        enough = (ranks - low).sum() >= SHARE_OF_PAIRS * n * (n - 1) / 2
        lower, upper = (lower, middle) if enough else (middle, upper)
    low, high = neighbours(ordered, upper + noise)
    inside, beyond = float((ordered - ordered[low]).max()), high < n
    if not beyond.any():
        # The ties would take in every pair, so stop just short of them.
        return inside * (1 - 1e-3)
    return (inside + float((ordered[high[beyond]] - ordered[beyond]).min())) / 2


def _variance(c: float, k: float, ends: Flags, m: int) -> float:
    """Of C_m - C_1^m under the null, summed over the ways in which two histories overlap.

    Gaps make overlaps rarer; without gaps every weight is 1, and this is the usual formula.
    """
    count, total = int(ends.sum()), 0.0
    for shift in range(min(m, count)):
        shared = m - shift
        term = k**shared * c ** (2 * shift) - c ** (2 * m - 2) * (c * c + shared * (k - c * c))
        weight = 2 * (ends[shift:] & ends[:-shift]).sum() / (count - shift) if shift else 1
        total += weight * term
    return 4 * total / count
