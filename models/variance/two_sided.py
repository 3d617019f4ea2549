"""The recursion that GARCH, threshold GARCH and power GARCH share.

    g_t = omega + sum up_i p_{t-i} + sum down_i n_{t-i} + sum beta_j g_{t-j}

p and n are the size of a positive and of a negative shock. In a gap they are their expectations,
`moments` times g. Before the first step, (p, n, g) are `before`.
"""

import numpy as np

from models.arrays import Flags, Floats, compiled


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
    for t in range(len(size)):
        positive = size[t] if shocks[t] > 0 else 0.0
        p[t + lead], n[t + lead] = positive, size[t] - positive
    value, first_beta = before[2], beta[0] if len(beta) else 0.0
    for t in range(lead, lead + len(size)):
        news = omega
        for i in range(len(up)):
            news += up[i] * p[t - 1 - i] + down[i] * n[t - 1 - i]
        for j in range(1, len(beta)):
            news += beta[j] * g[t - 1 - j]
        value = news + first_beta * value
        if not floor < value < ceiling:
            value = ceiling if value >= ceiling else floor
        g[t] = value
        if not known[t - lead]:
            p[t], n[t] = moments[0] * value, moments[1] * value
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
    total = np.zeros(steps + 2 * lead)
    along_size, along_moments, along_before = np.zeros(steps), np.zeros(2), np.zeros(3)
    value, first_beta = 0.0, beta[0] if len(beta) else 0.0
    for t in range(steps + lead - 1, -1, -1):
        along_p = along_n = carried = 0.0
        for i in range(len(up)):
            along_p += up[i] * total[t + 1 + i]
            along_n += down[i] * total[t + 1 + i]
        for j in range(1, len(beta)):
            carried += beta[j] * total[t + 1 + j]
        carried += first_beta * value
        if t < lead:
            along_before[0] += along_p
            along_before[1] += along_n
            along_before[2] += carried
            value = 0.0
            continue
        if known[t - lead]:
            along_size[t - lead] = along_p if shocks[t - lead] > 0 else along_n
        else:
            carried += moments[0] * along_p + moments[1] * along_n
            along_moments[0] += along_p * g[t]
            along_moments[1] += along_n * g[t]
        value = along_g[t - lead] + carried if floor < g[t] < ceiling else 0.0
        total[t] = value
    own = total[lead : lead + steps]
    along_up, along_down, along_beta = np.empty(len(up)), np.empty(len(up)), np.empty(len(beta))
    for i in range(len(up)):
        along_up[i] = np.dot(own, p[lead - 1 - i : lead - 1 - i + steps])
        along_down[i] = np.dot(own, n[lead - 1 - i : lead - 1 - i + steps])
    for j in range(len(beta)):
        along_beta[j] = np.dot(own, g[lead - 1 - j : lead - 1 - j + steps])
    return own.sum(), along_up, along_down, along_beta, along_size, along_moments, along_before
