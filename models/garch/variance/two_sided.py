"""The recursion that GARCH, threshold GARCH and power GARCH share.

    g_t = omega + sum up_i p_{t-i} + sum down_i n_{t-i} + sum beta_j g_{t-j}

p and n are the size of a positive and of a negative shock. In a gap they are their expectations,
`moments` times g. Before the first step, (p, n, g) are `before`.
"""

import numpy as np

from models.arrays import Flags, Floats, compiled, unsigned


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
