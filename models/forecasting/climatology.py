"""The forecast that needs no model: what was seen in the same season of other years."""

import numpy as np
from scipy import special

from models.arrays import Floats, Ints
from models.series.timeaxis import STEPS_PER_YEAR, Step
from models.simulation.drivers import SEASON_REACH

_FEWEST = 5


def same_season(values: Floats, target: int, step: Step) -> Floats:
    """The known values in the season of step `target`, in every other year; if too few, all."""
    year, reach = STEPS_PER_YEAR.get(step, 1), SEASON_REACH.get(step, 0)
    day = 24 if step == "hour" else 1
    years = np.arange(-int(target / year) - 1, (len(values) - target) / year + 1)
    centres = target + day * np.round(years[years != 0] * year / day).astype(int)
    rows = np.add.outer(centres, np.arange(-reach, reach + 1, day)).ravel()
    found = _known(values[rows[(rows >= 0) & (rows < len(values))]])
    return found if len(found) >= _FEWEST else _known(values)


def quantiles(values: Floats, targets: Ints, step: Step, levels: Floats) -> Floats:
    """(levels, targets, k) from a record (T, k). The targets may lie beyond its end."""
    grid = np.empty((len(levels), len(targets), values.shape[1]))
    for i, own in enumerate(values.T):
        for j, target in enumerate(targets.tolist()):
            seen = np.sort(same_season(own, target, step))
            grid[:, j, i] = np.interp(levels * (len(seen) + 1), np.arange(1, len(seen) + 1), seen)
    return grid


def smoothed_log_density(values: Floats, at: float, least_width: float) -> float:
    """A normal kernel estimate, with Silverman's width."""
    values = _known(values)
    width = max(1.06 * values.std() * len(values) ** -0.2, least_width)
    kernels = -0.5 * ((at - values) / width) ** 2
    return float(special.logsumexp(kernels) - np.log(len(values) * width * np.sqrt(2 * np.pi)))


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]
