"""ReadOptions: the user's overrides of what the reader would decide."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from numbers import Real
from typing import Any, Self

import numpy as np

from ingest.table import Choice, Decision, Outline, ReadError

LABELS = {
    "encoding": "Text encoding",
    "inner_file": "File in the archive",
    "sheet": "Sheet",
    "variable": "Variables",
    "station": "Stations",
    "point": "Point of a grid",
    "box": "Box of a grid, for its mean",
    "member": "Members or levels",
    "separator": "Column separator",
    "decimal": "Decimal mark",
    "brackets": "Numbers in brackets",
    "header_row": "Line of column names (0 for none)",
    "first_row": "First line of data",
    "align_names": "Names that differ in number from the columns",
    "layout": "Layout",
    "date_columns": "Date columns",
    "first_date": "First date, for rows with none",
    "date_order": "Order of day and month",
    "century": "Century of the earliest two-digit year",
    "calendar": "Calendar",
    "water_year": "Naming of water years",
    "missing": "Numbers that mean missing",
    "station_column": "Station column",
    "duplicates": "Conflicting rows for one date",
    "step": "Time step",
    "aggregate": "Several readings in one step",
}
CHOICES = {
    "separator": {
        "comma": "commas",
        "semicolon": "semicolons",
        "tab": "tabs",
        "bar": "vertical bars",
        "spaces": "spaces",
        "none": "one column",
    },
    "decimal": {"point": "decimal points", "comma": "decimal commas"},
    "brackets": {"negative": "brackets for negative values", "flag": "brackets as a flag"},
    "align_names": {
        "left": "names matched from the left",
        "right": "names matched from the right",
        "none": "names left out",
    },
    "layout": {"rows": "one row for each date", "grid": "months or days across"},
    "water_year": {
        "start": "water years named by their start",
        "end": "water years named by their end",
    },
    "date_order": {"dmy": "day first", "mdy": "month first", "ymd": "year first"},
    "calendar": {
        "gregorian": "Gregorian dates",
        "solar-hijri": "Solar Hijri dates",
        "no-leap": "a no-leap calendar",
        "360-day": "a 360-day calendar",
    },
    "duplicates": {
        "first": "keep the first",
        "last": "keep the last",
        "mean": "take their mean",
        "gap": "leave a gap",
    },
    "step": {
        "hour": "hourly",
        "day": "daily",
        "week": "weekly",
        "month": "monthly",
        "year": "yearly",
    },
    "aggregate": {"mean": "their mean, as for flow", "sum": "their sum, as for rain"},
}
FORMS = {"point": "LAT,LON", "box": "SOUTH,NORTH,WEST,EAST"}
NONE, ALL = "none", "all"
SELECTIONS = ("variable", "station", "member")
_LISTS = ("date_columns", "missing", *SELECTIONS)
_WHOLE_NUMBERS = ("header_row", "first_row", "century")


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for `read_table`. None leaves the decision to the reader.

    Columns are given by name, or by position from 1. `header_row=0`, `date_columns=()`,
    `missing=()` and `station_column="none"` each say that the file has no such thing.
    """

    encoding: str | None = None
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    date_columns: tuple[str, ...] | None = None
    date_order: str | None = None
    century: int | None = None
    calendar: str | None = None
    missing: tuple[str, ...] | None = None
    station_column: str | None = None
    duplicates: str | None = None
    step: str | None = None
    aggregate: str | None = None
    brackets: str | None = None
    layout: str | None = None
    water_year: str | None = None
    inner_file: str | None = None
    variable: tuple[str, ...] | None = None
    station: tuple[str, ...] | None = None
    point: str | None = None
    box: str | None = None
    member: tuple[str, ...] | None = None
    first_row: int | None = None
    first_date: str | None = None
    align_names: str | None = None

    def __post_init__(self) -> None:
        for option, allowed in CHOICES.items():
            if (value := getattr(self, option)) is not None and value not in allowed:
                raise ReadError(f"{LABELS[option]}: choose {', '.join(allowed)}, not '{value}'.")
        for option in _LISTS:
            if (value := getattr(self, option)) is not None:
                items = str(value).split(";") if isinstance(value, str | Real) else value
                kept = tuple(text for item in items if (text := str(item).strip()))
                object.__setattr__(self, option, () if kept == (NONE,) else kept)
        for option in FORMS:
            if (value := getattr(self, option)) is not None and not isinstance(value, str):
                object.__setattr__(self, option, ",".join(map(str, np.ravel(value))))
        for option in _WHOLE_NUMBERS:
            if (value := getattr(self, option)) is not None:
                if not str(value).strip().isdecimal():
                    raise ReadError(f"{LABELS[option]}: give a whole number, not '{value}'.")
                object.__setattr__(self, option, int(value))
        if self.first_row == 0:
            raise ReadError(f"{LABELS['first_row']}: lines are counted from 1.")
        if self.first_date is not None:
            object.__setattr__(self, "first_date", str(self.first_date).strip() or None)
        if self.century is not None and (self.century % 100 or self.century > 9900):
            raise ReadError(f"Give a century such as 1900 or 2000, not {self.century}.")

    def choose(self, option: str, value: str | None) -> Self:
        """A copy with one option set from text, as in a Decision or a Choice. Blank unsets it."""
        _check_known([option])
        change: dict[str, Any] = {option: None if value == "" else value}
        return replace(self, **change)

    def to_dict(self) -> dict[str, Any]:
        """The options that are set, ready for JSON."""
        return {
            option: list(value) if option in _LISTS else value
            for option, value in asdict(self).items()
            if value is not None
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        _check_known(list(stored))
        return cls(**stored)


def _check_known(options: list[str]) -> None:
    known = [option.name for option in fields(ReadOptions)]
    for option in options:
        if option not in known:
            raise ReadError(f"'{option}' is not a reading option. Use one of {', '.join(known)}.")


def choices(option: str) -> tuple[Choice, ...]:
    return tuple(Choice(value, label) for value, label in CHOICES.get(option, {}).items())


class Log:
    """What the stages decided and noticed, gathered on the way to a Table."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.doubts: dict[str, tuple[str, ...]] = {}
        self.model_calendar: str | None = None
        self.outline = Outline()
        self.revised = False
        self._decisions: dict[str, Decision] = {}

    def decide(
        self, option: str, value: str, words: str | None = None, offered: tuple[Choice, ...] = ()
    ) -> None:
        said = CHOICES[option][value] if words is None else words
        self._decisions[option] = Decision(
            option, LABELS[option], value, said, offered or choices(option)
        )

    def decided(self, option: str) -> bool:
        return option in self._decisions

    def value(self, option: str) -> str:
        return self._decisions[option].value if self.decided(option) else ""

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, series: str, text: str) -> None:
        """A note that must follow the series into every result."""
        self.doubts[series] = tuple(dict.fromkeys((*self.doubts.get(series, ()), text)))
        self.note(text)

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return tuple(self._decisions[option] for option in LABELS if option in self._decisions)
