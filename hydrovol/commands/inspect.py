"""`hydrovol inspect`: what the reader makes of a file."""

from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from hydrovol.flags.reading import read_file, with_read_flags
from hydrovol.output import JsonFlag, print_json
from ingest import ReadOptions, Table
from models.series.timeaxis import label


@with_read_flags
def inspect(
    file: Annotated[Path, typer.Argument(help="A text table or a workbook.")],
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show the series in a file, and how it was read."""
    table = read_file(file, reading)
    series = [_describe(table, name) for name in table.names]
    if as_json:
        decisions = {decision.option: decision.value for decision in table.decisions}
        report = {"step": table.step, "series": series, "notes": table.notes}
        print_json(report | {"decisions": decisions})
        return
    listing = pd.DataFrame(series).rename(columns=lambda field: field.replace("_", " "))
    typer.echo(f"Read as: {table.summary}.\n")
    typer.echo(listing.fillna({"units": ""}).to_string(index=False, float_format="{:.6g}".format))
    if table.notes:
        typer.echo("\n" + "\n".join(table.notes))


def _describe(table: Table, name: str) -> dict[str, Any]:
    values = table.frame[name].dropna()
    return {
        "name": name,
        "units": table.units.get(name),
        "valid": len(values),
        "missing": len(table.frame) - len(values),
        "mean": float(values.mean()),
        "first_valid": label(values.index[0], table.step),
        "last_valid": label(values.index[-1], table.step),
    }
