"""Synthetic records and forecasts from a CARMA fit, with no warm-up."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, special

from models.arrays import Floats, compiled
from models.carma.kalman import Filtered, System, run_filter
from models.carma.likelihood import Likelihood
from models.carma.terms import Terms
from models.errors import ModelError
from models.result import Fit
from models.series import timeaxis
from models.series.transforms import Transform

MOST_VALUES = 100_000_000
# The variance, in squared shocks, that stands for "unknown" levels before a differenced record.
_DIFFUSE = 1e8


@dataclass(frozen=True, eq=False)
class CarmaForecast:
    """The normal law of the transformed series at each step ahead: (H, k) and (H, k, k)."""

    index: pd.Index
    mean: Floats
    covariance: Floats
    transforms: tuple[Transform, ...]

    def quantile(self, level: float) -> Floats:
        """(H, k), in the file's units."""
        deviation = np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))
        return _in_file_units(self.mean + special.ndtri(level) * deviation, self.transforms)


def forecast_carma(fit: Fit, steps: int) -> CarmaForecast:
    """The exact forecast after the fit's last step, even where a record stops before it."""
    _check_request(steps, 1, len(fit.series) ** 2)
    model, theta = _extended(fit, fit.observed, steps)
    filtered, trend = _filter_levels(model, theta, fit.observed, ahead=steps)
    return CarmaForecast(
        timeaxis.axis(fit.index[-1], fit.step, steps + 1)[1:],
        (filtered.predicted + trend)[-steps:] * model.scales,
        filtered.covariance[-steps:] * np.outer(model.scales, model.scales),
        fit.transforms,
    )


def simulate_carma(
    fit: Fit,
    steps: int | None = None,
    records: int = 1,
    seed: int | np.random.Generator | None = 0,
    shocks: str | Floats = "normal",
    from_end: bool = False,
) -> Floats:
    """(records, steps, k) in the file's units; `steps` defaults to the length of the fit.

    Records start on the fit's first date from the stationary law, a differenced series from its
    first observed levels. With `from_end` they continue the record instead. `shocks` is "normal",
    "resample" (whole steps of the residuals), or an array of the result's shape, uncorrelated and
    of unit variance. The state before the first step is always drawn from its normal law.
    """
    steps = len(fit.index) if steps is None else steps
    _check_request(steps, records, len(fit.series))
    generator = np.random.default_rng(seed)
    past = fit.observed if from_end else fit.observed[:0]
    model, theta = _extended(fit, past, steps)
    mean, log_spread = model.seasons(theta)
    if from_end:
        filtered, trend = _filter_levels(model, theta, past, ahead=0)
    else:
        system, lead = model.system(theta), slice(model.lead)
        start = model.start(system, log_spread)
        filtered, trend = run_filter(system, model.target[lead], log_spread[lead], start), mean

    variances, axes = np.linalg.eigh(filtered.state_covariance)
    draws = generator.standard_normal((records, len(variances)))
    states = filtered.state + (draws * np.sqrt(np.maximum(variances, 0))) @ axes.T
    paths = _shocks(fit, shocks, (records, steps, len(fit.series)), generator)
    paths = paths @ np.linalg.cholesky(filtered.system.sigma).T
    paths *= np.exp(log_spread[-steps:])
    _drive(paths, states, *filtered.system[:3])
    paths += trend[-steps:]
    paths *= model.scales
    if not from_end:
        for i, terms in enumerate(model.terms):
            if len(terms.differencing) > 1:
                before = _first_levels(fit.observed[:, i], terms)
                paths[:, :, i] = _integrate(paths[:, :, i], terms.differencing, before)
    return _in_file_units(paths, fit.transforms)


def _extended(fit: Fit, past: Floats, steps: int) -> tuple[Likelihood, Floats]:
    return Likelihood.of_fit(fit, np.vstack([past, np.full((steps, len(fit.series)), np.nan)]))


