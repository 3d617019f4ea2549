"""What follows the time step: how fast each part of the state forgets, and the seasonal terms."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.series import timeaxis


class Pace(NamedTuple):
    """Rates for each step, from the quickest to the slowest, and the limits that go with them."""

    rain: tuple[float, float, float]
    flow: tuple[float, float, float]
    # The share of what lies outside the record's range that is gone a step later.
    drain: float
    # The share of a cold store that melts in a step, for each standard deviation of warmth.
    melt: float
    longest_memory: float
    # A recession is the more regular the shorter the step, so its coefficients are held closer.
    recession_ridge: float
    # How many steps rain may take to have its full effect.
    response: int


PACES: dict[timeaxis.Step, Pace] = {
    "hour": Pace((0.15, 0.02, 0.001), (0.1, 0.01, 0.001), 0.05, 0.004, 0.99, 1000.0, 48),
    "day": Pace((0.2, 0.05, 0.012), (0.3, 0.05, 0.01), 0.5, 0.1, 0.97, 1000.0, 5),
    "week": Pace((0.4, 0.15, 0.04), (0.5, 0.15, 0.04), 0.8, 0.4, 0.95, 200.0, 3),
    "month": Pace((0.6, 0.3, 0.08), (0.6, 0.3, 0.08), 0.9, 0.8, 0.9, 30.0, 3),
}
WAVES = ("sin1", "cos1", "sin2", "cos2")


def annual(step: timeaxis.Step) -> tuple[str, ...]:
    return WAVES[:2] if step == "hour" else WAVES


def waves(index: pd.Index, step: timeaxis.Step) -> Floats:
    """(T, 4): two annual harmonics. For hours, the second pair is the daily cycle."""
    columns = timeaxis.harmonics(index, step, 2)
    if step == "hour":
        angles = 2 * np.pi * pd.DatetimeIndex(index).hour.to_numpy() / 24
        columns[:, 2:] = np.column_stack([np.sin(angles), np.cos(angles)])
    return columns
