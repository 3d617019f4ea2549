"""Sources: complete accounts, in JSON, of where a series' values come from.

A source is a column of a file, `{"upload", "file", "filename", "options", "column"}`, or a recipe
on other sources, `{"recipe", "inputs"}`. It refers to nothing that the user can change, so whatever
holds a copy of one can always get the same values back.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from ingest import ReadError, ReadOptions, Table, join, read_table
from ingest.dates.model_calendars import MODEL_CALENDARS, own_months
from ingest.former_names import former_position, present_name
from ingest.options import NONE
from ingest.table import Doubt
from models.series.derived import Recipe
from models.series.derived.aggregation import OWN_MONTHS
from studies.failures import StudyError
from studies.workspace import originals
from studies.workspace.storage import Store

Source = Mapping[str, Any]
_NO_DATES = ("date_columns", NONE)


def read_upload(store: Store, file: str, filename: str, options: Mapping[str, Any]) -> Table:
    return _read_upload(store, file, filename, json.dumps(options, sort_keys=True))


@lru_cache(maxsize=8)
def _read_upload(store: Store, file: str, filename: str, options: str) -> Table:
    key = ("table", file, filename, options)
    table = store.cache.get(key)
    if table is None:
        content = originals.read(store, file, filename)
        table = read_table(content, filename, ReadOptions.from_dict(json.loads(options)))
        # A full disk is no reason to show nothing.
        with suppress(OSError):
            store.cache.set(key, table)
    return table


def read_column(store: Store, source: Source) -> tuple[Table, Source]:
    """The table that holds a column, and the source as it would be written today.

    A source is only made from a file that was read. If that now fails, or the column is no longer
    there, an earlier release read it otherwise, and the nearest reading is found.
    """
    read = partial(read_upload, store, source["file"], source["filename"])
    options, former, table = dict(source["options"]), source["column"], None
    while table is None:
        try:
            table = read(options)
        except ReadError as error:
            # Any other new complaint is about dates that once went unseen.
            option, value = error.as_it_stands if isinstance(error, Doubt) else _NO_DATES
            if option in options:
                raise
            options = ReadOptions.from_dict(options).choose(option, value).to_dict()
    column = present_name(table, former)
    if column is None and (place := former_position(table, former)):
        options["variable"] = [f"column {place}"]
        column = present_name(table := read(options), former)
    if column is None:
        raise StudyError(
            f"{source['filename']} is now read differently, and has no column “{former}”. Choose "
            "its series again."
        )
    return table, {**source, "options": options, "column": column}


def as_read_today(store: Store, source: Source) -> Source:
    return source if "recipe" in source else read_column(store, source)[1]


def load(store: Store, source: Source, name: str) -> Table:
    """A table of the one series that a source gives."""
    if "recipe" not in source:
        table, source = read_column(store, source)
        values = table.frame[source["column"]]
    else:
        table = _derive(store, json.dumps(source, sort_keys=True))
        values = table.frame.iloc[:, 0]
    return Table(values.to_frame(name), table.step, model_calendar=table.model_calendar)


@lru_cache(maxsize=64)
def _derive(store: Store, text: str) -> Table:
    source = json.loads(text)
    recipe = Recipe.from_dict(source["recipe"])
    inputs = inputs_of(store, source)
    step = recipe.step(inputs.step)
    calendar = inputs.model_calendar if step in ("hour", "day") else None
    return Table(pd.DataFrame(recipe.apply(inputs.frame)), step, model_calendar=calendar)


def doubts(store: Store, source: Source) -> Iterator[str]:
    """What the reader suspected in the columns that a source is made from."""
    for one in parts(source):
        if "recipe" not in one:
            table, one = read_column(store, one)
            yield from table.doubts_of([one["column"]])


def inputs_of(store: Store, source: Source) -> Table:
    """The series that a recipe is run on."""
    pairs = zip(source["inputs"], source["recipe"]["sources"], strict=True)
    table = join(load(store, one, name) for one, name in pairs)
    return replace(table, frame=on_calendar(table.frame, table.model_calendar))


def on_calendar(frame: pd.DataFrame, calendar: str | None) -> pd.DataFrame:
    """The frame, marked so that recipes follow a climate model's months."""
    if calendar in MODEL_CALENDARS:
        frame = frame.copy(deep=False)
        frame.attrs = {OWN_MONTHS: partial(own_months, calendar=calendar)}
    return frame


def same_origin(one: Source, other: Source) -> bool:
    """Whether they are one series, though its file be read anew or its inputs renamed."""

    def origin(source: Source) -> list[Any]:
        return [
            {**part["recipe"], "sources": None}
            if "recipe" in part
            else (part["upload"], part["file"], part["column"])
            for part in parts(source)
        ]

    return origin(one) == origin(other)


def rename_input(source: Source, name: str, of: Source, new_name: str) -> None:
    """Changes, in place, what the recipes within a source call the series that `of` gives."""
    for part in parts(source):
        names = part.get("recipe", {}).get("sources", [])
        if name in names and new_name not in names:
            position = names.index(name)
            if same_origin(part["inputs"][position], of):
                names[position] = new_name


def columns(source: Source) -> Iterator[Any]:
    """The columns of files that a source rests on."""
    return (part for part in parts(source) if "recipe" not in part)


def parts(source: Source) -> Iterator[Any]:
    """The source and all that it is made from, at any depth."""
    yield source
    for one in source.get("inputs", ()):
        yield from parts(one)