def _filter_levels(
    model: Likelihood, theta: Floats, observed: Floats, ahead: int
) -> tuple[Filtered, Floats]:
    """The filter with differencing moved into the AR side, and the path taken off the levels.

    Unlike the differences, the levels still tell where a series is after a gap.
    """
    stationary, (trend, log_spread) = model.system(theta), model.seasons(theta)
    levels = np.full((model.lead + len(observed) + ahead, len(model.terms)), np.nan)
    levels[model.lead : model.lead + len(observed)] = observed / model.scales
    ars, loadings, embeddings, unknowns = [], [], [], []
    for i, (terms, own) in enumerate(zip(model.terms, model.layout.split(theta), strict=False)):
        ar_side, ma_side = terms.polynomials(own)
        whole, order = np.convolve(ar_side, terms.differencing), len(terms.differencing) - 1
        size = max(len(whole) - 1, len(ma_side))
        ars.append(np.pad(-whole[1:], (0, size + 1 - len(whole))))
        loadings.append(np.pad(ma_side, (0, size - len(ma_side))))
        embeddings.append(np.eye(size, terms.size))
        unknown = np.zeros((size, order))
        for j in range(order):
            unknown[j : j + len(ar_side), j] = ar_side
        unknowns.append(unknown @ unknown.T)
        if order:
            trend[:, i] = _integrate(trend[None, :, i], terms.differencing, np.zeros(order))[0]
            offsets = levels[:, i] - trend[: len(levels), i]
            trend[:, i] += offsets[np.isfinite(offsets)][0]
    embedding = linalg.block_diag(*embeddings)
    start = embedding @ model.start(stationary, log_spread) @ embedding.T
    start += _DIFFUSE * linalg.block_diag(*unknowns)
    edges = np.cumsum([0, *map(len, ars)])
    system = System(edges, np.concatenate(ars), np.concatenate(loadings), stationary.sigma)
    rows = slice(len(levels))
    return run_filter(system, levels - trend[rows], log_spread[rows], start), trend


def _integrate(changes: Floats, differencing: Floats, before: Floats) -> Floats:
    """Undo differencing along the rows of `changes`, from the levels `before`, oldest first."""
    from scipy import signal

    memory = signal.lfiltic([1.0], differencing, before[::-1])
    return signal.lfilter([1.0], differencing, changes, zi=np.tile(memory, (len(changes), 1)))[0]


def _first_levels(observed: Floats, terms: Terms) -> Floats:
    """The earliest unbroken run of levels that ends in the season just before the first step."""
    order = len(terms.differencing) - 1
    for first in range(-order % terms.period, len(observed) - order + 1, terms.period):
        if np.isfinite(observed[first : first + order]).all():
            return observed[first : first + order]
    raise ModelError(
        f"“{terms.spec.series[0]}” has no unbroken run of {order} values to start a differenced "
        "record from. Fill its short gaps, or use harmonics in place of differencing."
    )


def _shocks(
    fit: Fit, source: str | Floats, shape: tuple[int, int, int], generator: np.random.Generator
) -> Floats:
    if not isinstance(source, str):
        given = np.asarray(source, dtype=float)
        if given.shape != shape or not np.isfinite(given).all():
            raise ModelError(
                f"The shocks must be numbers in an array of shape {shape}: records, steps, series."
            )
        return given
    if source == "normal":
        return generator.standard_normal(shape)
    if source != "resample":
        raise ModelError(f"The shocks are “normal”, “resample” or an array; got {source!r}.")
    rows = fit.scored.all(axis=1)
    if rows.sum() <= 2 * shape[2]:
        raise ModelError("Too few steps have every series to resample from. Use normal shocks.")
    roots = np.linalg.cholesky(fit.covariance[rows])
    pool = np.linalg.solve(roots, fit.residuals[rows, :, None])[:, :, 0]
    pool -= pool.mean(axis=0)
    pool = np.linalg.solve(np.linalg.cholesky(pool.T @ pool / len(pool)), pool.T).T
    return pool[generator.integers(len(pool), size=shape[:2])]


@compiled
def _drive(paths: Floats, states: Floats, edges: np.ndarray, ar: Floats, loading: Floats) -> None:
    """Turn shocks into values, in place."""
    for n in range(paths.shape[0]):
        for t in range(paths.shape[1]):
            for i in range(paths.shape[2]):
                head, shock = states[n, edges[i]], paths[n, t, i]
                for r in range(edges[i], edges[i + 1]):
                    later = states[n, r + 1] if r + 1 < edges[i + 1] else 0.0
                    states[n, r] = ar[r] * head + later + loading[r] * shock
                paths[n, t, i] = states[n, edges[i]]


def _in_file_units(values: Floats, transforms: tuple[Transform, ...]) -> Floats:
    for i, transform in enumerate(transforms):
        values[..., i] = transform.invert(values[..., i])
    return values


def _check_request(steps: int, records: int, width: int) -> None:
    if steps < 1 or records < 1:
        raise ModelError("Ask for at least one step and one record.")
    if steps * records * width > MOST_VALUES:
        raise ModelError(
            f"That makes more than {MOST_VALUES:,} values. Ask for fewer steps or fewer records."
        )
