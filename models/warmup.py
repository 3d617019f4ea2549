"""Compiles every recursion, so that no user's first fit has to wait for it."""

import contextlib

import numpy as np
import pandas as pd

from models import bds, fit
from models.change import detect_changes
from models.errors import ModelError
from models.forecasting.ahead import forecast
from models.registry import FAMILIES


def compile_all() -> None:
    """Most of a minute on the very first run; afterwards it only loads the cache."""
    noise = np.random.default_rng(0).standard_t(6, (120, 3))
    frame = pd.DataFrame(noise, pd.date_range("2000-01-01", periods=len(noise)), ["a", "b", "c"])
    frame = frame.assign(rain=frame["a"].clip(lower=0), flow=frame["b"].abs())
    specs = [spec for family in FAMILIES for spec in family.warm_up()]
    for position, spec in enumerate(specs):
        with contextlib.suppress(ModelError):
            forecast(fit(frame, spec), 2)
        # The commonest first: a fit that starts meanwhile finds in the cache what is done so far.
        if position == 1:
            bds(noise[:, 0])
            detect_changes(frame["a"])
