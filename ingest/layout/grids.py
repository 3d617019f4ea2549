"""Tables that have months, days or dates across the top, turned to one row for each date."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np

from ingest.axis import Ints
from ingest.cells import DATE, FLAGGED, GAP, NUMBER, TEXT, Column, Row, signatures, texts
from ingest.dates.calendars import calendar_years
from ingest.dates.numeric import YEARS, integers
from ingest.dates.parts import find_parts, named_parts
from ingest.dates.written import read_written
from ingest.layout.raw_table import RawTable
from ingest.layout.stations import combine, names_station
from ingest.options import Log, ReadOptions
from ingest.table import Choice, Doubt, ReadError, check_size
from ingest.vocabulary import INITIALS, month_of, part_of, plain

_YEAR = re.compile(r"\b(?:1[3-9]|20)\d\d\b")
_MOST_FLAGS = 10
_WHOLE, _FRACTION = re.compile(r"\d+([.,]0)?"), re.compile(r"-?\d*[.,]0*[1-9]")


def upright(rows: list[Row], options: ReadOptions, log: Log) -> list[Row]:
    """The rows, transposed if dates or years run along one of the first."""
    if options.layout == "rows":
        return rows
    top = rows[:30]
    forms = signatures(row[:50] for row in top)
    for index, (row, form) in enumerate(zip(top, forms, strict=True)):
        tail = row[: len(form)][-4:]
        years = all(_YEAR.fullmatch(cell) for cell in tail) and form[:1] != NUMBER
        years = years and all(int(late) - int(early) == 1 for early, late in pairwise(tail))
        below = forms[index + 1 :]
        dated = any(DATE in later for later in below)
        # Under a first column of days, each year is a series of its own.
        labelled = any(re.match(r"_*T.*N", later) for later in below)
        if len(form) > 4 and (form.endswith(DATE * 4) or years) and labelled and not dated:
            table = [cells for cells in rows[index:] if any(cells[1:])]
            check_size(max(map(len, table)) - 10, len(table) - 1)
            log.decide("layout", "grid", "dates across")
            return list(zip_longest(*table, fillvalue=""))
    return rows


def without_second_rows(rows: list[Row], options: ReadOptions, log: Log) -> list[Row]:
    """Blanks the row of coverage or counts that follows each year's months, as in HadCRUT."""
    if options.layout == "rows" or not any(len(row) > 12 for row in rows[:200]):
        return rows
    after = dict(pairwise(n for n, row in enumerate(rows) if any(row)))
    yearly = [n for n, row in enumerate(rows) if len(row) > 12 and _YEAR.fullmatch(row[0])]
    again = {after[n] for n in yearly if n in after and rows[after[n]][0] == rows[n][0]}
    firsts = [n for n in yearly if n not in again]
    seconds = {after[n] for n in firsts if n in after}
    paired = 1 < len(firsts) == len(seconds) and again <= seconds and seconds.isdisjoint(firsts)
    if not paired:
        return rows
    unlike = 0
    for n in firsts:
        values = [cell for cell in rows[n][1:] if cell]
        counts = [cell for cell in rows[after[n]][after[n] in again :] if cell]
        # Without its year, a row of 13 numbers could be the next year's.
        sizes = (12, 13) if after[n] in again else (12,)
        if len(counts) not in sizes or len(values) > 13 or not all(map(_WHOLE.fullmatch, counts)):
            return rows
        unlike += len(values) > len(counts) or bool(_FRACTION.match("".join(values[:1])))
    if 2 * unlike <= len(firsts):
        return rows
    log.note(
        "Each year has a second row of whole numbers, such as coverage or counts. Those rows were "
        f"left out, the first on line {min(seconds) + 1}."
    )
    return [() if n in seconds else row for n, row in enumerate(rows)]


