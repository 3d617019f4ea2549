"""The forecast that needs no model: what was seen in the same season of earlier years."""

import numpy as np
from scipy import special

from models.arrays import Floats
from models.series.timeaxis import STEPS_PER_YEAR, Step
from models.simulation.drivers import SEASON_REACH

_FEWEST = 5


def same_season(past: Floats, ahead: int, step: Step) -> Floats:
    """The known values of `past` in the season `ahead` steps after it; if too few, all of them."""
    year, reach = STEPS_PER_YEAR.get(step, 1), SEASON_REACH.get(step, 0)
    day = 24 if step == "hour" else 1
    target = len(past) - 1 + ahead
    back = day * np.round(np.arange(1, target / year + 2) * year / day).astype(int)
    rows = np.add.outer(target - back, np.arange(-reach, reach + 1, day)).ravel()
    values = past[rows[(rows >= 0) & (rows < len(past))]]
    return values[np.isfinite(values)] if np.isfinite(values).sum() >= _FEWEST else _known(past)


def smoothed_log_density(values: Floats, at: float, least_width: float) -> float:
    """A normal kernel estimate, with Silverman's width."""
    values = _known(values)
    width = max(1.06 * values.std() * len(values) ** -0.2, least_width)
    kernels = -0.5 * ((at - values) / width) ** 2
    return float(special.logsumexp(kernels) - np.log(len(values) * width * np.sqrt(2 * np.pi)))


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]
