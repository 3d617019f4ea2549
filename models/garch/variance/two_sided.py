"""The recursion that GARCH, threshold GARCH and power GARCH share.

    g_t = omega + sum up_i p_{t-i} + sum down_i n_{t-i} + sum beta_j g_{t-j}

p and n are the size of a positive and of a negative shock. In a gap they are their expectations,
`moments` times g. Before the first step, (p, n, g) are `before`.
"""

from typing import Any

import numpy as np

from models.arrays import Flags, Floats, compiled, copy_to_front, unsigned
from models.garch.model import Model
from models.garch.variance.forward import Forward, History


@compiled
def recur(
    omega: float,
    up: Floats,
    down: Floats,
    beta: Floats,
    size: Floats,
    shocks: Floats,
    known: Flags,
    moments: Floats,
    before: Floats,
    floor: float,
    ceiling: float,
) -> Floats:
    """Rows p, n and g, each led by as many pre-sample values as the longest lag."""
    lead = max(len(up), len(beta))
    state = np.empty((3, lead + len(size)))
    p, n, g = state[0], state[1], state[2]
    p[:lead], n[:lead], g[:lead] = before[0], before[1], before[2]
    p_now, n_now, g_now = p[lead:], n[lead:], g[lead:]
    first_up, first_down, first_beta = up[0], down[0], beta[0] if len(beta) else 0.0
    rise, fall, value = before[0], before[1], before[2]
    for t in range(len(size)):
        news = omega + first_up * rise + first_down * fall
        if lead > 1:
            for i in range(1, len(up)):
                earlier = unsigned(lead + t - 1 - i)
                news += up[i] * p[earlier] + down[i] * n[earlier]
            for j in range(1, len(beta)):
                news += beta[j] * g[unsigned(lead + t - 1 - j)]
        value = news + first_beta * value
        rise = size[t] * (shocks[t] > 0)
        fall = size[t] - rise
        if not (floor < value < ceiling and known[t]):
            value = ceiling if value >= ceiling else value if value > floor else floor
            if not known[t]:
                rise, fall = moments[0] * value, moments[1] * value
        p_now[t], n_now[t], g_now[t] = rise, fall, value
    return state


@compiled
def recur_adjoint(
    along_g: Floats,
    state: Floats,
    up: Floats,
    down: Floats,
    beta: Floats,
    shocks: Floats,
    known: Flags,
    moments: Floats,
    floor: float,
    ceiling: float,
) -> tuple[float, Floats, Floats, Floats, Floats, Floats, Floats]:
    """Gradients along omega, up, down, beta, size, moments and before."""
    steps = len(along_g)
    lead = state.shape[1] - steps
    p, n, g = state[0], state[1], state[2]
    total, along_size = np.zeros(steps + lead), np.empty(steps)
    along_moments, along_before = np.zeros(2), np.zeros(3)
    along_up, along_down, along_beta = np.empty(len(up)), np.empty(len(up)), np.empty(len(beta))
    first_up, first_down, first_beta = up[0], down[0], beta[0] if len(beta) else 0.0
    g_now, value, along_omega = g[lead:], 0.0, 0.0
    for back in range(steps):
        t = unsigned(steps - 1 - back)
        along_p, along_n, direct = first_up * value, first_down * value, along_g[t]
        if lead > 1:
            for i in range(1, len(up)):
                later = total[unsigned(steps - back + i)]
                along_p, along_n = along_p + up[i] * later, along_n + down[i] * later
            for j in range(1, len(beta)):
                direct += beta[j] * total[unsigned(steps - back + j)]
        value = direct + first_beta * value
        along_size[t] = along_n + (along_p - along_n) * (shocks[t] > 0)
        if not (floor < g_now[t] < ceiling and known[t]):
            if not known[t]:
                along_size[t] = 0.0
                value += moments[0] * along_p + moments[1] * along_n
                along_moments[0] += along_p * g_now[t]
                along_moments[1] += along_n * g_now[t]
            if not floor < g_now[t] < ceiling:
                value = 0.0
        total[t] = value
        along_omega += value
    own, early = total[:steps], 0.0
    for i in range(lead):
        first, early = lead - 1 - i, early + total[i]
        if i < len(up):
            along_up[i] = np.dot(own, p[first : first + steps])
            along_down[i] = np.dot(own, n[first : first + steps])
            along_before[0] += up[i] * early
            along_before[1] += down[i] * early
        if i < len(beta):
            along_beta[i] = np.dot(own, g[first : first + steps])
            along_before[2] += beta[i] * early
    return along_omega, along_up, along_down, along_beta, along_size, along_moments, along_before


