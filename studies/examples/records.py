"""The records that come with hydrovol."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from models.series.derived import Recipe
from studies.workspace.chosen import Selection, select
from studies.workspace.workspace import Workspace

FOLDER = Path(__file__).parents[2] / "data"
# Before a file's name, it tells `hydrovol.read` to look in that folder.
PREFIX = "example:"


@dataclass(frozen=True)
class Example:
    """`files` gives a name and units for each column. `derived` gives the operation, source and
    settings of each derived series. `chosen` are the series to look at first."""

    title: str
    about: str
    files: Mapping[str, Mapping[str, tuple[str, str]]]
    chosen: tuple[str, ...]
    derived: Mapping[str, tuple[str, str, Mapping[str, Any]]] = field(default_factory=dict)


_GAUGES = ("Port Jervis", "Montague", "Flat Brook", "Trenton")
_DELAWARE = {"delaware.csv": {g.lower().replace(" ", "_"): (g, "m³/s") for g in _GAUGES}}
_SOI = {"soi.csv": {"soi": ("SOI", "")}}

EXAMPLES = {
    "fulda": Example(
        "Fulda",
        "Daily rain, flow and temperature, Germany, 1979–88",
        {
            "fulda.csv": {
                "rain": ("Fulda rain", "mm/day"),
                "flow": ("Fulda flow", "m³/s"),
                "tmax": ("Fulda tmax", "°C"),
                "tmin": ("Fulda tmin", "°C"),
                "tmean": ("Fulda tmean", "°C"),
            }
        },
        ("Fulda rain", "Fulda flow"),
    ),
    "soi": Example("Southern Oscillation", "The monthly index, 1951–2019", _SOI, ("SOI",)),
    "drought": Example(
        "Wichita drought",
        "SOI against SPI-3 and SPI-12 of monthly rain, Kansas, 1980–2011",
        _SOI | {"wichita.csv": {"rain": ("Wichita rain", "mm")}},
        ("SOI", "Wichita SPI-3"),
        {f"Wichita SPI-{scale}": ("spi", "Wichita rain", {"scale": scale}) for scale in (3, 12)},
    ),
    "delaware": Example(
        "Delaware", "Daily flow at four gauges, 1945–2025", _DELAWARE, ("Port Jervis", "Trenton")
    ),
    "delaware-annual": Example(
        "Delaware by year",
        "Annual mean flow at the same four gauges",
        _DELAWARE,
        ("Port Jervis annual", "Trenton annual"),
        {f"{gauge} annual": ("aggregate", gauge, {"to": "year"}) for gauge in _GAUGES},
    ),
    "seattle": Example(
        "Seattle",
        "Daily rain, temperature and wind, 2012–15",
        {
            "seattle.csv": {
                "rain": ("Seattle rain", "mm"),
                "tmax": ("Seattle tmax", "°C"),
                "tmin": ("Seattle tmin", "°C"),
                "wind": ("Seattle wind", "m/s"),
            }
        },
        ("Seattle tmax", "Seattle tmin"),
    ),
}


def example_units() -> dict[str, dict[str, str]]:
    """For each file, the units of those columns that have any."""
    return {
        filename: {column: units for column, (_, units) in columns.items() if units}
        for example in EXAMPLES.values()
        for filename, columns in example.files.items()
    }


def open_example(workspace: Workspace, key: str) -> dict[str, str]:
    """Adds whatever the workspace lacks of an example, and selects its main series.

    Returns what each of its series is called there, since the user may have renamed some.
    """
    example, names = EXAMPLES[key], {}
    with workspace.store.lock:
        for filename, columns in example.files.items():
            before = set(workspace.series)
            upload = workspace.add_file((FOLDER / filename).read_bytes(), filename)
            for column, series in workspace.series_of(upload).items():
                name, units = columns[column]
                if series.name not in before:
                    free = series.name if name in before else name
                    series = workspace.edit_series(series.name, free, units)
                names[name] = series.name
        for name, (operation, source, settings) in example.derived.items():
            recipe, present = Recipe(operation, names[source], settings), workspace.series
            made = next((one for one in present.values() if one.recipe == recipe), None)
            names[name] = (made or workspace.derive(recipe, None if name in present else name)).name
        select(workspace, Selection(tuple(names[name] for name in example.chosen)))
    return names
