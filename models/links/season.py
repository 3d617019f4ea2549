"""Whether the link between two series' shocks follows the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.errors import ModelError
from models.result import Fit

_FEWEST_YEARS = 4
_MOST_REPEATS = 0.5
_ROTATIONS = 1999


@dataclass(frozen=True, eq=False)
class SeasonalLink:
    """Spearman's correlation by month (1 to 12), and the p-value of its being the same in all."""

    by_month: pd.Series
    p_value: float


def seasonal_link(fit: Fit, first: int = 0, second: int = 1) -> SeasonalLink:
    """Of two series' standardised residuals. Months in which a series mostly stands still are
    left out: the residuals of a dry river only trace the fitted season, and so seem linked."""
    if fit.step in ("year", "step"):
        raise ModelError("A season needs steps that are shorter than a year.")
    still = pd.DataFrame(fit.values[:, [first, second]], fit.index).diff().eq(0)
    moving = still.groupby(still.index.month).transform("mean").max(axis=1) <= _MOST_REPEATS
    return link_by_month(
        pd.DataFrame(fit.standardised_residuals[:, [first, second]], fit.index)[moving]
    )


def link_by_month(shocks: pd.DataFrame) -> SeasonalLink:
    """Of two columns. The test rotates each year's months at random, and asks how often the months'
    correlations are then as uneven in Fisher's z, which is as telling at 0.9 as at 0.

    Months move whole and keep their neighbours, so that a correlation that wanders for some weeks
    does not pass for a season. Normal scores tame heavy tails.
    """
    shocks = _standardised(shocks.dropna()).dropna()
    years = pd.Series(shocks.index.year, shocks.index).groupby(shocks.index.month)
    shocks = shocks[years.transform("nunique") >= _FEWEST_YEARS]
    if shocks.index.month.nunique() < 2:
        raise ModelError(
            f"To test for a season in the link, both series must vary in two months of the year, "
            f"in at least {_FEWEST_YEARS} years."
        )
    ranks = _standardised(shocks.groupby(shocks.index.month).rank())
    by_month = ranks.prod(axis=1).groupby(ranks.index.month).mean()

    u, v = special.ndtri(shocks.rank().to_numpy().T / (len(shocks) + 1))
    moments = pd.DataFrame(np.column_stack([np.ones(len(u)), u, v, u * u, v * v, u * v]))
    spells = moments.groupby([shocks.index.year, shocks.index.month]).sum()
    year, month = (spells.index.get_level_values(level).to_numpy() for level in (0, 1))
    _, starts, own, sizes = np.unique(year, True, True, True)
    turns = np.random.default_rng(0).integers(sizes, size=(_ROTATIONS, len(sizes)))
    turns = np.vstack([0 * sizes, turns])[:, own]
    orders = starts[own] + (np.arange(len(year)) - starts[own] + turns) % sizes[own]
    members = (month[:, None] == by_month.index.to_numpy()) * 1.0
    uneven = _unevenness(*(column[orders] @ members for column in spells.to_numpy().T))
    return SeasonalLink(by_month, float(np.mean(uneven >= uneven[0] - 1e-9)))


def _unevenness(n: Floats, u: Floats, v: Floats, uu: Floats, vv: Floats, uv: Floats) -> Floats:
    """Of each row of months, from their counts and sums."""
    spread = np.sqrt(((uu - u * u / n) * (vv - v * v / n)).clip(1e-300))
    z = np.arctanh(((uv - u * v / n) / spread).clip(-0.99999, 0.99999))
    weights = n - 3
    centre = np.average(z, axis=1, weights=weights, keepdims=True)
    return (weights * (z - centre) ** 2).sum(axis=1)


def _standardised(values: pd.DataFrame) -> pd.DataFrame:
    """Within each calendar month; NaN where that does not vary."""
    months = values.groupby(values.index.month)
    spread = months.transform("std", ddof=0)
    return (values - months.transform("mean")) / spread.where(months.transform("nunique") > 1)
