"""The covariance of the estimates: robust (sandwich), Hessian or outer-product."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import Flags, Floats
from models.estimation.layout import Layout
from models.estimation.optimum import FLAT, Optimum
from models.result import Parameter

_NOISE = 1e-6


@dataclass(frozen=True)
class Estimate:
    """Estimates on scaled data, with their covariance."""

    theta: Floats
    covariance: Floats
    pinned: Flags
    undetermined: Flags
    converged: bool


def estimate_from(optimum: Optimum, kind: str) -> Estimate:
    inverse, undetermined = inverse_information(optimum, kind)
    if kind == "robust":
        influence = inverse @ optimum.scores
        inverse = influence @ influence.T
    return Estimate(optimum.theta, inverse, optimum.pinned, undetermined, optimum.converged)


def inverse_information(optimum: Optimum, kind: str) -> tuple[Floats, Flags]:
    """The inverse along the free directions, and the parameters that lie along flat ones."""
    information = optimum.scores @ optimum.scores.T if kind == "opg" else optimum.information
    values, vectors = np.linalg.eigh(optimum.free.T @ information @ optimum.free)
    directions = optimum.free @ vectors
    # At a converged optimum, a curvature of the wrong sign is noise from smoothing corners. Its
    # size still limits the error of the parameters that move little along it.
    noisy = (values < -_NOISE) & optimum.converged
    usable = (values > FLAT) | noisy
    weight = directions**2
    undetermined = weight[:, ~usable].sum(axis=1) > 1e-3 * weight.sum(axis=1)
    inverse = (directions[:, usable] / np.abs(values[usable])) @ directions[:, usable].T
    undetermined |= weight[:, noisy] @ (1 / -values[noisy]) > inverse.diagonal() / 2
    return inverse, undetermined & ~optimum.pinned


def reported(
    estimate: Estimate, layout: Layout, report: Callable[[Floats], Floats]
) -> tuple[dict[str, Parameter], Floats]:
    """Parameters and their covariance in the user's units, by the delta method."""
    theta = estimate.theta
    steps = 1e-6 * np.maximum(np.abs(theta), layout.size)
    slopes = np.array([report(theta + s) - report(theta - s) for s in np.diag(steps)]).T
    slopes /= 2 * steps
    covariance = slopes @ estimate.covariance @ slopes.T
    params = {}
    for i, (name, value) in enumerate(layout.named(report(theta)).items()):
        known = not (estimate.pinned[i] or estimate.undetermined[i])
        se = float(np.sqrt(covariance[i, i])) if known and 0 < covariance[i, i] < np.inf else None
        params[name] = Parameter(value, se, bool(estimate.pinned[i]))
    return params, covariance
