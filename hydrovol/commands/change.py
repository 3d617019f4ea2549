"""`hydrovol change`: whether a series has changed, and when."""

from typing import Annotated, Any

import pandas as pd
import typer

from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, read_files
from hydrovol.output import JsonFlag, print_json, print_text
from ingest import ReadOptions
from models import ModelError
from models.change import KINDS, Evidence, detect_changes
from models.series.derived import select_period
from models.series.timeaxis import Step, label
from models.spec import TRANSFORMS
from studies.analyses.change.sentences import change_sentences


def _option(flag: str, takes: str, text: str) -> Any:
    return typer.Option(flag, metavar=takes, help=text)


@with_read_flags
def change(
    files: Files,
    series: Annotated[
        str | None, _option("--series", "NAME", "The series, if there are several.")
    ] = None,
    start: Annotated[str | None, _option("--from", "DATE", "The first date.")] = None,
    end: Annotated[str | None, _option("--to", "DATE", "The last date.")] = None,
    kind: Annotated[str, _option("--kind", "KIND", f"One of {', '.join(KINDS)}.")] = "any",
    transform: Annotated[
        str, _option("--transform", "NAME", f"One of auto, {', '.join(TRANSFORMS)}.")
    ] = "auto",
    shortest: Annotated[
        int | None, _option("--shortest", "COUNT", "Fewest values in a segment; by default 10 %.")
    ] = None,
    most: Annotated[int, _option("--most", "COUNT", "The most changes to look for.")] = 5,
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Look for changes of level, trend or variance, allowing for season and autocorrelation."""
    read = read_files(files, reading)
    values = select_period(_column(read.frame, series), start, end)
    doubts = read.doubts_of([str(values.name)])
    found = detect_changes(values, kind, transform, shortest, most)
    if as_json:
        independent = _report(found.independent, found.step)
        report = _report(found.dependent, found.step)
        print_json(report | {"independent": independent, "notes": found.notes, "warnings": doubts})
        return
    parts = ["\n".join(change_sentences(found, str(values.name)))]
    if changes := _report(found.dependent, found.step)["changes"]:
        table = pd.DataFrame(changes).assign(what=lambda rows: rows["what"].str.join(", "))
        parts.append(table.to_string(index=False, float_format="{:.3f}".format))
    print_text([*parts, "\n".join(found.notes)], doubts)


def _column(frame: pd.DataFrame, name: str | None) -> pd.Series:
    if name is None and frame.shape[1] == 1:
        return frame.iloc[:, 0]
    if name not in frame:
        problem = "Choose one with --series" if name is None else f"There is no series “{name}”"
        raise ModelError(f"{problem}. The series are: {', '.join(map(str, frame))}.")
    return frame[name]


def _report(evidence: Evidence, step: Step) -> dict[str, Any]:
    changes = [
        {
            "date": label(one.date, step),
            "probability": one.probability,
            "earliest": label(one.earliest, step),
            "latest": label(one.latest, step),
            "what": list(one.what),
        }
        for one in evidence.changes
    ]
    return {
        "probability_of_change": evidence.probability_of_change,
        "changes": changes,
        "count_probabilities": evidence.count_probabilities,
        "log_bayes_factor": evidence.log_bayes_factor,
        "could_be_long_memory": evidence.could_be_long_memory,
    }
