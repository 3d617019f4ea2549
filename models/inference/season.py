"""Whether the link between two series' shocks follows the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.errors import ModelError
from models.timeaxis import step_of

_FEWEST_YEARS = 4


@dataclass(frozen=True, eq=False)
class SeasonalLink:
    """Spearman's correlation by month (1 to 12), and the p-value of its being the same in all."""

    by_month: pd.Series
    p_value: float


def seasonal_link(shocks: pd.DataFrame) -> SeasonalLink:
    """Of two columns. Each month of each year counts once in an analysis of variance, so that a
    correlation that wanders for some weeks does not pass for a season. Ranks tame heavy tails."""
    from scipy.stats import f_oneway

    if step_of(shocks.index) in ("year", "step"):
        raise ModelError("A season needs steps that are shorter than a year.")
    shocks = shocks.dropna()
    ranks = shocks.groupby(shocks.index.month).rank()
    months = ranks.groupby(ranks.index.month)
    scores = (ranks - months.transform("mean")) / months.transform("std", ddof=0)
    products = scores.prod(axis=1, skipna=False).dropna()
    spells = products.groupby([products.index.month, products.index.year]).mean()
    years = {month: one for month, one in spells.groupby(level=0) if len(one) >= _FEWEST_YEARS}
    if len(years) < 2 or np.ptp(spells) == 0:
        raise ModelError(f"A season in the link needs at least {_FEWEST_YEARS} years.")
    by_month = products.groupby(products.index.month).mean().loc[list(years)]
    return SeasonalLink(by_month, float(f_oneway(*years.values()).pvalue))
