"""The distribution of each series at each step of an Outlook, in the file's units."""

import numpy as np
from scipy import special

from models.arrays import Floats
from models.simulation import Outlook, Process


def quantiles(process: Process, outlook: Outlook, levels: Floats) -> Floats:
    """(levels, steps, k): exact where the law is known, and otherwise from the paths."""
    exact, noise = len(outlook.deviation), process.noise
    ranked = np.sort(outlook.paths.levels[:, exact:], axis=0)
    place = np.clip(levels * len(ranked) - 0.5, 0, len(ranked) - 1.000001)
    below, part = place.astype(int), (place % 1)[:, None, None]
    drawn = ranked[below] * (1 - part) + ranked[below + 1] * part
    shocks = noise.law.quantile(levels, noise.shape)[:, None, None]
    known = outlook.mean[:exact] + shocks * outlook.deviation
    return possible(process, np.concatenate([known, drawn], axis=1))


def possible(process: Process, levels: Floats) -> Floats:
    """In the file's units. What log(x + c) puts between -c and 0 is a dry step, and becomes 0."""
    transformed = np.array([transform.kind != "none" for transform in process.fit.transforms])
    floor = np.where(transformed & (process.least >= 0), 0.0, -np.inf)
    return np.maximum(process.in_file_units(levels), floor)


def log_density(process: Process, outlook: Outlook, observed: Floats) -> Floats:
    """(steps, k) at values on the transformed scale, and NaN where there is no way to know it.

    Beyond the exact steps it is the mean over the paths of each one's own one-step density.
    """
    exact, density = len(outlook.deviation), np.full(observed.shape, np.nan)

    def one_step(misses: Floats, deviation: Floats) -> Floats:
        law, shape = process.noise.law, process.noise.shape
        return law.log_density(misses / deviation, shape) - np.log(deviation)

    density[:exact] = one_step(observed[:exact] - outlook.mean[:exact], outlook.deviation)
    if outlook.centres is not None and exact < len(observed):
        deviation = np.sqrt(outlook.paths.cells[:, exact:][:, :, process.cells.diagonal])
        each = one_step(observed[exact:] - outlook.centres[:, exact:], deviation)
        density[exact:] = special.logsumexp(each, axis=0) - np.log(len(each))
    return density
