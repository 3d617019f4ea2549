"""How much better a run of shocks is explained once its variance may cluster."""

import math

import numpy as np
from scipy import special

from models.arrays import Floats, compiled
from models.diagnostics.findings import LEVEL

# GARCH(1,1) processes of unit variance, as alpha and alpha + beta. Those with wilder or longer
# swings are left out, since they would pass for any real change of variance.
_PROCESSES = np.array(
    [(alpha, total) for alpha in (0.05, 0.1, 0.2, 0.3) for total in (0.5, 0.8, 0.9, 0.95)]
)
_PROCESSES = _PROCESSES[_PROCESSES**2 @ [2, 1] < 0.95]


def clustering(squares: Floats) -> tuple[float, Floats]:
    """From the squares of shocks of unit variance: what admitting GARCH, at even odds, adds to
    their log evidence, and their variances under the likeliest process, which may be none."""
    fits, variances = _fits(squares)
    fits[1:] -= math.log(len(_PROCESSES))
    return float(special.logsumexp(fits) - fits[0] - math.log(2)), variances[fits.argmax()]


def despite_clustering(*squares: Floats) -> float:
    """The p-value of a variance for each run of squares against one for all. A short record says
    little of how it clusters, so this is the largest under any process that it leaves plausible."""
    whole = np.concatenate(squares)
    pooled = np.full(len(whole), whole.mean())
    own = np.concatenate([np.full(len(run), run.mean()) for run in squares]) + 1e-12 * pooled
    same, apart = (_fits(whole / level)[0] - np.log(level).sum() / 2 for level in (pooled, own))
    plausible = 2 * (apart.max() - apart) < special.chdtri(1, LEVEL)
    return float(special.chdtrc(1, max(2 * (apart - same)[plausible].min(), 0)))


def _fits(squares: Floats) -> tuple[Floats, Floats]:
    """The log-likelihood and the variances with no clustering, and then under each process."""
    variances = np.vstack([np.ones(len(squares)), _variances(squares, _PROCESSES)])
    return -(np.log(variances) + squares / variances).sum(axis=1) / 2, variances


@compiled
def _variances(squares: Floats, processes: Floats) -> Floats:
    variances = np.ones((len(processes), len(squares)))
    for i in range(len(processes)):
        alpha, persistence = processes[i]
        for t in range(1, len(squares)):
            carried = alpha * squares[t - 1] + (persistence - alpha) * variances[i, t - 1]
            variances[i, t] = 1 - persistence + carried
    return variances
