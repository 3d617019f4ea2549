"""From the tables found in a file to named series, each with its rows' moments."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ingest.axis import Floats, Ints, Mask
from ingest.cells import DATE, Column, kind, shape
from ingest.dates.calendars import Stamps
from ingest.dates.elapsed import read_elapsed
from ingest.dates.finding import check_undated, find_dates, side_by_side
from ingest.dates.numeric import ungrouped
from ingest.dates.start import from_start
from ingest.dates.steps import Record
from ingest.layout.extra_rows import without_extra_rows
from ingest.layout.grids import unfold
from ingest.layout.headers import unit_in
from ingest.layout.raw_table import RawTable
from ingest.layout.stations import find_keys, groups, one_spelling
from ingest.options import NONE, Log, ReadOptions
from ingest.table import Choice, Doubt, ReadError, check_size
from ingest.values.codes import Codes
from ingest.values.numerals import read_numbers, unit_in_cells
from ingest.values.roles import series_columns, step_numbers
from ingest.vocabulary import names_time, part_of

_YEAR = re.compile(r"(?<!\d)(1[89]|20)\d\d")


@dataclass(frozen=True)
class Setting:
    """What all the tables of one file share. `stem` names a series that has no other name."""

    stem: str
    separator: str
    persian: bool
    codes: Codes
    options: ReadOptions
    log: Log


def read_records(raw_tables: list[RawTable], setting: Setting) -> list[Record]:
    raw_tables = [_tidied(raw, setting) for raw in raw_tables]
    if setting.options.date_columns is None:
        raw_tables = [part for raw in raw_tables for part in side_by_side(raw)]
    raw_tables = [unfold(raw, setting.options, setting.log) for raw in raw_tables]
    read = [_records(raw, setting) for raw in raw_tables]
    if len(raw_tables) == 1:
        return read[0]
    shared = set.intersection(*(set(raw.title) for raw in raw_tables))
    names = [name for records in read for record in records for name in record.names]
    repeated = len(set(names)) < len(names)
    result: list[Record] = []
    for raw, records in zip(raw_tables, read, strict=True):
        title = next(
            (
                line.lstrip(":")[:60]
                for line in raw.title[::-1]
                if line not in shared and re.search(r"\w", line)
            ),
            "",
        )
        for record in records:
            if title and repeated:
                titled = [
                    f"{title} {name}".removesuffix(f" {setting.stem}") for name in record.names
                ]
                record = replace(record, names=titled)
            if result and raw.unfolded and _follows(result[-1], record):
                record = _chained(result.pop(), record)
            result.append(record)
    setting.log.note(f"The file holds {len(raw_tables):,} tables, each read with its own dates.")
    return result


def _tidied(raw: RawTable, setting: Setting) -> RawTable:
    columns = [one_spelling(ungrouped(column)) for column in raw.columns[:12]] + raw.columns[12:]
    return without_extra_rows(replace(raw, columns=columns), setting.options, setting.log)


def _follows(earlier: Record, later: Record) -> bool:
    alike = earlier.names == later.names and earlier.moments.dtype == later.moments.dtype
    return alike and not np.isin(later.moments, earlier.moments).any()


def _chained(earlier: Record, later: Record) -> Record:
    return replace(
        earlier,
        moments=np.concatenate([earlier.moments, later.moments]),
        values=np.concatenate([earlier.values, later.values]),
        lines=np.concatenate([earlier.lines, later.lines]),
    )


def _records(raw: RawTable, setting: Setting) -> list[Record]:
    options, log = setting.options, setting.log
    # The date columns of an unfolded grid are the reader's own, whatever the file called them.
    own = replace(options, date_columns=None) if raw.unfolded else options
    stamps, dates = _own_dates(raw, setting.persian, own, log)
    keys = find_keys(raw, dates, stamps.moments if stamps else None, options, log)
    stations = groups(keys, len(raw.lines))
    by_station = [rows for _, rows in stations]
    columns = series_columns(raw, dates, keys, by_station, setting.codes.legends, log)
    columns = _with_those_asked_for(raw, columns, options)
    _check_names(raw, columns, dates, options, log)
    counted = None if stamps or keys else step_numbers(raw)
    stamps = stamps or _counted_dates(raw, by_station, counted, options, log)
    if not columns:
        return []
    check_size(0 if stamps else max(len(rows) for _, rows in stations), len(columns))
    single = len(columns) == 1
    if single and not columns[0].name:
        columns = [replace(columns[0], name=raw.subject[0] or setting.stem)]
    if setting.codes.shows_point and not options.decimal:
        options = replace(options, decimal="point")
    numbers = read_numbers(columns, raw.lines, setting.separator, options, log)
    values = np.column_stack(
        [setting.codes.clear(c.label, each) for c, each in zip(columns, numbers, strict=True)]
    )
    dated = _dated_rows(raw, stamps, dates, values, log) if stamps else None
    said = raw.subject[1] if single and not keys else ""
    units = [
        c.unit or unit_in(c.name) or unit_in_cells(c) or setting.codes.legends.unit(c.name) or said
        for c in columns
    ]
    positions = tuple(column.position for column in columns)
    records = []
    for station, rows in stations:
        names = [station if station and single else f"{station} {c.label}".strip() for c in columns]
        if stamps and dated is not None:
            rows = rows[dated[rows]]
            moments: np.ndarray = stamps.moments[rows]
        else:
            moments = np.arange(len(rows)) if counted is None else counted
        offsets = stamps.offsets[rows] if stamps and stamps.offsets is not None else None
        if len(rows):
            records.append(
                Record(names, units, moments, values[rows], raw.lines[rows], offsets, positions)
            )
    return records


def _with_those_asked_for(
    raw: RawTable, series: list[Column], options: ReadOptions
) -> list[Column]:
    """A column that the user lists among the variables is a series, whatever it looks like."""
    asked = set(options.variable or ())
    return (
        [c for c in raw.columns if c in series or asked & {c.name, f"column {c.position}"}]
        if asked
        else series
    )


def _own_dates(
    raw: RawTable, persian: bool, options: ReadOptions, log: Log
) -> tuple[Stamps | None, list[Column]]:
    """A first date from the user overrules the file's dates, which are still no series."""
    if not options.first_date:
        if elapsed := read_elapsed(raw, options, log):
            return elapsed[0], [elapsed[1]]
        return find_dates(raw, persian, options, log)
    with suppress(ReadError):
        return None, find_dates(raw, persian, options, Log())[1]
    timed = [column for column in raw.columns if names_time(column.name)]
    return None, [column for column in timed if part_of(column.name) in (None, "year")]


