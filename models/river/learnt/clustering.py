"""How much of the clustering of large changes the state accounts for."""

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.result import Fit
from models.river.model import Course
from models.river.parts import FlowPart

_LAGS = 20


def clustering_of(fit: Fit, course: Course, position: int) -> pd.DataFrame:
    """By lag, the autocorrelation of how far from the middle of its law each step lies.

    That law is the whole `record`'s (of changes, for flow), the model's from its `state` alone, or
    the model's with its `memory` of surprises too. Flow's is given the step's rain, and steps that
    start on a dry bed are left out.
    """
    run, part, values = course.runs[position], course.model.parts[position], fit.values[:, position]
    counted = run.scored
    if isinstance(part, FlowPart):
        before = np.append(np.nan, values[:-1])
        counted, values = counted & (before > 0), values - before
    ranks = pd.Series(np.where(counted, values, np.nan)).rank
    places = {
        "record": np.column_stack([ranks(method="min") - 1, ranks(method="max")]) / counted.sum(),
        "state": run.score(part.law._replace(alpha=0.0))[2],
        "memory": course.places[position],
    }
    lags = range(1, min(_LAGS, len(values) // 8) + 1)
    sizes = pd.DataFrame({name: _size(ends) for name, ends in places.items()}).where(
        pd.Series(counted), axis=0
    )
    return pd.DataFrame([sizes.corrwith(sizes.shift(lag)) for lag in lags], lags)


def _size(ends: Floats) -> Floats:
    """Within a tie the place is drawn at random, so that the right law leaves no pattern."""
    lower, upper = ends.T
    return np.abs(lower + (upper - lower) * np.random.default_rng(0).random(len(ends)) - 0.5)