def unfold(raw: RawTable, options: ReadOptions, log: Log) -> RawTable:
    """The raw table as year, month, maybe day, and value, if it is a grid. Otherwise as it is."""
    if options.layout == "rows":
        log.decide("layout", "rows")
        return raw
    unfolded = _months_across(raw, options, log) or _days_across(raw, log)
    if unfolded is None and options.layout == "grid" and not log.decided("layout"):
        raise ReadError("No months or days were found across the table. Choose the layout 'rows'.")
    return unfolded or raw


def _numbered(columns: list[Column], last: int) -> list[tuple[int, Column]]:
    """Columns named 1 to `last`, or Day1 and so on."""
    families = defaultdict(list)
    for column in columns:
        if found := re.fullmatch(r"(\D*)(\d\d?)(\D*)", column.name):
            families[found[1], found[3]].append((int(found[2]), column))
    for (prefix, _), family in families.items():
        # Twelve columns named S1 to S12 are more likely stations than months.
        monthly = last != 12 or re.fullmatch(r"(m|mo|mon|month|mes|mois)?[ _.]?", plain(prefix))
        if monthly and sorted(n for n, _ in family) == list(range(1, last + 1)):
            return family
    return []


def _month_columns(columns: list[Column]) -> list[tuple[int, Column]]:
    named: dict[int, Column] = {}
    # Seasons such as DJF follow the months in some tables, and stand for them in others.
    for column in columns:
        if (month := month_of(column.name)) and not column.holds(TEXT):
            named.setdefault(month, column)
    order = list(named)
    if len(order) >= 4 and all(late == early % 12 + 1 for early, late in pairwise(order)):
        return list(named.items())
    if len(order) == 12:
        return sorted(named.items())
    initials = "".join(plain(c.name) if len(c.name) == 1 else " " for c in columns)
    for shift in range(12):
        if (at := initials.find(INITIALS[shift:] + INITIALS[:shift])) >= 0:
            return [((shift + n) % 12 + 1, columns[at + n]) for n in range(12)]
    return _numbered(columns, 12)


def _unnamed_months(columns: list[Column], forced: bool) -> list[tuple[int, Column]]:
    """Twelve columns after a year, or a year and a day, and maybe one for the whole year."""
    at = _year_column(columns)
    if at is None or (any(column.name for column in columns) and not forced):
        return []
    values = columns[at + 1 :]
    if flagged := _between_flags(values):
        return list(enumerate(flagged, 1))
    if len(values) > 13:  # The columns of letters between the values are their flags.
        values = [column for column in values if any(column.distinct) and not column.holds(TEXT)]
    if len(values) == 13 and values[0].whole(1, 31) and len(values[0].distinct) == 31:
        return list(enumerate(values[1:], 1))
    if len(values) < 12 or find_parts(columns):
        return []
    total = np.sum([column.bare for column in values[:12]], axis=0)
    summed = len(values) == 13 and any(
        np.isclose(total / count, values[12].bare, rtol=0.02, atol=0.06).mean() > 0.5
        for count in (1, 12)
    )
    return list(enumerate(values[:12], 1)) if len(values) == 12 or summed or forced else []


def _between_flags(columns: list[Column]) -> list[Column]:
    """Twelve columns of values, each with as many columns of a few marks or codes after it."""
    for stride in (2, 3, 4):
        if not 11 * stride < len(columns) <= 13 * stride:
            continue
        values = columns[: 12 * stride : stride]
        flags = [column for column in columns[: 12 * stride] if column not in values]
        codes = {code for column in flags for code in column.known}
        varied = len({cell for column in values for cell in column.distinct}) > 2 * len(codes) + 2
        coded = len(codes) <= _MOST_FLAGS and not any(code % 1 for code in codes)
        if coded and varied and all(column.holds(NUMBER + FLAGGED) for column in values):
            return values
    return []


