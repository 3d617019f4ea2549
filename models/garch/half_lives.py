"""How long a shock to a variance or covariance lasts, at any order.

Persistence is a sum over lags, and is the rate of fading only at order 1,1. A second beta slows
the fading, and a negative second alpha takes most of a shock back at once.
"""

import math
from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.estimation.polynomials import added_by_lag, decay_rate, shock_weights
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.linear import LinearModel
from models.garch.variance import VARIANCE_MODELS
from models.result import NEVER_FADES, Fit, Persistence

_HALF_LIVES_FOLLOWED = 20


def with_half_lives(fit: Fit) -> Fit:
    timed = (replace(one, half_life=_half_life(fit, one)) for one in fit.persistence)
    return replace(fit, persistence=tuple(timed))


def _at_rate(rate: float) -> float | None:
    if not abs(rate) < NEVER_FADES:
        return None
    return math.log(0.5) / math.log(abs(rate)) if rate else 0.0


def _half_life(fit: Fit, one: Persistence) -> float | None:
    if not one.fades or one.kind == "correlation":
        return _at_rate(one.value)
    kind = COVARIANCE_MODELS.get(fit.spec.model)
    if kind and isinstance(model := kind(fit.spec), LinearModel):
        form = model.form_of(fit.estimates)
        if one.kind == "system":
            return _at_rate(_slowest_mode(added_by_lag(form.a, form.b)))
        if not model.is_diagonal:
            return None
        cell = model.cells.at[fit.series.index(one.series[0]), fit.series.index(one.series[-1])]
        news = form.a[:, cell, cell]
        return _halving(news, added_by_lag(news, form.b[:, cell, cell]))
    return _own(fit, one) if one.value else 0.0


def _own(fit: Fit, one: Persistence) -> float | None:
    spec, prefix = fit.spec.of(fit.series.index(one.series[0])), ""
    if len(fit.series) > 1:
        # Within a joint model, a variance takes its shocks' moments from the normal law.
        spec, prefix = replace(spec, dist="normal"), f"{one.series[0]}."
    model, estimates = VARIANCE_MODELS[spec.model](spec), fit.estimates
    theta = np.array([estimates[prefix + slot.name] for slot in model.slots])
    shape = np.array([estimates[slot.name] for slot in model.law.slots])
    return _halving(*model.shock_response(theta, shape))


def _halving(news: Floats, memory: Floats) -> float | None:
    """Of the response r[k] = news[k] + sum memory[i] r[k - 1 - i]."""
    slowest = _at_rate(decay_rate(memory))
    if slowest is None or not news.any() or max(len(news), len(memory)) == 1:
        return slowest
    quiet = np.zeros(int(_HALF_LIVES_FOLLOWED * (slowest + 1)))
    response = np.abs(shock_weights(np.concatenate([news, quiet]), np.ascontiguousarray(memory)))
    half = response.max() / 2
    last = int(np.flatnonzero(response[:-1] > half)[-1])
    above, below = response[last : last + 2]
    return last + (float(np.log(half / above) / np.log(below / above)) if below else 0.0)


def _slowest_mode(lags: Floats) -> float:
    count, size, _ = lags.shape
    companion = np.eye(count * size, k=-size)
    companion[:size] = np.hstack(list(lags))
    return float(np.abs(np.linalg.eigvals(companion)).max())
