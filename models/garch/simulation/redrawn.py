"""Covariance paths of the observed record, under parameters drawn around the estimates."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Flags, Floats
from models.estimation.layout import BELOW_ONE
from models.garch.covariance.dcc import Dcc
from models.garch.covariance.linear import LinearModel
from models.garch.likelihood import SystemLikelihood
from models.result import Fit

_FEWEST_BLOCKS = 20


def covariance_draws(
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
            record.average = weights[:, None]
        yield likelihood.shocks(theta)[1]


def _block_weights(counted: Flags, memory: float, generator: np.random.Generator) -> Floats:
    """DCC's mean correlation is an average, not a parameter, so its error is drawn by giving
    random weights to blocks of the record that outlast the correlation's memory."""
    steps = int(counted.sum())
    length = int(np.clip(5 / (1 - min(memory, BELOW_ONE)), 1, max(steps // _FEWEST_BLOCKS, 1)))
    blocks = (np.cumsum(counted) + generator.integers(length)) // length
    weights = generator.exponential(size=blocks[-1] + 1)[blocks] * counted
    return weights / weights.sum()


def _root(covariance: Floats) -> Floats:
    """R with RR' = covariance, which is singular where a parameter is on a bound."""
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    scale = np.where(errors > 0, errors, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return errors[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
