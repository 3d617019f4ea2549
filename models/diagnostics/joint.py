"""Tests on several series at once: constant correlation, and the multivariate portmanteau.

Each takes a Fit, or standardised residuals with one column for each series.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Floats
from models.diagnostics.correlograms import lag_count
from models.diagnostics.findings import (
    Outcome,
    as_numbers,
    as_series,
    counted,
    gap_text,
    scaled,
    verdict,
)
from models.diagnostics.lags import lagged_sums, too_broken
from models.diagnostics.serial import ByLag, arma_terms, by_lag, steadied_sum
from models.errors import ModelError
from models.result import Fit

_ALL_OBSERVED = "a step counts only where every series is observed, and no lag crosses a gap"
_FEWEST_STEPS = 20


def tse(source: Fit | ArrayLike) -> Outcome:
    """Tse's (2000) LM test, against rho[t] = rho + delta z_i[t-1] z_j[t-1] for each pair.

    The score is taken net of the variances' scores, so it needs only the standardised residuals,
    and its variance comes from sample moments, so it does not lean on a normal law.
    """
    task = "Tse's test"
    z = scaled(_residuals(source, task))
    i, j = np.triu_indices(z.shape[1], 1)
    cross = z[:, i] * z[:, j]
    rho = np.nanmean(cross, axis=0)
    scores, drivers = cross - rho * (z[:, i] ** 2 + z[:, j] ** 2) / 2, cross - rho
    pairs = _pair_counts(z, 1, task)[0]
    total = np.nansum(scores[1:] * drivers[:-1], axis=0)
    variance = pairs * _second_moments(scores) * _second_moments(drivers)
    variance *= _bunching(drivers, scores, 1)
    statistic = float(total @ np.linalg.pinv(variance, hermitian=True) @ total)
    return _constancy("Tse's test", statistic, len(i), z, counted(len(i), "pair"))


def engle_sheppard(source: Fit | ArrayLike, lags: int = 5) -> Outcome:
    """Engle and Sheppard's (2001) test, in LM form: whether the cross-products of the residuals,
    once the constant correlation is taken out, follow their own `lags`.

    Their mean is 0 by construction, so the constant earns no degree of freedom.
    """
    task = "The Engle-Sheppard test"
    z = scaled(_residuals(source, task))
    white = z @ _inverse_root(_second_moments(z))
    i, j = np.triu_indices(z.shape[1], 1)
    cross = white[:, i] * white[:, j]
    pairs = _pair_counts(z, lag_count(z[:, 0], lags), task)
    sums = sum(lagged_sums(column, column, len(pairs))[1:] for column in cross.T)
    variance = np.sum(_second_moments(cross) ** 2) * _bunching(cross, cross, len(pairs))
    statistic = float(np.sum(sums**2 / pairs) / max(variance, 1e-12))
    return _constancy("Engle-Sheppard test", statistic, len(pairs), z, counted(len(pairs), "lag"))


def portmanteau(
    source: Fit | ArrayLike, max_lag: int | None = None, *, squares: bool = False
) -> ByLag:
    """Hosking's test on the jointly standardised residuals, less a Fit's ARMA terms.

    With `squares`, on the ranks of their squares and cross-products: the products themselves are
    so heavy-tailed that two floods a few steps apart would decide the test.
    """
    task = "The multivariate portmanteau test"
    columns = jointly_standardised(source)
    count, fitted = columns.shape[1], 0
    if squares:
        i, j = np.triu_indices(count)
        columns = pd.DataFrame(columns[:, i] * columns[:, j]).rank().to_numpy()
    elif isinstance(source, Fit):
        fitted = sum(arma_terms(source, position) for position in range(count))
    centred = columns - np.nanmean(columns, axis=0)
    white = np.nan_to_num(centred @ _inverse_root(_second_moments(centred)))
    cells = columns.shape[1] ** 2
    most = max(lag_count(columns[:, 0], max_lag), fitted // cells + 1)
    pairs = _pair_counts(columns, most, task)
    lags = np.arange(1, len(pairs) + 1)
    terms = [np.sum((white[lag:].T @ white[:-lag]) ** 2) for lag in lags] / pairs
    statistics = np.cumsum(terms)
    sizes = np.where(np.isfinite(columns[:, 0]), (white**2).sum(axis=1), np.nan)
    freedom = cells * lags - fitted
    kept = freedom > 0
    if not kept.any():
        raise too_broken(task)
    subject = "squares and cross-products" if squares else "standardised residuals"
    left = "the variances or covariances" if squares else "the means, within or between series"
    return by_lag(
        "Multivariate portmanteau" + " on squares" * squares,
        f"The {subject} are uncorrelated with all of their earlier values.",
        (f"Dependence is left in {left}", f"No evidence of dependence left in {left}"),
        gap_text(columns, _ALL_OBSERVED),
        lags[kept],
        statistics[kept],
        freedom[kept],
        note="Computed on ranks, so that a few extremes cannot decide it." * squares,
        steadied=None if squares else steadied_sum(terms, sizes),
    )


def jointly_standardised(source: Fit | ArrayLike) -> Floats:
    """R[t]^(-1/2) z[t], with the symmetric root, so neither units nor the series' order matter.

    A Fit gives its own R[t]; plain residuals are given their sample correlation.
    """
    z = _residuals(source, "A joint test")
    if isinstance(source, Fit):
        return np.einsum("tij,tj->ti", _inverse_root(source.correlation), z)
    return scaled(z) @ _inverse_root(_second_moments(scaled(z)))


def false_discovery(p_values: ArrayLike) -> Floats:
    """Benjamini and Hochberg's adjusted p-values. A failed test (NaN) is not counted."""
    from scipy import stats

    adjusted = np.array(p_values, dtype=float)
    known = np.isfinite(adjusted)
    if known.any():
        adjusted[known] = stats.false_discovery_control(adjusted[known])
    return adjusted


