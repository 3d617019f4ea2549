"""A rival for the river model: LightGBM quantile regression, a model for each horizon and level.

It sees the inputs of the river model's state, and predicts the change in the cube root of flow.
"""

import lightgbm
import numpy as np
import pandas as pd
from scipy import interpolate, special

from models.comparison.predictive import CRPS_LEVELS

LEVELS = np.array([0.005, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975, 0.995])
SETTINGS = {"objective": "quantile", "num_leaves": 15, "learning_rate": 0.05, "num_threads": 1}
ROUNDS = 200


def crps(frame: pd.DataFrame, origins: pd.Index, horizon: int) -> np.ndarray:
    """For each origin. It is trained on the outcomes known at the first."""
    level, rain = np.cbrt(frame["flow"]), frame["rain"]
    angle = 2 * np.pi * frame.index.day_of_year / 365.25
    inputs = np.column_stack(
        [
            *(level, level.diff(), level.diff().shift(), np.sin(angle), np.cos(angle)),
            *(level - level.ewm(alpha=rate).mean() for rate in (0.3, 0.05, 0.01)),
            *(rain.shift(lag) for lag in range(3)),
            *(rain.ewm(alpha=rate).mean() for rate in (0.2, 0.05, 0.012)),
        ]
    )
    rows, change = frame.index.get_indexer(origins), (level.shift(-horizon) - level).to_numpy()
    known = np.flatnonzero(np.isfinite(change[: rows[0] + 1 - horizon]))
    training = lightgbm.Dataset(inputs[known], change[known])
    models = (
        lightgbm.train(SETTINGS | {"alpha": one, "verbose": -1}, training, ROUNDS) for one in LEVELS
    )
    changes = np.sort([model.predict(inputs[rows]) for model in models], axis=0)
    between = interpolate.make_interp_spline(special.ndtri(LEVELS), changes, k=1)
    quantiles = np.maximum(between(special.ndtri(CRPS_LEVELS)) + level.to_numpy()[rows], 0) ** 3
    misses = frame["flow"].shift(-horizon).to_numpy()[rows] - quantiles
    return 2 * np.mean(misses * (CRPS_LEVELS[:, None] - (misses < 0)), axis=0)
