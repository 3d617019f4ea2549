"""Climate models' calendars, laid on the real year so that every value has a day.

A date stays as written wherever the real year has it. A 360-day February has two days too many,
so it runs from 31 January, and in common years to 1 March, which puts March a day late. Real days
that the model lacks are gaps. `own_months` undoes this, for totals by the model's own months.
"""

import numpy as np

from ingest.axis import Ints, Mask, Moments, count
from ingest.options import Log

NO_LEAP, DAYS_360 = "no-leap", "360-day"
MODEL_CALENDARS = (NO_LEAP, DAYS_360)
CF_NAMES = {"noleap": NO_LEAP, "365_day": NO_LEAP, "360_day": DAYS_360}
_NO_LEAP_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_HOW_LAID = {
    NO_LEAP: "The calendar has no leap years. Each value keeps its date, and 29 February is a gap.",
    DAYS_360: "The calendar has twelve months of 30 days. To keep every value, February is laid "
    "from 31 January, and March a day late except in leap years. Other dates are the file's own, "
    "and the real days left over are gaps.",
}


def laid(year: Ints, month: Ints, day: Ints, calendar: str) -> Moments:
    """The real day for each of the model's dates; NaT where its calendar has no such date."""
    real = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    year, month = np.where(real, year, 1970), np.where(real, month, 1)
    real &= day <= (30 if calendar == DAYS_360 else _NO_LEAP_LENGTHS[month - 1])
    start = count(((year - 1970) * 12 + month - 1).astype("datetime64[M]"), "D")
    if _is_monthly(year[real], month[real], day[real]):
        day = np.where(month == 2, day.clip(None, 28), day)
    elif calendar == DAYS_360:
        day = day + _delay(year, month)
    days = (start + day - 1).astype("datetime64[D]").astype("datetime64[s]")
    return np.where(real, days, np.datetime64("NaT", "s"))


def own_months(moments: Moments, calendar: str) -> Moments:
    """The model's month for each real moment; NaT on the days that the model lacks."""
    months = moments.astype("datetime64[M]")
    year, month, day = _fields(moments)
    if calendar == NO_LEAP:
        lacking = (month == 2) & (day == 29)
    else:
        day = day - _delay(year, month)
        last_of_january, first_of_march = (month == 1) & (day == 31), day == 0
        months = months + (last_of_january.astype(int) - first_of_march).astype("timedelta64[M]")
        lacking = (month > 2) & (day == 31)
    return np.where(lacking, np.datetime64("NaT", "M"), months)


def days_in(starts: Moments, step: str, calendar: str) -> Ints:
    """The lengths of the model's months or years."""
    lengths = np.full(12, 30) if calendar == DAYS_360 else _NO_LEAP_LENGTHS
    return (
        lengths[count(starts, "M") % 12] if step == "month" else np.full(len(starts), lengths.sum())
    )


def recognised(year: Ints, month: Ints, day: Ints) -> str | None:
    """The model calendar that written dates give away, if any."""
    dated = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    year, month, day = year[dated], month[dated], day[dated]
    february = set(day[month == 2].tolist())
    # One mistyped day is no calendar, nor are months that are all padded to 31 days.
    if 30 in february and day.max() == 30 and (29 in february or day.min() == 30):
        return DAYS_360
    if 30 not in february and _ends_years(year, month, day, DAYS_360) > 1:
        return DAYS_360
    if 29 in february:
        return None
    leap = _is_leap(year)
    before, after = (set(year[leap & (month == m) & (day == d)]) for m, d in ((2, 28), (3, 1)))
    # One leap day may be an ordinary gap.
    return NO_LEAP if len(before) > 1 and before == after else None


def by_day_of_year(year: Ints, month: Ints, day: Ints, calendar: str) -> tuple[Ints, Ints] | None:
    """The model's month and day, where these were worked out from its day of the year.

    Such dates pass for real ones, but each year stops at day 360, or each leap year at 365.
    """
    if not _ends_years(year, month, day, calendar):
        return None
    number, length = _day_of_year(year, month, day), 360 if calendar == DAYS_360 else 365
    starts = np.arange(12) * 30 if length == 360 else _NO_LEAP_LENGTHS.cumsum() - _NO_LEAP_LENGTHS
    own = np.searchsorted(starts, number.clip(1, None))
    return np.where(month < 1, month, own), number - starts[own - 1]


def announce(days: Moments, calendar: str, log: Log) -> None:
    """Says how the days were laid. Monthly and yearly values need no laying."""
    log.decide("calendar", calendar)
    if not _is_monthly(*_fields(days[~np.isnat(days)])):
        log.model_calendar = calendar
        log.note(f"{_HOW_LAID[calendar]} Totals by month, season and year use the model's months.")


def _ends_years(year: Ints, month: Ints, day: Ints, calendar: str) -> int:
    """How many real years stop short after as many days as the model's; 0 if any runs on."""
    number, length = _day_of_year(year, month, day), 360 if calendar == DAYS_360 else 365
    dated = year >= 1
    if not dated.any() or number[dated].max() > length:
        return 0
    ended = dated & (calendar == DAYS_360 or _is_leap(year))
    last, but_one = (set(year[ended & (number == n)]) for n in (length, length - 1))
    return len(last & but_one & set(year[number == 1] - 1))


def _day_of_year(year: Ints, month: Ints, day: Ints) -> Ints:
    months = ((year.clip(1, 9999) - 1970) * 12 + month.clip(1, 12) - 1).astype("datetime64[M]")
    return count(months, "D") - count(months.astype("datetime64[Y]"), "D") + day


def _is_monthly(year: Ints, month: Ints, day: Ints) -> bool:
    months = year * 12 + month
    return len(np.unique(months)) == len(np.unique(months * 32 + day))


def _fields(moments: Moments) -> tuple[Ints, Ints, Ints]:
    months = moments.astype("datetime64[M]")
    year, month = np.divmod(count(months, "M"), 12)
    return year + 1970, month + 1, count(moments, "D") - count(months, "D") + 1


def _delay(year: Ints, month: Ints) -> Ints:
    """The days by which a 360-day month is laid late."""
    return ((month == 3) & ~_is_leap(year)).astype(np.int64) - (month == 2)


def _is_leap(year: Ints) -> Mask:
    return (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
