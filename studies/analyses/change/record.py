"""What a search for changes looks at: a series, or a path of the fit that is its parent."""

from dataclasses import dataclass

import pandas as pd

from models import Spec
from models.diagnostics.views import path_of
from models.registry import family_of
from models.series.derived import select_period
from models.series.transforms import Transform
from studies.analyses.fit.saved import fitted
from studies.analysis import Analysis, Progress, Request
from studies.workspace.series import PALETTE, Series


@dataclass(frozen=True, eq=False)
class Record:
    """`values` is named for an axis, with its units."""

    values: pd.Series
    name: str
    units: str
    colour: str
    is_path: bool


def name_of(request: Request) -> str:
    names = " and ".join(request["series"])
    return f"the fitted {request['path']} of {names}" if request.get("path") else names


def paths_of(spec: Spec) -> list[Request]:
    """The `path` and `series` of each path of this model that can move."""
    return [
        {"path": "variance" if len(series) == 1 else "correlation", "series": list(series)}
        for series in family_of(spec).moving_paths(spec)
    ]


def variance_units(series: Series, transform: Transform) -> str:
    return f"({series.units})²" if series.units and transform.kind == "none" else ""


def record_of(search: Analysis, progress: Progress | None = None) -> Record:
    request = search.request
    names, period = request["series"], (request.get("start"), request.get("end"))
    first, path = search.series[names[0]], request.get("path")
    if not path:
        values = search.series.frame(names, *period)[first.name].rename(first.label)
        return Record(values, first.name, first.units, first.colour, False)
    fit = fitted(search, progress)
    positions = [fit.series.index(name) for name in names]
    values = select_period(path_of(fit, path, *positions), *period)
    if path == "correlation":
        return Record(values.rename("Correlation"), name_of(request), "", PALETTE[-1], True)
    transform = fit.transforms[positions[0]]
    units = variance_units(first, transform)
    label = f"Variance of {transform.describe(first.name)}{', ' * bool(units)}{units}"
    return Record(values.rename(label), name_of(request), units, first.colour, True)
