"""The distribution of each series at each step of an Outlook, in the file's units."""

import numpy as np

from models.arrays import Floats
from models.simulation import Outlook, Process


def quantiles(process: Process, outlook: Outlook, levels: Floats) -> Floats:
    """(levels, steps, k)."""
    return possible(process, process.quantiles(outlook, levels))


def possible(process: Process, levels: Floats) -> Floats:
    """In the file's units. What log(x + c) puts between -c and 0 is a dry step, and becomes 0."""
    transformed = np.array([transform.kind != "none" for transform in process.fit.transforms])
    floor = np.where(transformed & (process.least >= 0), 0.0, -np.inf)
    return np.maximum(process.in_file_units(levels), floor)
