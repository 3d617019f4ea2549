"""`hydrovol batch`: one model, or the suggestion, for each of many catchments."""

from pathlib import Path
from typing import Annotated

import typer

from components.escape import printable
from hydrovol.batches import fit_catchments
from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import ModelFlags, with_model_flags
from hydrovol.output import JsonFlag, print_json, print_text
from ingest import ReadOptions
from models.diagnostics.findings import counted
from studies.batch import Plan
from studies.failures import StudyError

_SOURCE = "A folder with a file, or a folder of files, for each; or a NetCDF file of stations."
_VERDICTS = {"sound": "sound", "caution": "to use with care", "unsound": "not to be trusted"}
_MOST_NAMED = 10


@with_read_flags
@with_model_flags
def batch(
    source: Annotated[Path, typer.Argument(help=_SOURCE)],
    out: Annotated[Path, typer.Option(help="Where to write the table.", metavar="FILE.csv")],
    as_json: JsonFlag = False,
    *,
    model: ModelFlags,
    reading: ReadOptions,
) -> None:
    """Fit each of many catchments, on every core. Run it again to go on where it stopped."""
    table = fit_catchments(source, Plan(model, reading), out)
    errors = table["error"].dropna()
    if len(errors) == len(table):
        raise StudyError(printable(f"No catchment was fitted. {errors.index[0]}: {errors.iloc[0]}"))
    if as_json:
        rows = table.reset_index().astype(object)
        print_json({"catchments": rows.where(rows.notna(), None).to_dict("records")})
        return
    counts = table["trust"].value_counts()
    found = [f"{counts[level]:,} {words}" for level, words in _VERDICTS.items() if level in counts]
    found += [f"{len(errors):,} failed"] * bool(len(errors))
    named = [printable(f"{name}: {why}") for name, why in errors.iloc[:_MOST_NAMED].items()]
    print_text([f"Wrote {out}, of {counted(len(table), 'catchment')}: {', '.join(found)}."], named)
