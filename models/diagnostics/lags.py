"""Sums of lagged products over the steps observed.

The libraries' tests refuse gaps or join across them, so ours are built on these sums.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from models.arrays import Floats, Ints
from models.errors import ModelError

_CHUNK = 8192
# Keeps a regression solvable when its lags are collinear, as on a purely seasonal path.
_RIDGE = 1e-12


def lagged_sums(first: Floats, second: Floats, max_lag: int) -> Floats:
    """The sum of first[t] second[t + lag] over observed pairs, for lag 0 to `max_lag`."""
    size = fft.next_fast_len(len(first) + max_lag, real=True)
    earlier, later = (fft.rfft(np.nan_to_num(one), size) for one in (first, second))
    return fft.irfft(earlier.conj() * later, size)[: max_lag + 1]


def long_run_variance(centred: Floats, lags: int) -> float:
    """Newey and West's estimate, with Bartlett weights."""
    sums = lagged_sums(centred, centred, lags)
    weights = 1 - np.arange(1, lags + 1) / (lags + 1)
    return float((sums[0] + 2 * weights @ sums[1:]) / np.isfinite(centred).sum())


def automatic_bandwidth(centred: Floats) -> int:
    """Newey and West's (1994) choice of lags, with the pilot of Hobijn, Franses and Ooms."""
    count = int(np.isfinite(centred).sum())
    sums = lagged_sums(centred, centred, int(count ** (2 / 9)))
    spread, slope = 2 * sums.sum() - sums[0], 2 * np.arange(len(sums)) @ sums
    ratio = slope / max(abs(spread), 1e-12 * sums[0])
    return min(count - 1, int(1.1447 * (ratio**2 * count) ** (1 / 3)))


def unbroken(series: Floats) -> Ints:
    """At each step, how many steps in a row are observed, up to and including it."""
    steps = np.arange(len(series))
    return steps - np.maximum.accumulate(np.where(np.isnan(series), steps, -1))


def usable_lags(series: Floats, wanted: int, task: str, share: float = 0.0) -> int:
    """The most lags, up to `wanted`, that leave a regression enough steps with all lags observed.

    Enough is over twice its terms, and `share` of the steps that one lag leaves.
    """
    lags = np.arange(1, wanted + 1)
    rows = len(series) - np.searchsorted(np.sort(unbroken(series)), lags, side="right")
    most = int((rows >= np.maximum(2 * lags + 5, share * rows[0])).sum())
    if not most:
        raise too_broken(task)
    return most


def too_broken(task: str) -> ModelError:
    return ModelError(
        f"{task} needs runs of consecutive values, and there are too few between the gaps. "
        "Aggregate to a longer step, or choose a more complete period."
    )


def lag_products(series: Floats, max_lag: int, *extra: Floats) -> Iterator[tuple[int, Floats]]:
    """For lag = `max_lag` down to 0, X'X over the steps whose lags are all observed.

    The columns of X are x[t], 1, the `extra` ones, and x[t-1] to x[t-lag]; so [1, 1] counts steps.
    """
    windows = sliding_window_view(np.r_[np.zeros(max_lag), series], max_lag + 1)[:, ::-1]
    fixed = np.column_stack([series, np.ones(len(series)), *extra])
    depth = np.minimum(unbroken(series) - 1, max_lag)
    products = np.zeros((fixed.shape[1] + max_lag,) * 2)
    for lag in range(max_lag, -1, -1):
        size = fixed.shape[1] + lag
        products = products[:size, :size].copy()
        steps = np.flatnonzero(depth == lag)
        for start in range(0, len(steps), _CHUNK):
            rows = steps[start : start + _CHUNK]
            block = np.hstack([fixed[rows], windows[rows, 1 : lag + 1]])
            products += block.T @ block
        yield lag, products


def regress(products: Floats) -> tuple[Floats, float, Floats]:
    """The first column on the rest: coefficients, residual sum of squares, and (X'X)^-1."""
    inner = products[1:, 1:]
    diagonal = np.diag(inner)
    inverse = np.linalg.inv(inner + _RIDGE * np.diag(np.where(diagonal > 0, diagonal, 1)))
    coefficients = inverse @ products[1:, 0]
    residual = products[0, 0] - coefficients @ products[1:, 0]
    return coefficients, max(float(residual), _RIDGE * products[0, 0], 1e-300), inverse


def best_order(series: Floats, max_lag: int, *extra: Floats) -> tuple[int, Floats]:
    """The order with the least AIC on one common sample, and its X'X on all its own steps."""
    products = dict(lag_products(series, max_lag, *extra))
    common = products[max_lag]
    count, sizes = common[1, 1], 2 + len(extra) + np.arange(max_lag + 1)
    aic = [count * np.log(regress(common[:size, :size])[1]) + 2 * size for size in sizes]
    order = int(np.argmin(aic))
    return order, products[order]
