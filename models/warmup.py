"""Compiles every recursion, so that no user's first fit has to wait for it."""

import contextlib

import numpy as np
import pandas as pd

from models import Spec, bds, fit
from models.change import detect_changes
from models.errors import ModelError
from models.forecasting.ahead import forecast

# The commonest first, since a fit that starts meanwhile finds in the cache what is done so far.
_SPECS = (
    Spec(series=("a",), arima=(1, 0, 2), order=(2, 1), dist="t"),
    Spec(model="dcc", series=("a", "b")),
    Spec(model="dbekk", series=("a", "b")),
    Spec(model="egarch", series=("a",), asymmetric=False),
    Spec(model="ccc", series=("a", "b", "c"), variance="constant"),
    Spec(model="bekk", series=("a", "b"), order=(1, 0)),
    Spec(model="carma", series=("a", "b"), arima=(1, 0, 1)),
)


def compile_all() -> None:
    """Most of a minute on the very first run; afterwards it only loads the cache."""
    noise = np.random.default_rng(0).standard_t(6, (120, 3))
    frame = pd.DataFrame(noise, columns=["a", "b", "c"])
    for position, spec in enumerate(_SPECS):
        with contextlib.suppress(ModelError):
            forecast(fit(frame, spec), 2)
        if position == 1:
            bds(noise[:, 0])
            detect_changes(frame["a"])
