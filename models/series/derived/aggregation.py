"""Totals, means and extremes over days, weeks, months, seasons, years and water years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.errors import ModelError
from models.series.periods import ALL_MONTHS, first_months
from models.series.timeaxis import STEPS_PER_YEAR, Step, step_of

PERIODS: dict[str, Step] = {
    "day": "day",
    "week": "week",
    "month": "month",
    "season": "year",
    "year": "year",
    "water year": "year",
}
STATISTICS = {"sum": "total", "mean": "mean", "min": "minimum", "max": "maximum"}
# In the `attrs` of a series from a climate model: a function that gives each moment's month in the
# model's calendar, and NaT on the real days that it lacks.
OWN_MONTHS = "own months"
_UNITS = {"hour": "h", "day": "D", "week": "W", "month": "M", "year": "Y"}


def aggregate(
    series: pd.Series,
    to: str = "month",
    statistic: str = "mean",
    max_missing: float = 0.0,
    first_month: int = 10,
    months: Sequence[int] = ALL_MONTHS,
) -> pd.Series:
    """One value for each period, over its steps that fall in `months`.

    A period is a gap when more than `max_missing` per cent of those steps are missing, counting
    steps beyond the ends of the record. The sum of an incomplete period is scaled up to its full
    length. A water year starts in `first_month`, and is dated 1 January of the year in which it
    ends, so that it lines up with other annual series. So is a season, which is the run of
    `months` in each year. Weeks run from Monday to Sunday.
    """
    step = step_of(series.index)
    _check(step, to, statistic)
    values, moments = series.to_numpy(dtype=float), series.index.to_numpy()
    if step == "week":
        # Weeks straddle months, so each is shared among its days.
        values, step = np.repeat(values / (7 if statistic == "sum" else 1), 7), "day"
    fine, coarse = f"datetime64[{_UNITS[step]}]", f"datetime64[{_UNITS[PERIODS[to]]}]"
    if to == "season":
        first_month = _opening(months)
    wraps = to == "water year" or (to == "season" and first_month > min(months))
    # NumPy's weeks start on Thursday, three days after ours.
    count, unit = (3, "D") if to == "week" else ((13 - first_month) % 12 * wraps, "M")
    early = np.array(count).astype(f"timedelta64[{unit}]")

    def period_of(steps: np.ndarray) -> np.ndarray:
        return (steps.astype(f"datetime64[{unit}]") + early if early else steps).astype(coarse)

    steps = moments[0].astype(fine) + np.arange(len(values))
    own_months = series.attrs.get(OWN_MONTHS)
    first, last = period_of(steps[[0, -1]])
    # A model's month may reach into the real months beside it.
    edges = np.array([first, last + 1]) + np.array([-1, 1]) * bool(own_months)
    whole = np.arange(*(edges - early if early else edges).astype(fine))
    padded = np.full(len(whole), np.nan)
    padded[(steps - whole[0]).astype(np.int64)] = values

    own = own_months(whole) if own_months else whole.astype("datetime64[M]")
    counted = np.isin(own.astype(np.int64) % 12 + 1, months) & ~np.isnat(own)
    periods = period_of(whole if to in ("day", "week") else own)
    groups = pd.Series(padded[counted]).groupby((periods[counted] - first).astype(int))
    present, length = groups.count(), groups.size()
    result = groups.agg(statistic)
    if statistic == "sum":
        result = result * (length / present)
    result = result.where((present > 0) & (100 * (length - present) <= max_missing * length))
    if not result.notna().any():
        raise ModelError(
            f"“{series.name}” has no {to} with at most {max_missing:g} % of its steps missing. "
            "Allow more to be missing, or choose a shorter period."
        )
    # A model's record may end on 31 January, which is in its February.
    low, high = (
        min(0, result.first_valid_index()),
        max(int((last - first).astype(int)), result.last_valid_index()),
    )
    starts = first + np.arange(low, high + 1)
    index = pd.DatetimeIndex((starts - early if to == "week" else starts).astype("datetime64[s]"))
    return result.reindex(range(low, high + 1)).set_axis(index).rename(series.name)


def _opening(months: Sequence[int]) -> int:
    firsts = first_months(months)
    if len(firsts) != 1:
        raise ModelError(
            "A season is one run of months, such as Dec, Jan and Feb. Choose them under "
            "“Months counted”."
        )
    return firsts[0]


def _check(step: Step, to: str, statistic: str) -> None:
    if to not in PERIODS or statistic not in STATISTICS:
        raise ModelError(
            f"Aggregate to one of {', '.join(PERIODS)}, by one of {', '.join(STATISTICS)}."
        )
    if step == "step":
        raise ModelError("This series has no dates, so it cannot be aggregated. Use a running sum.")
    if STEPS_PER_YEAR[step] <= STEPS_PER_YEAR[PERIODS[to]]:
        raise ModelError(
            f"This series has one value a {step}, so it cannot be aggregated to {to}s. "
            "Choose a period longer than its step."
        )
