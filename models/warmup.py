"""Compiles every recursion, so that no user's first fit has to wait for it."""

import contextlib

import numpy as np
import pandas as pd

from models import Fit, bds, fit
from models.change import detect_changes
from models.errors import ModelError
from models.fitting import numerics
from models.forecasting.predictive import Forecaster
from models.registry import FAMILIES

# The first example's, then the commonest. A fit asked for meanwhile finds what is done so far.
_FIRST = ("river", "garch", "dcc")


def compile_all() -> None:
    """Most of a minute on the very first run; afterwards it only loads the cache."""
    noise = np.random.default_rng(0).standard_t(6, (120, 3))
    frame = pd.DataFrame(noise, pd.date_range("2000-01-01", periods=len(noise)), ["a", "b", "c"])
    frame = frame.assign(rain=frame["a"].clip(lower=0), flow=frame["b"].abs())
    with numerics():
        for family in FAMILIES:
            family.rehearse(frame)
    specs = [spec for family in FAMILIES for spec in family.warm_up()]
    specs.sort(key=lambda spec: (*_FIRST, spec.model).index(spec.model))
    for position, spec in enumerate(specs):
        with contextlib.suppress(ModelError):
            _look_ahead(fit(frame, spec))
        if position == 0:
            bds(noise[:, 0])
        elif position == len(_FIRST) - 1:
            detect_changes(frame["a"])


def _look_ahead(fitted: Fit) -> None:
    """A forecast's loops, on a few paths: its thousands would add seconds to every start."""
    with numerics():
        forecaster = Forecaster(fitted, None)
        outlook = forecaster.outlook(len(fitted.index) - 1, 2, 4, np.random.default_rng(0))
        forecaster.quantiles(outlook, np.array([0.5]))
        _ = outlook.paths.cells
