"""Tests of dependence in time: Ljung-Box, Engle's ARCH test, sign bias and runs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Floats, Ints
from models.diagnostics.correlograms import (
    MOST_REGRESSION_LAGS,
    PAIRS_ONLY,
    UNBROKEN_ONLY,
    lag_count,
    lagged_correlations,
    prepared,
)
from models.diagnostics.findings import (
    Outcome,
    as_series,
    counted,
    gap_text,
    hedged_verdict,
    scaled,
    verdict,
)
from models.diagnostics.lags import lag_products, lagged_sums, regress, too_broken, usable_lags
from models.errors import ModelError
from models.result import Fit

_NEIGHBOURS_ONLY = "only neighbouring steps that are both observed are compared"
_CLUSTERING = (
    "Large departures cluster in time: there is an ARCH effect",
    "No evidence that large departures cluster in time",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class ByLag(Outcome):
    """A test run up to each of `lags`. The verdict is that of the last, as `detail` says."""

    lags: Ints
    statistics: Floats
    p_values: Floats


def ljung_box(
    values: ArrayLike, max_lag: int | None = None, *, fitted: int = 0, squares: bool = False
) -> ByLag:
    """`fitted` ARMA terms are taken from the degrees of freedom, so the lags start after them.

    With `squares` this is McLeod and Li's test.
    """
    task = "The Ljung-Box test"
    series = prepared(values, task, squares)
    most = lag_count(series, max_lag)
    if most <= fitted or max_lag is None:
        most = lag_count(series, max(most, fitted + 5))
    correlations, variances, _ = lagged_correlations(series, series, most, task)
    count = np.isfinite(series).sum()
    terms = correlations[1:] ** 2 / variances[1:] * (count + 2) / count
    statistics = np.cumsum(terms)[fitted:]
    if not len(statistics):
        raise ModelError(
            f"{task} needs more lags than the {fitted} fitted terms, and this record is too short "
            "for that. Fit fewer terms."
        )
    freedom = np.arange(1, len(statistics) + 1)
    plain = ("The values are autocorrelated", "No evidence of autocorrelation")
    return by_lag(
        "Ljung-Box" + " on squares" * squares,
        f"The {'squares' if squares else 'values'} are uncorrelated in time.",
        _CLUSTERING if squares else plain,
        gap_text(series, PAIRS_ONLY),
        freedom + fitted,
        statistics,
        freedom,
        steadied=None if squares else steadied_sum(terms, series**2),
    )


def steadied_sum(terms: Floats, squares: Floats) -> float:
    """A portmanteau statistic from its terms at lag 1 and on, each less what it owes to large
    values that come together (Diebold, 1986). A season of the variance does that, as ARCH does."""
    known = np.isfinite(squares) * 1.0
    together, pairs = (lagged_sums(one, one, len(terms))[1:] for one in (squares, known))
    return float(np.sum(terms / np.maximum(together / pairs / np.nanmean(squares) ** 2, 1)))


def engle_arch(values: ArrayLike, max_lag: int | None = None) -> ByLag:
    """Engle's LM test: n R² of the squared departures from the mean on their own lags."""
    task = "Engle's ARCH test"
    squares = prepared(values, task, squares=True)
    wanted = min(lag_count(squares, max_lag), MOST_REGRESSION_LAGS)
    most = usable_lags(squares, wanted, task, share=0.5)
    statistics = np.array([_explained(sums) for _, sums in lag_products(squares, most)])[-2::-1]
    lags = np.arange(1, most + 1)
    null = "The variance does not depend on the size of earlier departures."
    gaps = gap_text(squares, UNBROKEN_ONLY)
    return by_lag("Engle's ARCH test", null, _CLUSTERING, gaps, lags, statistics, lags)