def _months_across(raw: RawTable, options: ReadOptions, log: Log) -> RawTable | None:
    named = _over_their_values(raw, _month_columns(raw.columns)) or _quarter_columns(
        raw.columns, options
    )
    across = named or _unnamed_months(raw.columns, options.layout == "grid")
    if not across:
        return None
    rest = [column for column in raw.columns if column not in dict(across).values()]
    before = [column for column in rest if column.position < across[0][1].position]
    parts = named_parts(rest)
    day = parts.get("day") or next((c for c in before if _counts_days(c)), None)
    year, spanned = _years(parts, [c for c in before if c is not day])
    title = raw.title
    if year is None and day and (found := _YEAR.findall(" ".join(title[-3:]))):
        year = np.full(len(raw.lines), int(found[-1]))
        title = tuple(_YEAR.sub("", line) for line in title)
    if year is None and sum(month_of(column.name) > 0 for _, column in named) == 12:
        raise ReadError(
            "The columns are months, but no column of years was found. Write each year in full, as "
            "1979 or 1979-80, or choose the layout 'rows' to read each month as a series."
        )
    if year is None or "month" in parts:
        return None
    months = np.array([month for month, _ in across])
    years = np.repeat(year, len(months))
    if (late := months < months[0]).any():
        years = calendar_years(years, np.tile(late, len(year)), spanned, options, log)
    fields = {"year": years, "month": np.tile(months, len(year))}
    if day:
        fields["day"] = np.repeat(integers(day.bare), len(months))
    if not named:
        log.note("The twelve columns after the year were read as January to December.")
    log.decide("layout", "grid", "months across")
    return _long(replace(raw, title=title), across, fields, log)


def _quarter_columns(columns: list[Column], options: ReadOptions) -> list[tuple[int, Column]]:
    named = [c for c in columns[1:5] if re.fullmatch(r"(?i)(q|qtr|quarter)[ _]?[1-4]", c.name)]
    if [c.name[-1] for c in named] != list("1234") or columns[6:] or not columns[0].whole(*YEARS):
        return []
    if len(named[0].name) < 4 and options.layout is None:
        answers = Choice("grid", "quarters of one series"), Choice("rows", "four yearly series")
        question = f"Are the columns {named[0].name} to {named[3].name} quarters, or four series?"
        raise Doubt(question, "layout", answers, ("layout", "rows"))
    return list(zip((1, 4, 7, 10), named, strict=True))


def _year_column(columns: list[Column]) -> int | None:
    """Its place among the first three. A station's number may look like a year, but stays."""
    places = [n for n, column in enumerate(columns[:3]) if column.whole(*YEARS)]
    return next((n for n in places if len(columns[n].distinct) > 1), next(iter(places), None))


def _over_their_values(raw: RawTable, named: list[tuple[int, Column]]) -> list[tuple[int, Column]]:
    """Under twelve months, twice as many numbers must show which are values and which flags."""
    numeric = [c for c in raw.columns if c.holds(NUMBER) or (c.kinds[GAP] and not c.holds(TEXT))]
    heading = " ".join(column.name for column in raw.columns).strip() or "".join(raw.title[-1:])
    months = "".join("M" if month_of(word) else " " for word in heading.split())
    if len(numeric) < 24 or "M" * 12 not in months:
        return named
    beyond = [c for c in numeric if not c.name and named and c.position > named[-1][1].position]
    if len(named) == 12 and len(beyond) <= 11:
        return named
    at = _year_column(raw.columns) or 0
    if values := _between_flags(raw.columns[at + 1 :]):
        return list(zip(filter(None, map(month_of, heading.split())), values, strict=False))
    raise ReadError(
        f"Line {raw.lines[0]} has {len(numeric)} numbers under the names of 12 months, and nothing "
        "shows which are the values. Delete the other columns, or give each a name."
    )


def _counts_days(column: Column) -> bool:
    return column.whole(1, 31) and len(set(column.known)) == 31 and not names_station(column)


