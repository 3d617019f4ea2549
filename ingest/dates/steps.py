"""Finds the time step, and lays each series out on it."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ingest.axis import Floats, Ints, Moments, axis, count, positions, spelled
from ingest.dates.model_calendars import days_in, own_months
from ingest.options import CHOICES, Log, ReadOptions, choices
from ingest.table import Ambiguity, Choice, Doubt, Step, check_size

_HOUR, _DAY = 3600, 86_400
_LEAST_FILL = 0.01
_STEPS: dict[str, Step] = {step: step for step in ("hour", "day", "week", "month", "year")}


@dataclass(frozen=True)
class Record:
    """Series that share their rows. `values` has a column for each name.

    `positions` has their columns in the file, from 1.
    """

    names: list[str]
    units: list[str]
    moments: Moments
    values: Floats
    lines: Ints
    offsets: Floats | None = None
    positions: tuple[int, ...] = ()


def usual_step(present: Moments) -> Step:
    """The step of distinct moments in order."""
    gaps = np.diff(count(present, "s"))
    if not len(gaps):
        return "day"
    usual = np.median(gaps)
    if usual < 1.5 * _HOUR or (usual < 20 * _HOUR and (gaps == _HOUR).mean() > 0.1):
        return "hour"
    months = np.diff(count(present, "M"))
    if usual >= 27 * _DAY and (months > 0).mean() > 0.9:
        yearly = not (months % 12).any() or (usual > 300 * _DAY and (months > 1).mean() > 0.9)
        return "year" if yearly else "month"
    days = np.diff(count(present, "D"))
    weekly = not (days % 7).any() or (np.median(days) == 7 and days.min() >= 7)
    return "week" if weekly and days.min() > 0 and len(days) > 1 else "day"


def lay_out(records: list[Record], options: ReadOptions, log: Log) -> tuple[pd.DataFrame, Step]:
    own = list(map(_own_step, records))
    telling = [s for s, record in zip(own, records, strict=True) if len(record.moments) > 2] or own
    step = _STEPS[options.step] if options.step else min(telling, key=list(_STEPS).index)
    log.decide("step", step)
    if len(set(telling)) > 1 and not options.step:
        log.note(f"The series differ in time step, and were all laid out by {step}.")
    moments = [_on_one_clock(record, step, log) for record in records]
    placed = [_by_own_month(each, step, log) for each in moments]
    first = min(each.min() for each in placed)
    places = [positions(np.append(each, first), step)[:-1] for each in placed]
    length = int(max(each.max() for each in places)) + 1
    check_size(length, sum(len(record.names) for record in records))

    present = np.unique(np.concatenate(places))
    if not options.step:
        _check_fill(np.concatenate(moments), len(present), length, step)

    columns = []
    for record, times, at, native in zip(records, moments, places, own, strict=True):
        _note_order(times, record.lines, log)
        values = record.values
        if len(np.unique(at)) < len(at):
            rows, values = _without_duplicates(record, times, options, log)
            times, at = times[rows], at[rows]
        if len(np.unique(at)) < len(at) and native == step:
            at, values = _taking_turns(at, values, step, log)
        if len(np.unique(at)) < len(at):
            at, values = _aggregated(times, at, values, step, options, log)
        laid = np.full((length, values.shape[1]), np.nan)
        laid[at] = values
        columns.append(laid)
    if step == "month" and len(present) > 3 and np.gcd.reduce(present) == 3:
        log.note(
            "The values are quarterly. There is no quarterly step, so each stands in one month "
            "and the two between are gaps. To model them, read them by year, or with no date "
            "columns as consecutive steps."
        )
    elif absent := length - len(present) - _not_in_calendar(first, step, length, log):
        sparse = " Most steps are empty, so a longer time step may suit." * (2 * absent > length)
        log.note(f"No row for {absent:,} of the {length:,} {step}s: left as gaps.{sparse}")
    return pd.DataFrame(np.hstack(columns), index=axis(first, step, length)), step


def _not_in_calendar(first: np.datetime64, step: Step, length: int, log: Log) -> int:
    if log.model_calendar is None or step not in ("hour", "day"):
        return 0
    return int(np.isnat(own_months(axis(first, step, length).to_numpy(), log.model_calendar)).sum())


def _by_own_month(moments: Moments, step: Step, log: Log) -> Moments:
    if log.model_calendar is None or step not in ("month", "year"):
        return moments
    months = own_months(moments, log.model_calendar).astype(moments.dtype)
    return np.where(np.isnat(months), moments, months)


def _check_fill(moments: Moments, rows: int, length: int, step: Step) -> None:
    """Dates that are read wrongly, or one mistyped year, scatter the rows far and wide."""
    if rows >= _LEAST_FILL * length:
        return
    longer = list(_STEPS)[list(_STEPS).index(step) + 1 :]
    raise Doubt(
        f"Only {rows:,} of the {length:,} {step}s from {spelled(moments.min())} to "
        f"{spelled(moments.max())} have a row, as when dates are misread or a year is mistyped. "
        "If the dates are right, which time step is meant?",
        "step",
        tuple(
            Choice(one, CHOICES["step"][one])
            for one in (step, *longer)
            if one != "week" or one == step
        ),
        ("step", step),
    )


def _taking_turns(at: Ints, values: Floats, step: Step, log: Log) -> tuple[Ints, Floats]:
    """One row for each step, if no series has a value in more than one of the step's rows."""
    grouped = pd.DataFrame(values).groupby(at)
    if grouped.count().to_numpy().max() > 1:
        return at, values
    log.note(
        f"Each {step} has several rows, and each series a value in only one. They were joined."
    )
    joined = grouped.first()
    return joined.index.to_numpy(), joined.to_numpy()


