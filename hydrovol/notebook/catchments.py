"""Many catchments in one call."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from hydrovol.batches import fit_catchments
from hydrovol.flags.spec import ModelFlags
from hydrovol.notebook.in_memory import apart_from_the_script
from hydrovol.notebook.inputs import Names, as_names
from ingest import ReadOptions
from models import ModelError, Spec
from studies.batch import Plan


def batch(
    source: str | PathLike[str],
    spec: Spec | None = None,
    *,
    series: Names | None = None,
    out: str | PathLike[str] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fits `spec`, or else each one's suggestion, to the catchments of a folder or a NetCDF file.

    It gives a row for each, and writes them to the CSV file `out`. Called again, it goes on where
    it stopped: in a later session too, if it has `out`. `options` are those of `read`.
    """
    if not isinstance(source, str | PathLike) or not isinstance(spec, Spec | None):
        raise ModelError("Give the path of a folder or a NetCDF file, and then a Spec or nothing.")
    given = {one.name: getattr(spec, one.name) for one in fields(spec)} if spec else {}
    if series is not None:
        given["series"] = as_names(series)
    plan = Plan(ModelFlags(given, suggest=spec is None), ReadOptions.from_dict(options))
    with apart_from_the_script():
        return fit_catchments(
            Path(source).expanduser(), plan, Path(out).expanduser() if out else None
        )
