"""How high water drains away, in the model and in the record."""

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.river.learnt.trials import Trials, even_chances, spread_over
from models.river.recursions.pace import PACES

_HIGH = 0.8
# A recession ends once the flow is this many times its lowest so far.
_RISEN = 1.05
_FEWEST, _PATHS = 5, 1000
# The longest curve, as a multiple of the steps that rain may take to tell.
_REACH = 6


def recession_of(trials: Trials) -> pd.DataFrame | None:
    """Flow by step since the first fall from a peak in the highest fifth of flows: the `record`,
    and the `model` from the same states.

    From the median start, each step keeps the median share among the recessions that have not yet
    ended. The curve stops where the record runs out of them.
    """
    values = trials.fit.values[:, -1]
    steps = _REACH * PACES[trials.fit.step].response
    starts = trials.starts(steps)
    starts = starts[starts >= 3]
    before, peak, first = (values[starts - back] for back in (3, 2, 1))
    high = np.quantile(values[values > 0], _HIGH)
    starts = starts[(before <= peak) & (peak > first) & (peak > high) & (first > 0)]
    if len(starts) < _FEWEST:
        return None
    paths = spread_over(starts, _PATHS)
    modelled = trials.flows(paths, even_chances(_PATHS, steps))
    recorded = values[starts[:, None] + np.arange(steps)]
    shares = {
        "model": _share_left(values[paths - 1], modelled),
        "record": _share_left(values[starts - 1], recorded),
    }
    curves = pd.DataFrame(shares).dropna()
    return curves * np.median(values[starts - 1]) if len(curves) > 1 else None


def _share_left(first: Floats, later: Floats) -> pd.Series:
    flows = np.column_stack([first, first, later])
    falling = flows <= _RISEN * np.minimum.accumulate(flows, axis=1)
    ongoing = pd.DataFrame(flows).where(np.logical_and.accumulate(falling, axis=1))
    kept = (ongoing / ongoing.shift(axis=1)).iloc[:, 1:].rename(columns=lambda step: step - 1)
    return kept.median()[kept.count() >= _FEWEST].cumprod()