def _own_step(record: Record) -> Step:
    hourly = record.offsets is not None and usual_step(np.unique(_in_utc(record))) == "hour"
    return "hour" if hourly else usual_step(np.unique(record.moments))


def _in_utc(record: Record) -> Moments:
    if record.offsets is None:
        return record.moments
    offsets = pd.Series(record.offsets).ffill().bfill().fillna(0).to_numpy()
    return record.moments - offsets.astype("timedelta64[s]")


def _on_one_clock(record: Record, step: Step, log: Log) -> Moments:
    """Hours are even only in UTC, and days only on the local clock."""
    moments = record.moments
    if step == "hour" and record.offsets is not None and np.nan_to_num(record.offsets).any():
        log.note("The times were changed to UTC.")
        moments = _in_utc(record)
    if step == "year" and (shifted := _by_water_year(moments, log)) is not None:
        return shifted
    # Stamps that waver around the start of a step, such as 23:00 in summer, belong to that step.
    if slack := {"hour": 300, "day": 2 * _HOUR, "month": _DAY}.get(step):
        present = np.unique(moments)
        nudged = present + np.timedelta64(slack, "s")
        if not np.diff(positions(present, step)).all() and np.diff(positions(nudged, step)).all():
            log.note(f"Times just before the start of the {step} were counted in that {step}.")
            return moments + np.timedelta64(slack, "s")
    return moments


