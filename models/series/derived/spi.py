"""The Standardised Precipitation Index (McKee, Doesken and Kleist, 1993).

Written here because it is a few lines on SciPy's gamma law, and must stay finite in months
that are always dry.
"""

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.errors import ModelError
from models.series.derived.aggregation import aggregate
from models.series.derived.steps import running_sum
from models.series.periods import MONTH_NAMES, step_within_year, within

LIMIT = 3.09
MIN_YEARS = 10
MIN_WET_TOTALS = 4


def spi(
    rain: pd.Series,
    scale: int = 3,
    start: str | None = None,
    end: str | None = None,
    zeros: str = "classic",
    max_missing: float = 0.0,
) -> pd.Series:
    """The monthly SPI of totals over `scale` months, calibrated from `start` to `end`.

    A rainless total gets the probability of no rain where `zeros` is "classic", and half of it
    where "centred". Finer data are first summed to months, as `aggregate` does with `max_missing`.
    """
    if zeros not in ("classic", "centred"):
        raise ModelError(f"zeros must be classic or centred; got {zeros!r}.")
    if (rain < 0).any():
        raise ModelError(
            f"“{rain.name}” has {int((rain < 0).sum()):,} negative values, and the SPI needs "
            "amounts of rain. Choose a rain series, or check for missing-value codes."
        )
    if step_within_year(rain.index, "The SPI") != "month":
        rain = aggregate(rain, "month", "sum", max_missing)
    totals = running_sum(rain, scale).to_numpy()
    calibrating = within(rain.index, start, end)
    probability = np.full(len(totals), np.nan)
    for month, name in enumerate(MONTH_NAMES, start=1):
        chosen = (rain.index.month == month) & ~np.isnan(totals)
        if not chosen.any():
            continue
        sample = totals[chosen & calibrating]
        if len(sample) < MIN_YEARS:
            raise ModelError(
                f"The SPI needs at least {MIN_YEARS} years to calibrate on (30 are usual), and "
                f"“{rain.name}” has {len(sample)} complete {scale}-month totals ending in {name}. "
                "Use a longer record or calibration period."
            )
        probability[chosen] = _probability(totals[chosen], sample, zeros)
    index = np.clip(special.ndtri(probability), -LIMIT, LIMIT)
    return pd.Series(index, rain.index, name=rain.name)


def _probability(totals: Floats, sample: Floats, zeros: str) -> Floats:
    from scipy import stats

    wet = sample[sample > 0]
    if len(wet) < MIN_WET_TOTALS or wet.std() < 1e-6 * wet.mean():
        # No gamma law can be fitted. Mid-ranks give 0 to a month that is always dry.
        ordered = np.sort(sample)
        ranks = np.searchsorted(ordered, totals) + np.searchsorted(ordered, totals, "right")
        return (ranks + 1) / (2 * (len(sample) + 1))
    shape, _, size = stats.gamma.fit(wet, floc=0)
    dry = 1 - len(wet) / len(sample)
    probability = dry + (1 - dry) * special.gammainc(shape, totals / size)
    return np.where(totals == 0, dry / 2, probability) if zeros == "centred" else probability
