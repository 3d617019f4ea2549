"""A band on the correlation path, from the paths of parameters drawn around the estimates."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats
from models.errors import ModelError
from models.estimation.layout import BELOW_ONE
from models.fitting import numerics
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.dcc import Dcc
from models.garch.covariance.linear import LinearModel
from models.garch.fit_warnings import CAUTIOUS_GAPS
from models.garch.fitting import build_likelihood
from models.garch.likelihood import SystemLikelihood
from models.result import Fit
from models.series.sample import build_sample

_FEWEST_DRAWS = 39
_TRIES_PER_DRAW = 5
_FEWEST_BLOCKS = 20


@dataclass(frozen=True, eq=False)
class Band:
    """95 % limits at each step. `refused` counts further draws that gave no valid path."""

    lower: Floats
    upper: Floats
    draws: int
    refused: int


def correlation_band(
    fit: Fit, frame: pd.DataFrame, first: int = 0, second: int = 1, draws: int = 399, seed: int = 0
) -> Band:
    """`frame` is the data of the fit. The band holds step by step, and takes the model as true."""
    if fit.spec.model not in COVARIANCE_MODELS:
        raise ModelError("A correlation band needs a covariance model, such as DCC or BEKK.")
    if not fit.converged:
        raise ModelError("The fit did not converge, so its standard errors can give no band.")
    with numerics():
        likelihood = build_likelihood(build_sample(frame, fit.spec), CAUTIOUS_GAPS in fit.warnings)
        assert isinstance(likelihood, SystemLikelihood)
        unscored = likelihood.margins[0].first
        paths = np.empty((len(fit.index) - unscored, draws), dtype=np.float32)
        kept = refused = 0
        drawn = _covariances(fit, likelihood, np.random.default_rng(seed))
        for covariance in islice(drawn, _TRIES_PER_DRAW * draws):
            path = None if covariance is None else _correlation(covariance, first, second)
            if path is None:
                refused += 1
                continue
            paths[:, kept] = path
            kept += 1
            if kept == draws:
                break
    if kept < min(_FEWEST_DRAWS, draws):
        raise ModelError(
            "Nearly all parameters close to these estimates give no valid variance, so there is "
            "no band. BEKK and DCC are valid by construction."
        )
    # Weibull's plotting positions leave 2.5 % outside each limit, however few the draws.
    limits = np.quantile(paths[:, :kept], [0.025, 0.975], axis=1, method="weibull")
    lower, upper = np.pad(limits.astype(float), ((0, 0), (unscored, 0)), mode="edge")
    return Band(lower, upper, kept, refused)


def _covariances(
    fit: Fit, likelihood: SystemLikelihood, generator: np.random.Generator
) -> Iterator[Floats | None]:
    """Endless paths (T, k, k); None for a draw under which the correlation has no level."""
    layout, model, record = likelihood.layout, likelihood.model, likelihood.record
    estimates = layout.vector(fit.estimates)
    centre, root = likelihood.absorb(estimates), _root(fit.param_covariance)
    # The units of omega can depend on other parameters, so a draw goes to the scaled data along
    # the tangent. A linear model has no tangent where the root of W is singular, and needs none.
    reach = 1.0 if isinstance(model, LinearModel) else 1e-5
    memory = fit.estimates.get("dcc.a", 0) + fit.estimates.get("dcc.b", 0)
    while True:
        moved = likelihood.absorb(estimates + reach * root @ generator.standard_normal(len(root)))
        theta = layout.clip(centre + (moved - centre) / reach)
        if isinstance(model, Dcc):
            values = layout.named(theta)
            if values["dcc.a"] + values["dcc.b"] > 1:
                yield None
                continue
            weights = _block_weights(record.together, memory, generator)
            record.average = np.outer(weights, np.ones(model.cells.count))
        yield likelihood.shocks(theta)[1]


def _block_weights(counted: Flags, memory: float, generator: np.random.Generator) -> Floats:
    """DCC's mean correlation is an average, not a parameter, so its error is drawn by giving
    random weights to blocks of the record that outlast the correlation's memory."""
    steps = int(counted.sum())
    length = int(np.clip(5 / (1 - min(memory, BELOW_ONE)), 1, max(steps // _FEWEST_BLOCKS, 1)))
    blocks = (np.cumsum(counted) + generator.integers(length)) // length
    weights = generator.exponential(size=blocks[-1] + 1)[blocks] * counted
    return weights / weights.sum()


def _correlation(covariance: Floats, first: int, second: int) -> Floats | None:
    one, other = covariance[:, first, first], covariance[:, second, second]
    path = covariance[:, first, second] / (np.sqrt(one) * np.sqrt(other))
    return np.clip(path, -1, 1) if np.isfinite(path).all() else None


def _root(covariance: Floats) -> Floats:
    """R with RR' = covariance, which is singular where a parameter is on a bound."""
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    scale = np.where(errors > 0, errors, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return errors[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
