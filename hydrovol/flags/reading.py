"""The flags that override the reader, for every command that takes a file."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from hydrovol.flags import with_flags
from ingest import ReadOptions, Table, read_path
from ingest.options import CHOICES, FORMS, LABELS

_HINTS = {
    "encoding": "such as utf-8 or cp1256",
    "sheet": "by name, or by position from 1",
    "inner_file": "by name",
    "variable": "of NetCDF, as in 'pr;tas', or all",
    "station": "of NetCDF, by id, or all",
    **FORMS,
    "member": "of NetCDF, as in 'r1;r2' or 'level=850;member=2', or all",
    "header_row": "counted from 1",
    "date_columns": "names or positions, as in 'year;month;day', or none",
    "first_row": "counted from 1",
    "first_date": "such as 1979-01-31, with --step",
    "century": "such as 1900",
    "missing": "as in '-999;9999', or none",
    "station_column": "a name or position, or none",
}


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces a command's `reading: ReadOptions` parameter with one flag for each option."""
    return with_flags(command, "reading", map(_flag, LABELS), _gather)


def _gather(typed: dict[str, Any]) -> ReadOptions:
    return ReadOptions.from_dict({option: typed.pop(f"read_{option}", None) for option in LABELS})


def _flag(option: str) -> inspect.Parameter:
    hint = _HINTS.get(option) or ", ".join(CHOICES[option])
    flag = typer.Option(
        f"--{option.replace('_', '-')}",
        help=f"{LABELS[option]}: {hint}.",
        rich_help_panel="Reading the file (each is detected unless given)",
    )
    return inspect.Parameter(
        f"read_{option}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[str | None, flag],
    )


def read_file(path: Path, reading: ReadOptions) -> Table:
    """The table in a file, or a ReadError."""
    return read_path(path, reading)