def _years(parts: dict[str, Column], before: list[Column]) -> tuple[Ints | None, bool]:
    """Each row's year, and whether it is the first of two, as in 1979-80."""
    for column in [parts["year"]] if "year" in parts else before[_year_column(before) or 0 :]:
        if column.holds(DATE) and (written := read_written(column.filled_down())).spanned:
            return written.readings[""].year, True
        if "year" in parts or (column.whole(*YEARS) and not names_station(column)):
            return integers(column.filled_down().bare), False
    return None, False


def _days_across(raw: RawTable, log: Log) -> RawTable | None:
    columns = raw.columns
    across = _numbered(columns, 31)
    if not any(column.name for column in columns) and len(columns) in (33, 34):
        across = list(enumerate(columns[-31:], 1))
    if not across:
        return None
    before = columns[: columns.index(across[0][1])]
    parts = find_parts(before)
    if parts.keys() == {"year", "month"}:
        dates = [replace(column, name=part) for part, column in parts.items()]
    elif dated := next((column for column in before if column.holds(DATE)), None):
        monthly = [
            fields
            for fields in read_written(dated).readings.values()
            if fields.month is not None and (fields.day is None or fields.day.max() == 1)
        ]
        if not monthly or monthly[0].month is None:
            return None
        dates = [_column("year", monthly[0].year), _column("month", monthly[0].month)]
    else:
        return None
    rows = np.repeat(np.arange(len(raw.lines)), 31)
    days = np.tile([day for day, _ in across], len(raw.lines))
    log.decide("layout", "grid", "days across")
    raw = _with_versions(raw, before, dates)
    long = _long(raw, across, {"day": days}, log, frozenset(parts.values()))
    return replace(long, columns=[c.filled_down().take(rows) for c in dates] + long.columns)


def _with_versions(raw: RawTable, before: list[Column], dates: list[Column]) -> RawTable:
    """Spells out a code that tells apart a month's rows, as of raw and checked values."""
    keys = [c.codes for c in dates + [c for c in before if c.holds(TEXT) or names_station(c)]]
    if combine(keys).max() + 1 == len(raw.lines):
        return raw
    for column in before:
        few = 1 < len(column.distinct) <= 5 and column.whole(0, 9)
        if few and combine([*keys, column.codes]).max() + 1 == len(raw.lines):
            spelt = replace(column, distinct=texts(f"{column.label} {c}" for c in column.distinct))
            return replace(raw, columns=[spelt if c is column else c for c in raw.columns])
    return raw


def _common_name(columns: list[Column]) -> str:
    """ "Stage" for Stage01 to Stage31, but nothing for Day1 or Value1."""
    stems = {re.sub(r"[ _.]?\d+$", "", column.name) for column in columns}
    stem = stems.pop() if len(stems) == 1 else ""
    generic = part_of(stem) or plain(stem) in ("val", "value", "valor", "col", "column")
    return stem if len(stem) > 2 and not generic else ""


def _column(name: str, numbers: Ints) -> Column:
    present, codes = np.unique(numbers, return_inverse=True)
    return Column(name, 0, codes, texts(str(n) if n >= 0 else "" for n in present))


def _long(
    raw: RawTable,
    across: list[tuple[int, Column]],
    fields: dict[str, Ints],
    log: Log,
    used: frozenset[Column] = frozenset(),
) -> RawTable:
    folded = [column for _, column in across]
    rows = np.repeat(np.arange(len(raw.lines)), len(folded))
    before = [c for c in raw.columns if c.position < folded[0].position and c not in used]
    labels = [c.take(rows) for c in before if c.holds(TEXT) or names_station(c)]
    after = [c.label for c in raw.columns if c.position > folded[-1].position and c.holds(NUMBER)]
    if after:
        log.note(f"Left out, as they are not single months or days: {', '.join(after[:8])}.")
    cells = np.column_stack([column.cells for column in folded]).ravel()
    value = Column.of(_common_name(folded), folded[0].position, cells, folded[0].unit)
    dates = [_column(name, numbers) for name, numbers in fields.items()]
    columns = [*dates, *labels, value]
    return replace(raw, columns=columns, lines=raw.lines[rows], unfolded=True, misfit=None)
