"""Where the numbers of some analyses come from: files, series and software."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version

import pandas as pd

from models.series.timeaxis import label
from studies.analysis import Analysis
from studies.workspace.records import digest
from studies.workspace.series import Series, SeriesSet
from studies.workspace.sources import load, parts, read_column

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "statsmodels", "arch", "plotly")


@dataclass(frozen=True)
class FileRead:
    filename: str
    sha256: str
    summary: str
    notes: tuple[str, ...]


def files_read(analyses: Sequence[Analysis]) -> list[FileRead]:
    """A file that was read in two ways is listed twice."""
    found = {}
    for analysis in analyses:
        for part in (part for one in analysis.series.values() for part in parts(one.source)):
            if "recipe" not in part:
                table = read_column(analysis.store, part)[0]
                read = FileRead(part["filename"], part["file"], table.summary, table.notes)
                found[digest([part["file"], part["options"]])] = read
    return list(found.values())


def series_used(analyses: Sequence[Analysis]) -> pd.DataFrame:
    rows = {}
    for analysis in analyses:
        for one in analysis.series.values():
            values = load(analysis.store, one.source, one.name).frame[one.name]
            values = values.loc[values.first_valid_index() : values.last_valid_index()]
            first, last = (label(values.index[end], one.step) for end in (0, -1))
            rows[digest([one.name, one.source])] = {
                "Series": one.label,
                "Step": one.step,
                "From": first,
                "To": last,
                "Values": values.count(),
                "Missing": values.isna().sum(),
                "Origin": " ".join(dict.fromkeys(_lineage(one, analysis.series))),
            }
    return pd.DataFrame(list(rows.values()))


def _lineage(series: Series, within: SeriesSet) -> list[str]:
    """Its origin, then that of everything it is made from, down to the files."""
    sentences = [within.origin(series)]
    if recipe := series.recipe:
        for name, source in zip(recipe.sources, series.source["inputs"], strict=True):
            first, *rest = _lineage(replace(series, source=source), within)
            sentences += [f"“{name}”: {first}", *rest]
    return sentences


def software() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    python = f"Python {platform.python_version()} ({platform.system()})"
    return f"hydrovol {version('hydrovol')} on {python}, with {libraries}."
