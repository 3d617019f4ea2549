"""From a file's bytes to a Table: decode, find the table, the dates, the numbers and the step."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from ingest.cells import Row
from ingest.containers.decoding import decode, plain_signs
from ingest.containers.netcdf import MAX_NETCDF_BYTES, is_netcdf, list_stations, read_netcdf
from ingest.containers.opening import Unread, open_container
from ingest.containers.workbooks import is_workbook, read_sheet
from ingest.dates.steps import Record, lay_out
from ingest.layout.fixed_width import parted
from ingest.layout.grids import upright, without_second_rows
from ingest.layout.metadata import with_plain_comments
from ingest.layout.separators import split_cells, split_lines
from ingest.layout.table_finder import TableFinder
from ingest.options import Log, ReadOptions
from ingest.records import Setting, read_records
from ingest.table import MAX_BYTES, Outline, ReadError, Step, Table, check_size, distinct
from ingest.values.codes import Codes
from ingest.values.suspects import suspects

_PREVIEW_LINES, _PREVIEW_WIDTH = 12, 300
_MOST_LINES, _LINES_OF_DATA = 100, 25
_MOST_NOTES = 40


def read_table(content: bytes, name: str = "", options: ReadOptions | None = None) -> Table:
    """Reads a file of any known kind. `name` is for messages, and for a series that has none.

    Raises ReadError, or its kind Ambiguity where one of `options` would settle the matter.
    """
    options, log = options or ReadOptions(), Log()
    held = open_container(content, name, options, log)
    if not isinstance(held, Unread):
        return _table(*held, options, log)
    try:
        return _read_text(held.content, held.name, held.options, log)
    except ReadError as error:
        error.outline = replace(log.outline, decisions=log.decisions)
        raise


def _read_text(content: bytes, name: str, options: ReadOptions, log: Log) -> Table:
    rows, lines, separator = _rows(content, name or "The file", options, log)
    rows = without_second_rows(rows, options, log)
    turned = upright(rows, options, log)
    top = log.outline.lines
    if turned is not rows:
        log.outline = Outline()
    finder = TableFinder(
        turned, lines if separator == "spaces" and turned is rows else None, options
    )
    raw_tables = finder.raw_tables(log)
    first = raw_tables[0]
    if turned is rows:
        log.outline = Outline(top[: first.lines[0] + _LINES_OF_DATA], first.choices())
    codes = Codes(finder.remarks(), options, log)
    persian = bool(re.search(r"[\u0600-\u06ff]", "".join(line[:500] for line in lines[:50])))
    stem = PureWindowsPath(name).stem or "value"
    records = read_records(raw_tables, Setting(stem, separator, persian, codes, options, log))
    codes.report()
    return _table(records, top[: max(_PREVIEW_LINES, first.lines[0] + 5)], options, log)


def read_path(path: Path, options: ReadOptions | None = None) -> Table:
    """As `read_table`. A NetCDF file is read in place, and so may be of any size."""
    content = _load(path)
    if content is not None:
        return read_table(content, path.name, options)
    options, log = options or ReadOptions(), Log()
    return _table(*read_netcdf(path, path.name, options, log), options, log)


def stations_in(path: Path) -> tuple[str, ...]:
    """The ids of a NetCDF file's stations, each of which `ReadOptions(station=(id,))` reads alone.

    Empty for any other file.
    """
    return list_stations(path, path.name) if _load(path) is None else ()


def _load(path: Path) -> bytes | None:
    """None for a NetCDF file that can be read in place."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
            if not is_netcdf(start):
                return start + file.read(MAX_BYTES)
            return None if path.is_file() else start + file.read(MAX_NETCDF_BYTES)
    except OSError as error:
        raise ReadError(f"Cannot open {path}: {error.strerror}. Check the path.") from error


def _table(records: list[Record], preview: Sequence[str], options: ReadOptions, log: Log) -> Table:
    frame, step, units = _frame(records, options, log)
    for series in frame:
        for note in suspects(series, frame[series], units.get(series, "")):
            log.doubt(series, note)
    notes = log.notes[:_MOST_NOTES]
    if len(log.notes) > _MOST_NOTES:
        notes.append(f"There are {len(log.notes) - _MOST_NOTES:,} more notes like these.")
    calendar = log.model_calendar if step in ("hour", "day") else None
    outline = replace(log.outline, decisions=log.decisions, revised=log.revised)
    return Table(
        frame,
        step,
        units,
        tuple(notes),
        log.decisions,
        tuple(preview),
        log.doubts,
        calendar,
        outline,
    )


def _rows(
    content: bytes, name: str, options: ReadOptions, log: Log
) -> tuple[list[Row], list[str], str]:
    """The cells, the lines that they came from, and the separator."""
    if is_workbook(content):
        rows = read_sheet(content, name, options, log)
        if any(any(row[1:]) for row in rows):
            lines = ["\t".join(row) for row in rows[:500]]
            log.outline = _top(lines)
            return rows, lines, ""
        # One column may be whole lines of a text file that the spreadsheet did not split.
        text = "\n".join("".join(row) for row in rows)
    else:
        text = decode(content, name, options, log)
    if not text.strip():
        raise ReadError(f"{name} is empty. Check that the download or the copy is complete.")
    lines = split_lines(text)
    log.outline = _top(lines)
    plain = plain_signs(text)
    legible = parted(with_plain_comments(lines if plain is text else split_lines(plain)), log)
    rows, separator = split_cells(legible, options, log)
    return rows, legible if separator == "spaces" else lines, separator


def _frame(
    records: list[Record], options: ReadOptions, log: Log
) -> tuple[pd.DataFrame, Step, dict[str, str]]:
    if not any(np.isfinite(record.values).any() for record in records):
        raise ReadError(
            "No column of measurements was found: there are only dates, text, codes or missing "
            "values. Check the separator and the line of column names."
        )
    dated = [record for record in records if record.moments.dtype.kind == "M"]
    step: Step = "step"
    if dated:
        if len(dated) < len(records):
            log.note("A table with no dates was left out.")
        records = dated
        frame, step = lay_out(records, options, log)
    else:
        length = int(max(record.moments.max() for record in records)) + 1
        check_size(length, sum(len(record.names) for record in records))
        parts = [pd.DataFrame(r.values, index=r.moments + 1) for r in records]
        frame = pd.concat([part.reindex(pd.RangeIndex(1, length + 1)) for part in parts], axis=1)
        log.note("There are no dates, so the rows were taken as consecutive steps.")
    names = [name for record in records for name in record.names]
    frame.columns = distinct(names)
    if len(set(names)) < len(names):
        log.note("Some series share a name, so the later ones were numbered.")
    units = dict(zip(frame, (unit for record in records for unit in record.units), strict=True))
    places = [place for r in records for place in r.positions or [0] * len(r.names)]
    log.outline = replace(log.outline, positions=dict(zip(frame, places, strict=True)))
    filled = frame.notna().any()
    if not filled.any():
        raise ReadError("No value is left once conflicting rows and incomplete sums are gaps.")
    if not filled.all():
        log.note(f"Left out, as every value is missing: {', '.join(frame.columns[~filled][:12])}.")
    frame = frame.loc[:, filled]
    return frame, step, {name: units[name] for name in frame if units[name]}


def _top(lines: list[str]) -> Outline:
    return Outline(tuple(line[:_PREVIEW_WIDTH] for line in lines[:_MOST_LINES]))
