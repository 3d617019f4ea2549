"""Dates for rows that have none: from a first date and a step, above the table or typed."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ingest.axis import Ints, Moments, count, spelled
from ingest.cells import CLOCK, DATE, NUMBER, Column, kind, shape, texts
from ingest.dates.calendars import DAY, Fields, to_days
from ingest.dates.model_calendars import MODEL_CALENDARS, days_in
from ingest.dates.numeric import read_numeric
from ingest.dates.written import read_written
from ingest.layout.separators import split
from ingest.options import NONE, Log, ReadOptions, choices
from ingest.table import Ambiguity, Doubt, ReadError, check_size
from ingest.vocabulary import START_WORDS, STEP_WORDS, words

_Pace = np.timedelta64
_PACES: dict[str, _Pace] = {
    "hour": _Pace(3600, "s"),
    "day": _Pace(DAY, "s"),
    "week": _Pace(7 * DAY, "s"),
    "month": _Pace(1, "M"),
    "year": _Pace(12, "M"),
}


@dataclass(frozen=True)
class StartLine:
    """`after` has the words that follow its date and time."""

    line: int
    date: str
    after: tuple[str, ...]


def is_start_line(text: str) -> bool:
    """Whether the line is a date, with at most a time, a step and a count of rows."""
    tokens = _tokens(text[:200])
    rest = re.fullmatch(f"{CLOCK}?[{NUMBER}{CLOCK}]{{0,2}}", _kinds(tokens[1:]))
    return bool(tokens and rest and _is_date(tokens[0]))


def find_start(above: tuple[tuple[int, str], ...]) -> StartLine | None:
    """The last line that is a start line, or that says where the record begins."""
    for number, text in reversed(above):
        tokens = _tokens(text)
        at = next((n for n, token in enumerate(tokens) if _is_date(token)), None)
        if at is None:
            continue
        end = at + 1 + (_kinds(tokens[at + 1 : at + 2]) == CLOCK)
        # "Downloaded from the archive on" says nothing of the record.
        before = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", " ".join(tokens[:at])))
        if is_start_line(text) or START_WORDS.intersection(before[-2:] if before[3:] else before):
            return StartLine(number, " ".join(tokens[at:end]), tuple(tokens[end:]))
    return None


def from_start(
    above: tuple[tuple[int, str], ...], steps: Ints, options: ReadOptions, log: Log
) -> Moments | None:
    """The moment of each row, which is so many `steps` after the first. None with no start."""
    start = find_start(above)
    written = options.first_date or (start.date if start else None)
    if written is None:
        return None
    check_size(len(steps), 1)
    first, implied = first_moment(written, options)
    rows = int(steps.max()) + 1
    pace = None
    if start and not (options.first_date and options.step):
        pace = _stated_pace(start, first, rows, options)
    if pace is None:
        said = {STEP_WORDS.get(word) for _, text in above for word in words(text)} - {None}
        # A date alone on its line may be the report's.
        lone = start and not options.first_date and is_start_line(dict(above)[start.line])
        step = options.step or (
            None if lone else implied or (said.pop() if len(said) == 1 else None)
        )
        if step is None:
            if options.first_date or not start:
                question = f"The rows begin at {spelled(first)}. How far apart are they?"
                raise Ambiguity(question, "step", choices("step"))
            question = (
                f"Line {start.line} has the only date, {spelled(first)}. If the rows begin then, "
                "how far apart are they? If not, set the date columns to none."
            )
            raise Doubt(question, "step", choices("step"), ("date_columns", NONE))
        pace = _PACES[step]
    moments = _after(first, pace, steps)
    if moments.max() >= np.datetime64("9999-12-31"):
        raise ReadError(f"{rows:,} steps from {spelled(first)} pass the year 9999. Check the step.")
    if options.calendar in MODEL_CALENDARS and pace.dtype == _PACES["day"].dtype:
        moments = on_model_calendar(first, moments, options, log)
    log.decide("first_date", spelled(first), f"rows from {spelled(first)}")
    if start and not options.first_date:
        log.note(f"The rows have no dates, and were counted on from that on line {start.line}.")
        if _kinds(start.after)[1:] == NUMBER and start.after[1].isdecimal():
            _check_count(start, rows, log)
    return moments


def on_model_calendar(
    first: np.datetime64, moments: Moments, options: ReadOptions, log: Log
) -> Moments:
    """The same times after the first, counted through a climate model's months."""
    month, day = first.astype("datetime64[M]"), first.astype("datetime64[D]")
    reach = abs(moments - first).max() // _PACES["day"] // 28 + 3
    months = month + np.arange(-reach, reach)
    starts = np.r_[0, days_in(months, "month", str(options.calendar)).cumsum()]
    starts -= starts[reach]
    days, seconds = np.divmod(count(moments, "s") - count(np.array([day]), "s"), DAY)
    days += (day - month).astype(np.int64)
    at = np.searchsorted(starts, days, side="right") - 1
    year, within = np.divmod(count(months[at], "M"), 12)
    fields = Fields(year + 1970, within + 1, days - starts[at] + 1)
    return to_days({"": fields}, False, options, log) + seconds.astype("timedelta64[s]")


