"""`hydrovol backtest`: forecasts of steps that the model has not seen, and their scores."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import typer

from components.escape import cell
from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, ModelFlags, read_files, with_model_flags
from hydrovol.flags.thresholds import Above, Below, thresholds_of
from hydrovol.output import JsonFlag, check_writable, print_json, print_text, write_file
from ingest import ReadOptions
from models import Spec
from models.comparison.predictive import CRPS_LEVELS
from models.diagnostics.findings import whole_number
from models.forecasting import backtest as backtesting
from models.forecasting.backtest_result import MODEL, Backtest
from models.model_names import describe
from models.series.timeaxis import label
from studies.analyses.backtest import backtest_sentences


@with_read_flags
@with_model_flags
def backtest(
    files: Files,
    steps: Annotated[int, typer.Option(help="How many steps ahead.", metavar="N")],
    refits: Annotated[int, typer.Option(help="How many times to estimate.", metavar="N")] = 3,
    start: Annotated[
        str | None,
        typer.Option(help="The first held-out step; otherwise, the last 30 %.", metavar="DATE"),
    ] = None,
    above: Above = None,
    below: Below = None,
    out: Annotated[
        Path | None, typer.Option(help="Write every forecast's quantiles.", metavar="FILE.csv")
    ] = None,
    as_json: JsonFlag = False,
    *,
    model: ModelFlags,
    reading: ReadOptions,
) -> None:
    """Score a model's forecasts on a held-out period, beside climatology."""
    whole_number("--steps", steps, 1, backtesting.MOST_STEPS)
    check_writable(out)
    read = read_files(files, reading)
    frame = read.frame
    spec, reason = replace(model, suggest=False).settle(frame)
    if model.suggest:
        known, start = backtesting.before_first_origin(frame, spec, start)
        spec, reason = model.settle(known)
    thresholds = thresholds_of(above, below, spec.series)
    result = backtesting.backtest(
        frame, spec, steps, start, refits, thresholds=thresholds, keep_quantiles=out is not None
    )
    if out:
        table = _forecasts(result).to_csv(index=False, lineterminator="\n")
        # Excel garbles other letters without a byte-order mark.
        write_file(out, table.encode("ascii" if table.isascii() else "utf-8-sig"))
    doubts = read.doubts_of(spec.columns)
    if as_json:
        print_json(_report(result, spec, reason) | {"warnings": doubts})
        return
    parts = [describe(spec), reason]
    for i in range(len(result.series)):
        table = result.table(i).dropna(axis=1, how="all").to_string(float_format="{:.4g}".format)
        parts += [" ".join(backtest_sentences(result, i)), table]
    print_text([*parts, *result.notes], doubts)


def _forecasts(result: Backtest) -> pd.DataFrame:
    """A row for each forecast whose outcome is on record."""
    assert result.quantiles is not None, "they were asked for"
    scored = np.isfinite(result.observed)
    origin, horizon, position = np.nonzero(scored)
    cases = {
        "origin": np.array([label(one, result.step) for one in result.origins])[origin],
        "horizon": horizon + 1,
        "series": np.array([cell(name) for name in result.series])[position],
        "observed": result.observed[scored],
    }
    names = (f"{level:g}" for level in CRPS_LEVELS)
    return pd.DataFrame(cases | dict(zip(names, result.quantiles[:, scored], strict=True)))


def _report(result: Backtest, spec: Spec, reason: str | None) -> dict[str, Any]:
    steps = result.forecasts[MODEL].crps.shape[1]
    return {
        "spec": spec.to_dict(),
        "reason": reason,
        "origins": [label(one, result.step) for one in result.origins],
        "refits": result.refits,
        "series": {
            name: {
                "sentences": backtest_sentences(result, i),
                "scores": result.table(i).reset_index().to_dict("records"),
            }
            for i, name in enumerate(result.series)
        },
        "chances": [
            {"event": str(one.threshold), "reliability": one.reliability(steps).to_dict("records")}
            for one in result.events
        ],
        "notes": result.notes,
    }
