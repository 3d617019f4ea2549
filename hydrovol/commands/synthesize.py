"""`hydrovol synthesize`: fit a model, write synthetic records, and check them."""

from pathlib import Path
from typing import Annotated, Any

import typer

import models
from components.exports.records import records_csv
from hydrovol.cautions import messages_of
from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, ModelFlags, read_files, with_model_flags
from hydrovol.output import JsonFlag, check_writable, print_json, print_text, write_file
from ingest import ReadOptions
from models.model_names import describe
from models.series.sample import build_sample
from models.synthesis.rain_change import rain_factor
from models.synthesis.synthetic import Synthetic, check_size, synthesise
from studies.analyses.synthetic.sentences import synthetic_sentences

_FIELDS = ["statistic", "series", "observed", "median", "lower", "upper", "error", "passed"]


@with_read_flags
@with_model_flags
def synthesize(
    files: Files,
    records: Annotated[int, typer.Option(help="How many records.", metavar="N")],
    out: Annotated[Path, typer.Option(help="Where to write them.", metavar="FILE.csv")],
    length: Annotated[
        int | None, typer.Option(help="Steps in each; by default as observed.", metavar="N")
    ] = None,
    unmapped: Annotated[
        bool, typer.Option("--no-mapping", help="Do not map the values on to the observed climate.")
    ] = False,
    rain_percent: Annotated[
        float, typer.Option(help="Change every amount of rain by this.", metavar="PERCENT")
    ] = 0,
    shocks: Annotated[
        str, typer.Option(help="Where simulated shocks come from.", metavar="law|resample")
    ] = "law",
    seed: Annotated[int, typer.Option(help="Seeds the records.", metavar="N")] = 0,
    as_json: JsonFlag = False,
    *,
    model: ModelFlags,
    reading: ReadOptions,
) -> None:
    """Fit a model, write synthetic records from it, and check them against the observed one."""
    check_writable(out)
    table = read_files(files, reading)
    frame = table.frame
    # Even a suggestion may fit models, so the size is settled first.
    period: dict[str, Any] = {field: model.given.get(field) for field in ("start", "end")}
    sample = build_sample(frame, models.Spec(series=model.series(frame), **period))
    check_size(records, len(sample.index) if length is None else length, len(sample.spec.series))
    spec, reason = model.settle(frame)
    rain_factor(rain_percent, spec)
    fitted = models.fit(frame, spec)
    made = synthesise(
        fitted, records, length, frame, shocks, seed, mapped=not unmapped, rain_percent=rain_percent
    )
    write_file(out, records_csv(made, fitted.step))
    sentences = synthetic_sentences(made, fitted.step)
    unseen = [one.message for one in made.rain_change.warnings] if made.rain_change else []
    warnings = messages_of(fitted, spec, made.cautions, [*table.doubts_of(spec.columns), *unseen])
    if as_json:
        said = {"sentences": sentences, "converged": fitted.converged, "warnings": warnings}
        print_json(_report(made) | said | {"notes": made.notes})
        return
    failures = made.check.failures[_FIELDS[:-1]]
    missed = "" if failures.empty else failures.to_string(index=False, float_format="{:.4g}".format)
    parts = [" ".join(sentences), missed, describe(fitted.spec), reason, *made.notes]
    print_text(parts, warnings)


def _report(made: Synthetic) -> dict[str, Any]:
    return {
        "passed": made.passed,
        "records": len(made.values),
        "length": len(made.index),
        "mapped": made.mapped,
        "statistics": made.check.statistics[_FIELDS].to_dict("records"),
        "effects": made.rain_change.effects.to_dict("records") if made.rain_change else [],
    }
