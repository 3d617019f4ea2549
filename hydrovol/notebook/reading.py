"""Series from files, and series from other series."""

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from hydrovol.notebook.inputs import Data, as_frame
from ingest import Ambiguity, ReadError, ReadOptions, Table, join, read_path
from models.series.derived import Recipe
from models.series.timeaxis import regular, step_of
from studies.examples.records import FOLDER, PREFIX, example_units
from studies.workspace.sources import on_calendar


def read(*files: str | PathLike[str], **options: Any) -> pd.DataFrame:
    """The series in the files, joined on their dates, with their units in `attrs["units"]`.

    The reader's notes arrive as warnings. `options` override it, as in `date_order="dmy"`.
    "example:fulda.csv" is a record that comes with hydrovol.
    """
    reading = ReadOptions.from_dict(options)
    table = join(_table(file, reading) for file in files)
    for note in table.notes:
        warnings.warn(note, stacklevel=2)
    frame = table.frame.rename_axis("step" if table.step == "step" else "date")
    frame.attrs = {"units": dict(table.units)}
    if table.model_calendar:
        frame.attrs["calendar"] = table.model_calendar
    return frame


def derive(data: Data, operation: str, /, **settings: Any) -> pd.Series:
    """A new series, made as on the Data page: `derive(frame["rain"], "spi", scale=3)`."""
    frame = regular(given := as_frame(data))
    recipe = Recipe(operation, list(frame.columns), settings)
    calendar = given.attrs.get("calendar") if step_of(frame.index) in ("hour", "day") else None
    made = recipe.apply(on_calendar(frame, calendar))
    made.attrs = {"units": {made.name: recipe.unit(given.attrs["units"], step_of(frame.index))}}
    if calendar:
        made.attrs["calendar"] = calendar
    return made


def _table(file: str | PathLike[str], reading: ReadOptions) -> Table:
    if not isinstance(file, str | PathLike):
        raise ReadError(f"Give each file's path as an argument; got {type(file).__name__}.")
    if isinstance(file, str) and file.startswith(PREFIX):
        name, known = file.removeprefix(PREFIX), example_units()
        if name not in known:
            raise ReadError(f"There is no example “{name}”. The examples are {', '.join(known)}.")
        return replace(read_path(FOLDER / name, reading), units=known[name])
    try:
        return read_path(Path(file).expanduser(), reading)
    except Ambiguity as open_question:
        answers = open_question.answers("{option}={value!r}")
        raise ReadError(f"{file}: {open_question.question} Answer with {answers}.") from None
