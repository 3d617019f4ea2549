"""`hydrovol forecast`: fit a model, and forecast the steps after its last."""

import itertools
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

import models
from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, ModelFlags, read_files, with_model_flags
from hydrovol.output import JsonFlag, print_json
from ingest import ReadOptions
from models.diagnostics.findings import whole_number
from models.forecasting import ahead
from models.forecasting.ahead import Forecast, Threshold
from models.model_names import describe
from models.series.timeaxis import label
from studies.provenance.spec_arguments import FLAG_NAMES

_BAND = {"lower": 0.025, "median": 0.5, "upper": 0.975}
_THRESHOLD = "[SERIES=]VALUE"


def _option(text: str, takes: str | None = None) -> Any:
    return typer.Option(help=text, metavar=takes)


@with_read_flags
@with_model_flags
def forecast(
    files: Files,
    steps: Annotated[int, _option("How many steps ahead.", "N")],
    above: Annotated[
        list[str] | None, _option("Give the chance of a value above this.", _THRESHOLD)
    ] = None,
    below: Annotated[
        list[str] | None, _option("Give the chance of a value at or below this.", _THRESHOLD)
    ] = None,
    future: Annotated[
        Path | None, _option("Coming values of the regressors; otherwise, climatology.", "FILE")
    ] = None,
    shocks: Annotated[str, _option("Where simulated shocks come from.", "law|resample")] = "law",
    seed: Annotated[int, _option("Seeds the simulated paths.", "N")] = 0,
    as_json: JsonFlag = False,
    *,
    model: ModelFlags,
    reading: ReadOptions,
) -> None:
    """Fit a model and forecast it: the median and a 95 % band, in the file's units."""
    whole_number("--steps", steps, 1, ahead.MOST_STEPS)
    frame = read_files(files, reading)
    spec, reason = model.settle(frame)
    thresholds = [
        _threshold(text, spec.series, is_below)
        for is_below, texts in ((False, above), (True, below))
        for text in texts or ()
    ]
    given = _future(future, spec, reading) if future else None
    fitted = models.fit(frame, spec)
    made = ahead.forecast(fitted, steps, frame, thresholds, given, shocks, seed)
    dates = [label(moment, fitted.step) for moment in made.index]
    warnings = _warnings(fitted, made)
    if as_json:
        print_json(_report(fitted, made, dates, warnings))
        return
    parts = [describe(fitted.spec), reason, _table(made, dates), *made.notes]
    parts += [f"Warning: {message}" for message in warnings]
    typer.echo("\n\n".join(filter(None, parts)))


def _threshold(text: str, series: tuple[str, ...], below: bool) -> Threshold:
    name, _, number = text.rpartition("=")
    try:
        (name,) = [name] if name else series
        return Threshold(name, float(number), below)
    except ValueError:
        flag = "--below" if below else "--above"
        raise models.ModelError(
            f"{flag} takes SERIES=VALUE, or only the value if there is one series; got “{text}”."
        ) from None


def _future(path: Path, spec: models.Spec, reading: ReadOptions) -> pd.DataFrame:
    given, wanted = read_files([path], reading), spec.columns[len(spec.series) :]
    if not any(name in given for name in wanted):
        needs = f"its regressors are {', '.join(wanted)}" if wanted else "it has none"
        raise models.ModelError(f"{path.name} holds no regressor of this model: {needs}.")
    return given


def _warnings(fitted: models.Fit, made: Forecast) -> list[str]:
    """The fit's own, then the forecast's. The last says which flags give the offered fit."""
    own = [one for one in made.cautions.warnings if one.code != "not_converged"]
    kept = [one for one in fitted.warnings if one.code != "nonstationary"]
    messages = [one.message for one in (*kept, *own)]
    if made.cautions.remedy:
        flags = (
            FLAG_NAMES[field] + ("" if value is True else f" {value}")
            for field, value in made.cautions.remedy.items()
        )
        messages[-1] += f" For the {made.cautions.offer}, use {' '.join(flags)}."
    return messages


def _report(
    fitted: models.Fit, made: Forecast, dates: list[str], warnings: list[str]
) -> dict[str, Any]:
    return {
        "dates": dates,
        "series": {
            name: {key: made.quantile(level)[:, i] for key, level in _BAND.items()}
            | {"variance": made.variance[:, i]}
            for i, name in enumerate(made.series)
        },
        "pairs": [
            {
                "series": [made.series[i], made.series[j]],
                "covariance": made.covariance[:, i, j],
                "correlation": made.correlation[:, i, j],
            }
            for i, j in itertools.combinations(range(len(made.series)), 2)
        ],
        "chances": [
            {"event": str(one), "at_step": one.at_step, "by_step": one.by_step}
            for one in made.chances
        ],
        "converged": fitted.converged,
        "warnings": warnings,
        "notes": made.notes,
    }


def _table(made: Forecast, dates: list[str]) -> str:
    columns = {
        f"{name} {key}": made.quantile(level)[:, i]
        for i, name in enumerate(made.series)
        for key, level in _BAND.items()
    }
    columns |= {f"P({one})": one.at_step for one in made.chances}
    return pd.DataFrame(columns, dates).to_string(float_format="{:.5g}".format)