class TwoSided(Forward):
    """`weights` are omega, up, down and beta; `size` is the power and the rounding."""

    def __init__(
        self,
        model: Model,
        weights: tuple[float, Floats, Floats, Floats],
        size: tuple[float, float],
        moments: Floats,
        history: History,
    ) -> None:
        super().__init__(model, history)
        self.weights, self.moments = weights, moments
        self.power, self.width = size[0], size[1] * float(self.spread)

    def run(self, origin: int, z: Floats) -> Floats:
        return _run_forward(
            z, self._start(origin), *self.weights, self.power, self.width, self.limits
        )

    def expected(self, origin: int, steps: int) -> Floats | None:
        if self.power != 2:
            return None
        omega, up, down, beta = self.weights
        state = np.vstack([self._start(origin), np.empty((steps, 3))])
        for t in range(self.lead, len(state)):
            rises, falls, past = state[t - 1 :: -1].T
            value = omega + up @ rises[: len(up)] + down @ falls[: len(up)]
            value += beta @ past[: len(beta)]
            state[t] = np.clip(value, *self.limits) * np.append(self.moments, 1)
        return state[self.lead :, 2]

    def _start(self, origin: int) -> Floats:
        shocks, variance = self.recent(origin)
        powered = variance ** (self.power / 2)
        sides = np.maximum(np.outer(shocks, [1, -1]), 0) ** self.power
        if self.width:
            sides *= left_by_rounding(shocks**2, self.width, self.power)[:, None]
        expected = np.outer(powered, self.moments)
        return np.column_stack([np.where(np.isnan(sides), expected, sides), powered])


@compiled
def left_by_rounding(square: Any, width: float, power: float) -> Any:
    """The share of |e|^power that rounding leaves, for one e^2 or an array."""
    return (square / (square + width * width)) ** (1 - power / 2)


@compiled
def _run_forward(
    z: Floats,
    start: Floats,
    omega: float,
    up: Floats,
    down: Floats,
    beta: Floats,
    power: float,
    width: float,
    limits: Floats,
) -> Floats:
    """Variances under GARCH, TGARCH and PGARCH. The state is (rise, fall, sigma), each ^power."""
    lead, steps = len(start), z.shape[1]
    state, variance = np.empty((lead + steps, 3)), np.empty(z.shape)
    copy_to_front(state, start)
    floor, ceiling = limits[0] ** (power / 2), limits[1] ** (power / 2)
    for n in range(len(z)):
        for t in range(lead, lead + steps):
            value = omega
            for i in range(len(up)):
                value += up[i] * state[t - 1 - i, 0] + down[i] * state[t - 1 - i, 1]
            for j in range(len(beta)):
                value += beta[j] * state[t - 1 - j, 2]
            value = min(max(value, floor), ceiling)
            shock = z[n, t - lead]
            if power == 2:
                variance[n, t - lead], size = value, value * shock * shock
            else:
                variance[n, t - lead], size = value ** (2 / power), value * abs(shock) ** power
                if width:
                    size *= left_by_rounding(variance[n, t - lead] * shock * shock, width, power)
            rise = size if shock > 0 else 0.0
            state[t, 0], state[t, 1], state[t, 2] = rise, size - rise, value
    return variance
