"""A band on the correlation path, from the paths of parameters drawn around the estimates."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.fitting import numerics
from models.registry import family_of, info_of
from models.result import Fit

_FEWEST_DRAWS = 39
_TRIES_PER_DRAW = 5


@dataclass(frozen=True, eq=False)
class Band:
    """95 % limits at each step. `refused` counts further draws that gave no valid path."""

    lower: Floats
    upper: Floats
    draws: int
    refused: int


def correlation_band(
    fit: Fit, frame: pd.DataFrame, first: int = 0, second: int = 1, draws: int = 399, seed: int = 0
) -> Band:
    """`frame` is the data of the fit. The band holds step by step, and takes the model as true."""
    if "correlation band" not in info_of(fit.spec).offers:
        raise ModelError("A correlation band needs a covariance model, such as DCC or BEKK.")
    if not fit.converged:
        raise ModelError("The fit did not converge, so its standard errors can give no band.")
    with numerics():
        paths = np.empty((len(fit.index), draws), dtype=np.float32)
        kept = refused = unscored = 0
        drawn = family_of(fit.spec).covariance_draws(fit, frame, np.random.default_rng(seed))
        for covariance in islice(drawn, _TRIES_PER_DRAW * draws):
            path = None if covariance is None else _correlation(covariance, first, second)
            if path is None:
                refused += 1
                continue
            unscored = len(paths) - len(path)
            paths[unscored:, kept] = path
            kept += 1
            if kept == draws:
                break
    if kept < min(_FEWEST_DRAWS, draws):
        raise ModelError(
            "Nearly all parameters close to these estimates give no valid variance, so there is "
            "no band. BEKK and DCC are valid by construction."
        )
    # Weibull's plotting positions leave 2.5 % outside each limit, however few the draws.
    limits = np.quantile(paths[unscored:, :kept], [0.025, 0.975], axis=1, method="weibull")
    lower, upper = np.pad(limits.astype(float), ((0, 0), (unscored, 0)), mode="edge")
    return Band(lower, upper, kept, refused)


def _correlation(covariance: Floats, first: int, second: int) -> Floats | None:
    one, other = covariance[:, first, first], covariance[:, second, second]
    path = covariance[:, first, second] / (np.sqrt(one) * np.sqrt(other))
    return np.clip(path, -1, 1) if np.isfinite(path).all() else None
