"""Whether a series behaves as rain does or as a river does, judged from its values alone.

Both are skewed amounts that stop at zero. A river rises quickly and falls slowly, so it falls on
most steps. Rain starts and stops alike, is often absent, and forgets within days.
"""

from typing import Literal

import numpy as np

from models.arrays import Floats
from models.series.timeaxis import Step

Role = Literal["rain", "flow"]

_FEWEST_CHANGES = 30
_LEAST_SKEWNESS, _MOST_RISES, _LEAST_DRY = 0.5, 0.45, 0.1
# The correlation from one step to the next, of square roots, that parts rain from a river.
_PERSISTENT: dict[Step, float] = {"hour": 0.92, "day": 0.65}


def behaves_as(values: Floats, step: Step) -> tuple[Role | None, ...]:
    """For each column of (T, k)."""
    return tuple(_role(column, step) for column in values.T)


def _role(values: Floats, step: Step) -> Role | None:
    known, paired = values[np.isfinite(values)], np.isfinite(np.diff(values))
    changes = np.diff(values)[paired]
    if step not in _PERSISTENT or np.count_nonzero(changes) < _FEWEST_CHANGES or known.min() < 0:
        return None
    if np.mean((known - known.mean()) ** 3) < _LEAST_SKEWNESS * known.std() ** 3:
        return None
    roots = np.sqrt(values)
    if np.corrcoef(roots[:-1][paired], roots[1:][paired])[0, 1] > _PERSISTENT[step]:
        return "flow" if np.mean(changes[changes != 0] > 0) < _MOST_RISES else None
    return "rain" if np.mean(known == 0) > _LEAST_DRY else None
