"""Whether the link between two series' shocks follows the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.errors import ModelError
from models.result import Fit

_FEWEST_YEARS = 4
_MOST_REPEATS = 0.5


@dataclass(frozen=True, eq=False)
class SeasonalLink:
    """Spearman's correlation by month (1 to 12), and the p-value of its being the same in all."""

    by_month: pd.Series
    p_value: float


def seasonal_link(fit: Fit) -> SeasonalLink:
    """Of the first two standardised residuals. Months in which a series mostly stands still are
    left out: the residuals of a dry river only trace the fitted season, and so seem linked."""
    if fit.step in ("year", "step"):
        raise ModelError("A season needs steps that are shorter than a year.")
    still = pd.DataFrame(fit.values[:, :2], fit.index).diff().eq(0)
    moving = still.groupby(still.index.month).transform("mean").max(axis=1) <= _MOST_REPEATS
    return link_by_month(pd.DataFrame(fit.standardised_residuals[:, :2], fit.index)[moving])


def link_by_month(shocks: pd.DataFrame) -> SeasonalLink:
    """Of two columns. Each month of each year counts once in an analysis of variance, so that a
    correlation that wanders for some weeks does not pass for a season. Ranks tame heavy tails."""
    from scipy.stats import f_oneway

    shocks = shocks.dropna()
    ranks = shocks.groupby(shocks.index.month).rank()
    months = ranks.groupby(ranks.index.month)
    scores = (ranks - months.transform("mean")) / months.transform("std", ddof=0)
    products = scores.prod(axis=1, skipna=False).dropna()
    spells = products.groupby([products.index.month, products.index.year]).mean()
    years = {month: one for month, one in spells.groupby(level=0) if len(one) >= _FEWEST_YEARS}
    if len(years) < 2 or np.ptp(spells) == 0:
        raise ModelError(
            f"To test for a season in the link, both series must vary in two months of the year, "
            f"in at least {_FEWEST_YEARS} years."
        )
    by_month = products.groupby(products.index.month).mean().loc[list(years)]
    return SeasonalLink(by_month, float(f_oneway(*years.values()).pvalue))
