"""`hydrovol forecast`: fit a model, and forecast the steps after its last."""

import itertools
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

import models
from hydrovol.cautions import messages_of
from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, ModelFlags, read_files, with_model_flags
from hydrovol.flags.thresholds import Above, Below, thresholds_of
from hydrovol.output import JsonFlag, print_json, print_text
from ingest import ReadOptions
from models.diagnostics.findings import whole_number
from models.diagnostics.trust import trust
from models.forecasting import ahead
from models.forecasting.ahead import Forecast
from models.model_names import describe
from models.registry import family_of
from models.series.timeaxis import label
from studies.analyses.forecast import with_better_model
from studies.analyses.forecast.given_rain import typed_amounts, with_rain
from studies.analyses.forecast.sentences import doubt, forecast_sentences

_BAND = {"lower": 0.025, "median": 0.5, "upper": 0.975}


def _option(text: str, takes: str | None = None) -> Any:
    return typer.Option(help=text, metavar=takes)


@with_read_flags
@with_model_flags
def forecast(
    files: Files,
    steps: Annotated[int, _option("How many steps ahead.", "N")],
    above: Above = None,
    below: Below = None,
    future: Annotated[
        Path | None, _option("Coming rain or regressors; otherwise they are drawn.", "FILE")
    ] = None,
    rain: Annotated[str, _option("Coming rain, for the river model.", "AMOUNT,AMOUNT,...")] = "",
    shocks: Annotated[str, _option("Where simulated shocks come from.", "law|resample")] = "law",
    seed: Annotated[int, _option("Seeds the simulated paths.", "N")] = 0,
    as_json: JsonFlag = False,
    *,
    model: ModelFlags,
    reading: ReadOptions,
) -> None:
    """Fit a model and forecast it: the median and a 95 % band, in the file's units."""
    whole_number("--steps", steps, 1, ahead.MOST_STEPS)
    table, amounts = read_files(files, reading), typed_amounts(rain)
    frame = table.frame
    ahead.check_size(steps, len(model.series(frame)))
    spec, reason = model.settle(frame)
    thresholds = thresholds_of(above, below, spec.series)
    given = _future(future, spec, reading) if future else None
    fitted = models.fit(frame, spec)
    given = with_rain(given, amounts, fitted)
    made = ahead.forecast(fitted, steps, frame, thresholds, given, shocks, seed, checked=True)
    made = with_better_model(made, spec, frame)
    dates = [label(moment, fitted.step) for moment in made.index]
    sentences = forecast_sentences(made, fitted, {})
    doubts = [*table.doubts_of(spec.columns), *[doubt(made, fitted)] * made.doubted]
    warnings = messages_of(fitted, spec, made.cautions, doubts)
    if as_json:
        print_json(_report(fitted, made, dates) | {"sentences": sentences, "warnings": warnings})
        return
    parts = [" ".join(sentences), describe(fitted.spec), reason, _table(made, dates), *made.notes]
    print_text(parts, warnings)


def _future(path: Path, spec: models.Spec, reading: ReadOptions) -> pd.DataFrame:
    given = read_files([path], reading).frame
    wanted = (*family_of(spec).driving(spec), *spec.columns[len(spec.series) :])
    if not any(name in given for name in wanted):
        needs = f"its regressors are {', '.join(wanted)}" if wanted else "it has none"
        raise models.ModelError(f"{path.name} holds no regressor of this model: {needs}.")
    return given


def _report(fitted: models.Fit, made: Forecast, dates: list[str]) -> dict[str, Any]:
    return {
        "dates": dates,
        "series": {
            name: {key: made.quantile(level)[:, i] for key, level in _BAND.items()}
            | {
                "variance": made.variance[:, i],
                "climatology": dict(zip(_BAND, made.usual[:, :, i], strict=True)),
                "track_record": asdict(made.tracks[name]) if name in made.tracks else None,
                "long_run": asdict(made.long_run[name]) if name in made.long_run else None,
            }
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
        "trust": asdict(trust(fitted)),
        "doubted": made.doubted,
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