def _check_count(start: StartLine, rows: int, log: Log) -> None:
    if (promised := int(start.after[1])) != rows:
        log.note(
            f"Line {start.line} announces {promised:,} rows, and there are {rows:,}. If any were "
            "lost before the end, the dates after them are too early."
        )


def _tokens(text: str) -> list[str]:
    parted = re.sub(r"[;=()\[\]]|,(?! \d{4}\b)|(?<=[^\W\d]):", " ", text)
    return [token for token in split(parted, "spaces") if token.strip("#:")]


def _kinds(tokens: list[str] | tuple[str, ...]) -> str:
    return "".join(kind(shape(token)) for token in tokens)


def _is_date(token: str) -> bool:
    if re.fullmatch(r"(1[6-9]|2[0-2])\d\d(0[1-9]|1[0-2])[0-3]\d", token):
        return True
    whole_years = re.fullmatch(r"\d{4}\W(\d{4}|1[3-9]|[2-9]\d)", token)
    return kind(shape(token)) == DATE and bool(re.search(r"\d{4}", token)) and not whole_years


def first_moment(text: str, options: ReadOptions) -> tuple[np.datetime64, str | None]:
    """The moment, and the step that a date with no day or no month implies."""
    column = Column.of("year" if len(text) <= 4 else "date", 1, texts([text.strip()]))
    if column.holds(DATE):
        written = read_written(column)
        readings, seconds = written.readings, written.seconds
    elif isinstance(numeric := read_numeric(column, named=True), tuple):
        readings, seconds = numeric
    else:
        readings = {}
    real = options if options.calendar == "solar-hijri" else replace(options, calendar="gregorian")
    if (
        not readings
        or np.isnan(seconds[0])
        or np.isnat(day := to_days(readings, False, real, Log())[0])
    ):
        raise ReadError(
            f"'{text[:40]}' is not a date that can be read. Give the date of the first row as "
            "1979-01-31."
        )
    fields = next(iter(readings.values()))
    implied = "year" if fields.month is None else "month" if fields.day is None else None
    return day + _Pace(int(seconds[0]), "s"), implied


def _stated_pace(
    start: StartLine, first: np.datetime64, rows: int, options: ReadOptions
) -> _Pace | None:
    """The step as a time or a number of days, or the one that brings the rows to an end date."""
    if last := next(filter(_is_date, start.after), None):
        try:
            end = first_moment(last, options)[0]
        except ReadError:
            return None
        for pace, unit in zip(_PACES.values(), "DDDMY", strict=True):
            if count(_after(first, pace, np.array([rows - 1])), unit) == count(
                np.array([end]), unit
            ):
                return pace
        return None
    kinds = _kinds(start.after)
    if kinds not in (CLOCK, CLOCK + NUMBER, NUMBER, NUMBER * 2) or start.after == (str(rows),):
        return None
    column = Column.of("", 1, texts(start.after[:1]))
    days = read_written(column).seconds[0] / DAY if kinds[0] == CLOCK else column.bare[0]
    if 28 <= days <= 31 or 365 <= days <= 366:
        return _PACES["month" if days < 365 else "year"]
    return _Pace(round(days * 1440) * 60, "s") if 1 / 1441 < days <= 7 else None


def _after(first: np.datetime64, pace: _Pace, steps: Ints) -> Moments:
    if pace.dtype == _PACES["month"].dtype:
        first = first.astype("datetime64[M]")
    return (first + steps * pace).astype("datetime64[s]")