def sign_bias(values: ArrayLike) -> Outcome:
    """Engle and Ng's joint test, on standardised residuals: n R² of z² on the sign of the z before
    it, and on its size when negative and when positive."""
    task = "The sign bias test"
    series = as_series(values, task, least=20)
    series = series / np.nanstd(series)
    both = np.isfinite(series[1:] + series[:-1])
    if both.sum() < 15:
        raise too_broken(task)
    squares, before = as_series(series[1:][both] ** 2, f"{task} of the squares"), series[:-1][both]
    if not before.min() < 0 < before.max():
        raise ModelError(f"{task} needs values of both signs. Run it on a model's residuals.")
    sides = [before < 0, np.minimum(before, 0), np.maximum(before, 0)]
    columns = np.column_stack([scaled(squares), np.ones(len(before)), *sides])
    products = columns.T @ columns
    statistic, freedom = _explained(products), int(np.linalg.matrix_rank(products[1:, 1:])) - 1
    p_value = float(special.chdtrc(freedom, statistic))
    return Outcome(
        name="Sign bias",
        null="The sign and size of one shock say nothing about the size of the next.",
        verdict=verdict(
            p_value,
            "The sign or size of a shock foretells the size of the next; an asymmetric variance "
            "model may fit better",
            "No evidence that rises and falls act differently on what follows",
        ),
        gaps=gap_text(series, _NEIGHBOURS_ONLY),
        statistic=statistic,
        p_value=p_value,
        detail=f"{freedom} degrees of freedom",
    )


def runs(values: ArrayLike) -> Outcome:
    """Wald and Wolfowitz's test about the median. A negative z means long spells.

    It counts changes of side between observed neighbours, with their exact mean and variance
    under shuffling, so that no run is joined across a gap.
    """
    task = "The runs test"
    series = as_series(values, task)
    known, median = np.isfinite(series), np.nanmedian(series)
    # On a mostly dry record the median is the minimum, and the sides are then wet and dry.
    high = series > median if median == np.nanmin(series) else series >= median
    linked = known[1:] & known[:-1]
    links, chains = int(linked.sum()), int((linked[1:] & linked[:-1]).sum())
    n, above = int(known.sum()), int(high.sum())
    one = 2 * above * (n - above) / (n * (n - 1))
    two = 2 * one * (above - 1) * (n - above - 1) / ((n - 2) * (n - 3))
    variance = (links + chains) * one + (links * (links - 1) - 2 * chains) * two
    variance -= (links * one) ** 2
    if links < 5 or variance <= 0:
        raise too_broken(task)
    changes = int((linked & (high[1:] != high[:-1])).sum())
    z = float((changes - links * one) / np.sqrt(variance))
    p_value = float(2 * special.ndtr(-abs(z)))
    pattern = "come in longer spells" if z < 0 else "alternate more often"
    return Outcome(
        name="Runs test",
        null="High and low values follow each other at random.",
        verdict=verdict(
            p_value,
            f"High and low values {pattern} than chance gives",
            "No evidence against a random order",
        ),
        gaps=gap_text(series, _NEIGHBOURS_ONLY),
        statistic=z,
        p_value=p_value,
        detail=f"{changes:,} crossings of the median, {links * one:,.0f} expected",
    )


def arma_terms(fit: Fit, position: int = 0) -> int:
    """How many ARMA coefficients one series of a fit has: `fitted`, for the Ljung-Box test."""
    spec = fit.spec.of(position)
    (p, _, q), (seasonal_p, _, seasonal_q, _) = spec.each("arima")[0], spec.each("seasonal")[0]
    orders = {"ar": p, "ma": q, "sar": seasonal_p, "sma": seasonal_q}
    terms = {f"{kind}{lag + 1}" for kind, order in orders.items() for lag in range(order)}
    return len(terms - set(spec.omit))


def by_lag(
    name: str,
    null: str,
    words: tuple[str, str],
    gaps: str,
    lags: Ints,
    statistics: Floats,
    freedom: Ints,
    note: str = "",
    steadied: float | None = None,
) -> ByLag:
    """`steadied` is the last statistic, allowing for a variance that changes."""
    p_values = special.chdtrc(freedom, statistics)
    allowed = p_values[-1] if steadied is None else special.chdtrc(freedom[-1], steadied)
    return ByLag(
        name=name,
        null=null,
        verdict=hedged_verdict(p_values[-1], allowed, *words, rival="a changing variance"),
        gaps=gaps,
        note=note,
        statistic=float(statistics[-1]),
        p_value=float(p_values[-1]),
        detail=f"{counted(int(lags[-1]), 'lag')}, {counted(int(freedom[-1]), 'degree')} of freedom",
        lags=lags,
        statistics=statistics,
        p_values=p_values,
    )


def _explained(products: Floats) -> float:
    """n R², from X'X whose columns are the response, a constant and the rest."""
    count = products[1, 1]
    total = products[0, 0] - products[0, 1] ** 2 / count
    if total <= 1e-9 * products[0, 0]:
        return 0.0
    return float(count * max(1 - regress(products)[1] / total, 0))