def _by_water_year(moments: Moments, log: Log) -> Moments | None:
    """Annual peaks can fall twice in a calendar year, and still once in each water year."""
    months = count(np.unique(moments), "M")
    if np.diff(months // 12).all() or len(months) < 10:
        return None
    for first in (10, 9, 11, 7, 8, 4, 6, 5, 3, 12, 2):
        if np.diff((months + 13 - first) // 12).all():
            log.note(
                f"There is one date in each year from {calendar.month_name[first]}, so these were "
                "read as water years, each named for the year in which it ends."
            )
            years = (count(moments, "M") + 13 - first) // 12
            return years.astype("datetime64[Y]").astype(moments.dtype)
    return None


def _note_order(moments: Moments, lines: Ints, log: Log) -> None:
    if not np.diff(lines).all():  # A grid, whose lines each hold many dates.
        return
    moves = np.sign(np.diff(count(moments, "s")))
    back = np.flatnonzero(moves < 0)
    if len(back) and not (moves > 0).any():
        log.note("The rows run newest first, and were put in time order.")
    elif len(back):
        log.note(
            f"The dates are out of order, first on line {lines[back[0] + 1]}, and were sorted."
        )


def _without_duplicates(
    record: Record, moments: Moments, options: ReadOptions, log: Log
) -> tuple[Ints, Floats]:
    """One row for each moment. Rows conflict only where both have a value and those differ."""
    present, rows, group = np.unique(moments, return_index=True, return_inverse=True)
    grouped = pd.DataFrame(record.values).groupby(group)
    clash = (grouped.max() > grouped.min()).to_numpy()
    clashing = np.flatnonzero(clash.any(axis=1))
    if agreeing := int((np.bincount(group) - 1)[~clash.any(axis=1)].sum()):
        log.note(f"Duplicate rows that agree were collapsed: {agreeing:,} dropped.")
    if not len(clashing):
        return rows, grouped.first().to_numpy()
    series = int(clash[clashing[0]].argmax())
    twins = np.flatnonzero(group == clashing[0])[:3]
    shown = " and ".join(f"{record.values[n, series]:g} on line {record.lines[n]}" for n in twins)
    more = ", ".join(spelled(moment) for moment in present[clashing[1:4]])
    rest = f" and {len(clashing) - 4:,} more" if len(clashing) > 4 else ""
    said = f"{spelled(present[clashing[0]])} has conflicting duplicate rows: "
    said += f"{record.names[series]} is {shown}." + f" So do {more}{rest}." * bool(more)
    if options.duplicates is None:
        raise Ambiguity(f"{said} What should be done?", "duplicates", choices("duplicates"))
    choice = CHOICES["duplicates"][options.duplicates]
    log.decide("duplicates", options.duplicates, f"for conflicting rows {choice}")
    log.note(f"{said} The choice was to {choice}.")
    if options.duplicates == "gap":
        return rows, np.where(clash, np.nan, grouped.first().to_numpy())
    return rows, grouped.agg(options.duplicates).to_numpy()


def _aggregated(
    moments: Moments, at: Ints, values: Floats, step: Step, options: ReadOptions, log: Log
) -> tuple[Ints, Floats]:
    """`moments` are in order. A sum needs every reading of its step, or it would be too low."""
    if options.aggregate is None:
        twin = int(np.flatnonzero(np.diff(at) == 0)[0])
        raise Ambiguity(
            f"There are several readings in one {step}, such as {spelled(moments[twin])} and "
            f"{spelled(moments[twin + 1])}. What should the {CHOICES['step'][step]} value be?",
            "aggregate",
            choices("aggregate"),
        )
    grouped = pd.DataFrame(values).groupby(at)
    result, counts = grouped.agg(options.aggregate), grouped.count().to_numpy()
    places = result.index.to_numpy()
    first = _by_own_month(moments[:1], step, log)[0]
    starts = axis(first, step, int(places[-1] - places[0]) + 2).to_numpy()
    seconds = np.diff(count(starts, "s"))[places - places[0]]
    if log.model_calendar and step in ("month", "year"):
        seconds = _DAY * days_in(starts[places - places[0]], step, log.model_calendar)
    expected = np.maximum(seconds[:, None] / _spacings(moments, values), 1)
    # Months and ten-day periods differ in length, so their count is only near a whole number.
    short = (counts > 0) & (counts < np.round(expected))
    log.decide("aggregate", options.aggregate, f"the {options.aggregate} of each {step}'s readings")
    if lacking := int(short.any(axis=1).sum()):
        fate = "left as gaps" if options.aggregate == "sum" else "averaged over those they have"
        log.note(f"{step.capitalize()}s that lack some readings were {fate}: {lacking:,}.")
    void = (counts == 0) | (short & (options.aggregate == "sum"))
    return places, np.where(void, np.nan, result.to_numpy())


def _spacings(moments: Moments, values: Floats) -> Floats:
    """The seconds between each series' readings. Some are read once a day among others."""
    seconds = count(moments, "s")
    usual = np.median(np.diff(seconds))
    times = (seconds[known] % _DAY for known in np.isfinite(values).T)
    daily = [usual < _DAY and len(each) > 2 and not np.ptp(each) for each in times]
    return np.where(daily, _DAY, usual)