def _counted_dates(
    raw: RawTable, stations: list[Ints], counted: Ints | None, options: ReadOptions, log: Log
) -> Stamps | None:
    """The dates of rows that have none, if there is a first date to count from."""
    if options.date_columns is None or options.first_date:
        if not options.first_date:
            check_undated(raw)
        steps = np.zeros(len(raw.lines), dtype=np.int64)
        for rows in stations:
            steps[rows] = np.arange(len(rows)) if counted is None else counted
        if (moments := from_start(raw.above, steps, options, log)) is not None:
            return Stamps(moments)
    log.decide("date_columns", NONE, "no dates")
    return None


def _check_names(
    raw: RawTable, series: list[Column], dates: list[Column], options: ReadOptions, log: Log
) -> None:
    """Asks before a series is given a name that may be another's, or no name at all."""
    misplaced = any(column.name and not names_time(column.name) for column in dates[1:])
    if raw.misfit and (misplaced or any(column.name for column in series)):
        raise raw.misfit
    dated = [c.name for c in series if kind(shape(c.name)) == DATE and _YEAR.search(c.name)]
    if dated and options.header_row is None and (line := log.value("header_row")):
        raise Doubt(
            f"A series would be named '{dated[0]}', which is a date. Does line {line} hold the "
            "names of the columns?",
            "header_row",
            (Choice(line, "those are the names"), Choice("0", "the columns have no names")),
            ("header_row", line),
        )


def _dated_rows(
    raw: RawTable, stamps: Stamps, dates: list[Column], values: Floats, log: Log
) -> Mask:
    """Rows with no date are left out, but a value on a date that cannot be is an error."""
    dated = ~np.isnat(stamps.moments)
    lost = np.flatnonzero(~dated & ~np.isnan(values).all(axis=1))
    if not len(lost):
        return dated
    cells = np.column_stack([column.cells[lost] for column in dates])
    for row, written in zip(lost, cells, strict=True):
        # Month 13 is some agencies' annual figure, and a grid has a cell for 30 February.
        annual = len(written) == 2 and written[1] == "13"
        if all(re.match(r"\d", cell) for cell in written) and not (raw.unfolded or annual):
            raise ReadError(
                f"Line {raw.lines[row]}: '{' '.join(written)[:40]}' is not a date, read as the "
                "other rows are. Correct it, or check the order of day and month and the calendar."
            )
    log.note(
        f"Values with no real date were left out: {len(lost):,} rows, first on line "
        f"{raw.lines[lost[0]]} ('{' '.join(cells[0])[:40]}')."
    )
    return dated
