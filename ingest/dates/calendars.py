"""From a date's fields to moments: the order of day and month, the century and the calendar."""

import datetime as dt
from dataclasses import dataclass, replace

import jdatetime
import numpy as np

from ingest.axis import Floats, Ints, Mask, Moments, count, positions, spelled
from ingest.dates import model_calendars
from ingest.dates.model_calendars import MODEL_CALENDARS
from ingest.dates.steps import usual_step
from ingest.options import CHOICES, Log, ReadOptions, choices
from ingest.table import Ambiguity, Choice

NO_DATE = np.datetime64("NaT", "s")
DAY = 86_400
_HIJRI_YEARS = (1250, 1450)


@dataclass(frozen=True)
class Fields:
    """A year of -1 marks a row with no date, and a month or day of None a column that has none."""

    year: Ints
    month: Ints | None = None
    day: Ints | None = None
    short_year: Mask | None = None
    hijri_names: bool = False


@dataclass(frozen=True)
class Stamps:
    """Each row's moment on the file's clock, and that clock's seconds ahead of UTC if known."""

    moments: Moments
    offsets: Floats | None = None


def to_days(readings: dict[str, Fields], persian: bool, options: ReadOptions, log: Log) -> Moments:
    """The one reading that the whole column bears out. `readings` is keyed by date order."""
    if options.date_order in readings:
        readings = {options.date_order: readings[options.date_order]}
    tried = {}
    for order, fields in readings.items():
        for calendar in _calendars(fields, persian, options):
            whole = _with_century(fields, calendar, options)
            if calendar == "gregorian" and not options.calendar and whole.day is not None:
                calendar = model_calendars.recognised(*_parts(whole)) or calendar
            tried[order, calendar] = _days(whole, calendar), whole
    invalid = {key: int(np.isnat(days).sum()) for key, (days, _) in tried.items()}
    valid = [key for key in tried if invalid[key] == min(invalid.values())]
    fills = {key: _fill(tried[key][0]) if len(valid) > 1 else 1.0 for key in valid}
    order, calendar = best = max(fills, key=lambda key: fills[key])
    days, fields = tried[best]
    for key, fill in fills.items():
        clear = fills[best] > (max(2 * fill, 0.3) if fills[best] < 0.98 else fill / 0.9)
        if not clear and not np.array_equal(tried[key][0], days, equal_nan=True):
            raise _question(best, key, days, tried[key][0])
    if order:
        log.decide("date_order", order)
    if calendar != "gregorian" or len(tried) > len(readings) or options.calendar:
        log.decide("calendar", calendar)
    if calendar in MODEL_CALENDARS:
        model_calendars.announce(days, calendar, log)
    if calendar == "solar-hijri":
        by_month = " Each month or year stands for the Gregorian one that holds most of it."
        log.note("Solar Hijri dates were changed to Gregorian." + by_month * _is_monthly(fields))
    if fields.short_year is not None and fields.short_year.any():
        first = int(fields.year[fields.short_year].min())
        log.decide("century", str(first // 100 * 100), f"two-digit years from {first}")
    return days


def regularity(dates: dict[str, Fields] | Moments) -> float:
    """How well the best reading hangs together: 1 if its dates are all real and skip no step."""
    if isinstance(dates, dict):
        whole = (_with_century(fields, "gregorian", ReadOptions()) for fields in dates.values())
        return max(regularity(_days(fields, "gregorian")) for fields in whole)
    return _fill(dates) * float((~np.isnat(dates)).mean())


def calendar_years(year: Ints, late: Mask, spanned: bool, options: ReadOptions, log: Log) -> Ints:
    """The calendar year of each month of a water year. `late` marks those after New Year."""
    if not spanned and options.water_year is None:
        raise Ambiguity(
            "The years here do not start in January. Is each named for the calendar year in which "
            "it starts, or in which it ends?",
            "water_year",
            choices("water_year"),
        )
    named = "start" if spanned else str(options.water_year)
    if not spanned:
        log.decide("water_year", named)
    return np.where(year < 0, year, year + late - (named == "end"))


def _question(
    one: tuple[str, str], other: tuple[str, str], days: Moments, rival: Moments
) -> Ambiguity:
    row = int(np.flatnonzero(days.view(np.int64) != rival.view(np.int64))[0])
    at = int(one[1] != other[1] and (one[0] == other[0] or "solar-hijri" in (one[1], other[1])))
    option = ("date_order", "calendar")[at]
    what = ("the order of day and month", "the calendar")[at]
    return Ambiguity(
        f"The dates are ambiguous, as nothing settles {what}: one of them could be "
        f"{spelled(days[row])} or {spelled(rival[row])}. Which is meant?",
        option,
        tuple(Choice(key[at], CHOICES[option][key[at]]) for key in (one, other)),
    )


def _calendars(fields: Fields, persian: bool, options: ReadOptions) -> tuple[str, ...]:
    if options.calendar:
        return (options.calendar,)
    years = fields.year[fields.year >= 0]
    if fields.hijri_names:
        return ("solar-hijri",)
    if persian and fields.short_year is not None and fields.short_year.any():
        return ("gregorian", "solar-hijri")
    if not len(years) or years.min() < _HIJRI_YEARS[0] or years.max() > _HIJRI_YEARS[1]:
        return ("gregorian",)
    return ("solar-hijri",) if persian else ("gregorian", "solar-hijri")


def _with_century(fields: Fields, calendar: str, options: ReadOptions) -> Fields:
    """Two-digit years as one unbroken record that ends as late as it can, short of the future."""
    if fields.short_year is None or not fields.short_year.any():
        return fields
    short = fields.year[fields.short_year]
    present = np.unique(short)
    if len(present) == 100:
        run = np.unwrap(short, period=100).astype(np.int64)
        run -= run.min() // 100 * 100
    else:
        first = present[np.argmax(np.diff(present, prepend=present[-1] - 100))]
        run = np.where(short < first, short + 100, short)
    now = (jdatetime.date if calendar == "solar-hijri" else dt.date).today().year
    year = fields.year.copy()
    latest = (now + 1 - run.max()) // 100 * 100
    year[fields.short_year] = run + (latest if options.century is None else options.century)
    return replace(fields, year=year)


def _is_monthly(fields: Fields) -> bool:
    return fields.day is None or bool((fields.day[fields.year >= 0] == 1).all())


def _parts(fields: Fields) -> tuple[Ints, Ints, Ints]:
    ones = np.ones_like(fields.year)
    month = ones if fields.month is None else fields.month
    return fields.year, month, ones if fields.day is None else fields.day


def _days(fields: Fields, calendar: str) -> Moments:
    year, month, day = _parts(fields)
    if calendar in MODEL_CALENDARS:
        counted = model_calendars.by_day_of_year(year, month, day, calendar)
        return model_calendars.laid(year, *(counted or (month, day)), calendar)
    real = (fields.year >= 1) & (fields.year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(real, fields.year * 12 + month - 1, 1400 * 12)
    if calendar == "gregorian":
        start, end = (
            count((months + later - 1970 * 12).astype("datetime64[M]"), "D") for later in (0, 1)
        )
    else:
        real &= fields.year < 9000
        start, end = (_hijri_starts(np.where(real, months, 1400 * 12) + later) for later in (0, 1))
        day = np.full_like(day, 15) if _is_monthly(fields) else day
    days = ((start + day - 1) * DAY).astype("datetime64[s]")
    return np.where(real & (day <= end - start), days, NO_DATE)


def _hijri_starts(months: Ints) -> Ints:
    present, places = np.unique(months, return_inverse=True)
    starts = [jdatetime.date(int(n) // 12, int(n) % 12 + 1, 1).togregorian() for n in present]
    return count(np.array(starts, dtype="datetime64[D]"), "D")[places]


def _fill(days: Moments) -> float:
    """The share of the steps from first to last that have a row."""
    present = np.unique(days[~np.isnat(days)])
    if len(present) < 2:
        return 1.0
    places = np.unique(positions(present, usual_step(present)))
    return len(places) / (places[-1] + 1)
