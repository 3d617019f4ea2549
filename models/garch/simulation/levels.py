"""From shocks to the transformed series: the seasonal variance factor, ARIMA and regressors."""

import graphlib
import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, compiled, copy_to_front
from models.errors import ModelError
from models.estimation.layout import numbered
from models.estimation.polynomials import decay_rate
from models.mean.arima import LagProduct, differencing_weights
from models.mean.settings import differences
from models.series.cycles import CORRELATION, LOG_VARIANCE, MEAN
from models.series.transforms import Transform
from models.simulation.drivers import Drivers

# The state of each step and series: the differenced series, its level, and the shock.
CHANGE, LEVEL, SHOCK = range(3)
_LARGEST, _LARGEST_LOG = 1e100, 100.0


class Equations(NamedTuple):
    """Series i has the lagged terms edges[i] to edges[i + 1]: `weights` on `parts` of the state.

    A row of `feedback` is a simulated series that acts as a regressor: target, side, source, delay,
    weight, least value, and the source's and the regressor's transforms.
    """

    order: Ints
    constants: Floats
    edges: Ints
    parts: Ints
    lags: Ints
    weights: Floats
    feedback: Floats


class Levels:
    def __init__(self, drivers: Drivers) -> None:
        self.fit, self.drivers = drivers.fit, drivers
        self.mu = np.array([drivers.estimate(i, "mu") for i in range(len(self.fit.series))])
        terms, constants = [], []
        self.differenced, self.memory = [], []
        for i in range(len(self.mu)):
            own, ar, differencing = self._terms(i)
            terms.append(own)
            constants.append(self.mu[i] * (1 - ar.sum()))
            self.differenced.append(len(differencing) > 1)
            self.memory.append(ar)
        parts, lags, weights = np.array([t for own in terms for t in own]).reshape(-1, 3).T
        self.lead = int(lags.max(initial=1))
        self.equations = Equations(
            self._order(),
            np.array(constants),
            np.cumsum([0, *map(len, terms)]),
            parts.astype(np.int64),
            lags.astype(np.int64),
            weights.copy(),
            self._feedback(),
        )

    def decay_rate(self) -> float:
        """The share of a departure from the mean that the slowest series keeps for one step."""
        return max(decay_rate(ar) for ar in self.memory)

    def filter(self, driven: Floats) -> Floats:
        """The state through the record, led by `lead` rows. A gap takes its expectation."""
        start, shocks = self.resting(0), np.nan_to_num(self.fit.residuals)
        unscaled = driven * (np.arange(2) == MEAN)
        alone = self.equations._replace(feedback=self.equations.feedback[:0])
        observed = self.fit.observed.copy()
        return _run(shocks[None].copy(), unscaled, start, observed, self._shares(), *alone)[2]

    def _shares(self) -> Floats:
        """(T, k): how much of a surprise in the level belongs to that step's own change.

        A series differenced step by step made its move across a gap over all the gap's steps.
        """
        steps = np.arange(len(self.fit.index))[:, None]
        seen = np.maximum.accumulate(np.where(np.isnan(self.fit.observed), -1, steps))
        shares = 1 / (steps - np.vstack([np.full(len(self.mu), -1), seen[:-1]]))
        stepwise = [d > 0 for _, d, _ in self.fit.spec.each("arima")]
        return np.ascontiguousarray(np.where(stepwise, shares, 1.0))

    def run(
        self, shocks: Floats, driven: Floats, start: Floats, pinned: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The series and each shock's seasonal factor, which `shocks` is scaled by in place.

        `pinned` fixes the levels of the first steps, where it is not NaN.
        """
        pinned = np.empty((0, len(self.mu))) if pinned is None else pinned
        return _run(shocks, driven, start, pinned, np.zeros(pinned.shape), *self.equations)[:2]

    def resting(self, first: int) -> Floats:
        """A state with no shocks behind step `first`."""
        start = np.zeros((self.lead, len(self.mu), 3))
        levels = self.opening(first - self.lead, self.lead)
        start[:, :, CHANGE], start[:, :, LEVEL] = self.mu, np.where(np.isnan(levels), 0, levels)
        return start

    def opening(self, first: int, count: int) -> Floats:
        """Levels before the record for differenced series: the first seen in each season."""
        levels = np.full((count, len(self.mu)), np.nan)
        for i in np.flatnonzero(self.differenced):
            _, seasonal, _, period = self.fit.spec.each("seasonal")[i]
            period, observed = period if seasonal else 1, self.fit.observed[:, i]
            seen = np.flatnonzero(np.isfinite(observed))[::-1]
            cycle = np.full(period, observed[seen[-1]] if len(seen) else 0.0)
            cycle[seen % period] = observed[seen]
            levels[:, i] = cycle[(first + np.arange(count)) % period]
        return levels

    def responses(self, steps: int) -> Floats:
        """(steps, k): how much of a shock is in each series so many steps later."""
        k = len(self.mu)
        impulse, start = np.zeros((1, steps, k)), np.zeros((self.lead, k, 3))
        impulse[0, 0] = 1
        bare = self.equations._replace(constants=np.zeros(k), feedback=self.equations.feedback[:0])
        free = np.empty((0, k))
        return _run(impulse, np.zeros((1, steps, k, 2)), start, free, free, *bare)[0][0]

    def _terms(self, position: int) -> tuple[list[tuple[int, int, float]], Floats, Floats]:
        """Each (part, lag, weight), the AR weights by lag, and the differencing polynomial."""
        (p, _, q) = self.fit.spec.each("arima")[position]
        big_p, _, big_q, period = self.fit.spec.each("seasonal")[position]
        terms, ar = [], np.zeros(p + big_p * period)
        for part, stem, order, seasonal in ((CHANGE, "ar", p, big_p), (SHOCK, "ma", q, big_q)):
            product = LagProduct(order, seasonal, period, -1 if part == CHANGE else 1)
            names = numbered(stem, order) + numbered(f"s{stem}", seasonal)
            weights = product.expand(np.array([self.drivers.estimate(position, n) for n in names]))
            terms += [(part, *term) for term in zip(product.lags, weights, strict=True)]
            if part == CHANGE:
                np.add.at(ar, product.lags - 1, weights)
        differencing = differencing_weights(differences(self.fit.spec.of(position)))
        terms += [(LEVEL, lag, -differencing[lag]) for lag in np.flatnonzero(differencing)[1:]]
        return terms, ar, differencing

    def _order(self) -> Ints:
        """A series comes after those that drive it within the step."""
        needs: dict[int, set[int]] = {i: set() for i in range(len(self.mu))}
        for term in self.drivers.terms:
            if term.source is not None and not term.delay:
                needs[term.target].add(term.source)
        try:
            return np.array(list(graphlib.TopologicalSorter(needs).static_order()))
        except graphlib.CycleError:
            raise ModelError(
                "These series are regressors of each other at the same step, so neither can be "
                "simulated first. Give one of those regressors a lag of 1 or more."
            ) from None

    def _feedback(self) -> Floats:
        rows = []
        for term in self.drivers.terms:
            if term.source is not None and term.side != CORRELATION:
                values = self.fit.values[:, term.source]
                least = np.nanmin(values) if term.transform.kind != "none" else -np.inf
                codes = (*_coded(self.fit.transforms[term.source]), *_coded(term.transform))
                where = (term.target, term.side, term.source, term.delay)
                rows.append((*where, term.weight, least, *codes))
        return np.array(rows, dtype=float).reshape(-1, 12)


def _coded(transform: Transform) -> tuple[float, float, float]:
    return {"none": 0, "sqrt": 1}.get(transform.kind, 2), transform.offset, transform.power


@compiled
def _as_regressor(level: float, row: Floats) -> float:
    """`Transform.invert` of the source, then `Transform.apply` of the regressor."""
    kind, offset, power = row[6], row[7], row[8]
    if kind == 1:
        level = max(level, 0.0) ** 2
    elif kind == 2:
        level = math.exp(level) if power == 0 else max(1 + power * level, 1e-12) ** (1 / power)
    value = min(max(level - offset, row[5]), _LARGEST)
    if row[9] == 0:
        return value
    return math.sqrt(value + row[10]) if row[9] == 1 else math.log(max(value + row[10], 1e-300))


@compiled
def _run(
    shocks: Floats,
    driven: Floats,
    start: Floats,
    pinned: Floats,
    shares: Floats,
    order: Ints,
    constants: Floats,
    edges: Ints,
    parts: Ints,
    lags: Ints,
    weights: Floats,
    feedback: Floats,
) -> tuple[Floats, Floats, Floats]:
    """The levels, the seasonal factors, and the last path's state.

    The differenced series takes up `shares` of what it would need to reach the `pinned` levels.
    """
    (paths, steps, k), lead = shocks.shape, len(start)
    state = np.empty((lead + steps, k, 3))
    levels, factors = np.empty(shocks.shape), np.empty(shocks.shape)
    copy_to_front(state, start)
    for n in range(paths):
        row = n if len(driven) > 1 else 0
        for t in range(steps):
            for i in order:
                change, log_variance = constants[i] + driven[row, t, i, MEAN], 0.0
                for f in range(len(feedback)):
                    if feedback[f, 0] == i and t >= feedback[f, 3]:
                        source = levels[n, t - int(feedback[f, 3]), int(feedback[f, 2])]
                        push = feedback[f, 4] * _as_regressor(source, feedback[f])
                        if feedback[f, 1] == MEAN:
                            change += push
                        else:
                            log_variance += push
                log_variance += driven[row, t, i, LOG_VARIANCE]
                factor = math.exp(min(log_variance, _LARGEST_LOG) / 2) if log_variance else 1.0
                shock, carried = shocks[n, t, i] * factor, 0.0
                for j in range(edges[i], edges[i + 1]):
                    term = weights[j] * state[lead + t - lags[j], i, parts[j]]
                    if parts[j] == LEVEL:
                        carried += term
                    else:
                        change += term
                change = min(max(change + shock, -_LARGEST), _LARGEST)
                level = change + carried
                if t < len(pinned) and not np.isnan(pinned[t, i]):
                    level = pinned[t, i]
                    change += shares[t, i] * (level - carried - change)
                now = lead + t
                state[now, i, CHANGE], state[now, i, LEVEL] = change, level
                state[now, i, SHOCK] = shocks[n, t, i] = shock
                levels[n, t, i], factors[n, t, i] = level, factor
    return levels, factors, state