def _residuals(source: Fit | ArrayLike, task: str) -> Floats:
    z = source.standardised_residuals if isinstance(source, Fit) else as_numbers(source, task)
    if z.ndim != 2 or z.shape[1] < 2:
        raise ModelError(f"{task} needs two or more series, one in each column.")
    z = np.where(np.isfinite(z).all(axis=1, keepdims=True), z, np.nan)
    for column in z.T:
        as_series(column, task, _FEWEST_STEPS)
    if np.linalg.eigvalsh(_second_moments(scaled(z)))[0] < 1e-10:
        raise ModelError(f"{task} cannot run when one series repeats the others. Leave it out.")
    return z


def _second_moments(columns: Floats) -> Floats:
    known = columns[np.isfinite(columns[:, 0])]
    return known.T @ known / len(known)


def _bunching(earlier: Floats, later: Floats, lags: int) -> float:
    """How much the variance of a lagged product is raised because large values come together.

    Variance that the model missed, seasonal above all, would otherwise pass for changing
    correlation. Only the `lags` tested count: a season raises near lags and lowers far ones.
    """
    one, other = ((columns**2).sum(axis=1) for columns in (earlier, later))
    known = np.isfinite(one) * 1.0
    together = lagged_sums(one, other, lags)[1:].sum()
    apart = lagged_sums(known, known, lags)[1:].sum() * np.nanmean(one) * np.nanmean(other)
    return max(float(together / max(apart, 1e-12)), 1e-6)


def _inverse_root(matrices: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrices)
    roots = np.sqrt(np.maximum(values, 1e-12 * values[..., -1:]))
    return (vectors / roots[..., None, :]) @ np.swapaxes(vectors, -1, -2)


def _pair_counts(columns: Floats, max_lag: int, task: str) -> Floats:
    """Observed pairs at lag 1 and on, up to the first lag with too few."""
    known = np.isfinite(columns[:, 0]) * 1.0
    pairs = np.rint(lagged_sums(known, known, max_lag))[1:]
    if pairs[0] < 10:
        raise too_broken(task)
    return pairs[np.cumprod(pairs >= 10) > 0]


def _constancy(name: str, statistic: float, freedom: int, z: Floats, detail: str) -> Outcome:
    p_value = float(special.chdtrc(freedom, statistic))
    return Outcome(
        name=name,
        null="The conditional correlation is constant.",
        verdict=verdict(
            p_value,
            "The correlation changes through time",
            "No evidence that the correlation changes through time",
        ),
        gaps=gap_text(z, _ALL_OBSERVED),
        statistic=statistic,
        p_value=p_value,
        detail=detail,
    )
