"""A flag for every field of Spec, for the commands that fit a model."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from hydrovol.flags import with_flags
from hydrovol.flags.reading import read_file
from ingest import ReadOptions, Table, join
from models import ModelError, Regressor, Spec
from models.laws import LAWS
from models.registry import MODELS
from models.spec import TRANSFORMS
from studies.advice.suggestions import suggest_the_rest
from studies.provenance.spec_arguments import FLAG_NAMES

Files = Annotated[list[Path], typer.Argument(help="Tables or workbooks, joined on their dates.")]


@dataclass(frozen=True)
class ModelFlags:
    """The fields of Spec that were given, and whether the rest are to be suggested."""

    given: dict[str, Any]
    suggest: bool

    def series(self, frame: pd.DataFrame) -> tuple[str, ...]:
        """Those given, or else every column that is no regressor."""
        lists = (value for value in self.given.values() if isinstance(value, tuple))
        explaining = {one.name for items in lists for one in items if isinstance(one, Regressor)}
        return self.given.get("series") or tuple(name for name in frame if name not in explaining)

    def settle(self, frame: pd.DataFrame) -> tuple[Spec, str | None]:
        """The spec, and the reason for it where it was suggested."""
        given = dict(self.given)
        series = given["series"] = self.series(frame)
        if not self.suggest:
            return Spec(**{"model": "dcc" if len(series) > 1 else "garch", **given}), None
        suggestion = suggest_the_rest(frame, given)
        return suggestion.spec, suggestion.reason


def read_files(files: Sequence[Path], reading: ReadOptions) -> Table:
    return join(read_file(file, reading) for file in files)


def _whole_numbers(text: str) -> tuple[int, ...]:
    return tuple(int(part) for part in text.split(","))


def _offset(text: str) -> float | None:
    return None if text == "auto" else float(text)


def _power(text: str) -> float | str:
    return text if text.isalpha() else float(text)


def _regressor(text: str) -> Regressor:
    """Options are taken from the right, so a name may hold commas."""
    options: dict[str, Any] = {}
    for option in ("of", "transform", "lag"):
        if f",{option}=" in text:
            text, _, value = text.rpartition(f",{option}=")
            options[option] = int(value) if option == "lag" else value
    return Regressor(text, **options)


_REGRESSOR = "NAME[,lag=N][,transform=T][,of=SERIES]"
_DRIVER = "NAME[,lag=N][,transform=T]"
_ONCE, _EACH, _MANY = "", " Once, or once for each series.", " May be repeated."

# For each field: its parser (None for a switch), what it takes, its help, and how it repeats.
_FLAGS: dict[str, tuple[Callable[[str], Any] | None, str, str, str]] = {
    "series": (str, "NAME", "A series to model; by default every one.", _MANY),
    "model": (str, "MODEL", f"One of {', '.join(MODELS)}.", _ONCE),
    "start": (str, "DATE", "The first date, as 1979, 1979-06 or 1979-06-30.", _ONCE),
    "end": (str, "DATE", "The last date.", _ONCE),
    "transform": (str, "NAME", f"One of {', '.join(TRANSFORMS)}.", _EACH),
    "offset": (_offset, "C|auto", "The c of log(x + c).", _EACH),
    "power": (_power, "LAMBDA|normality|likelihood", "Box-Cox's lambda, or its rule.", _EACH),
    "lag": (int, "STEPS", "Takes the series this many steps earlier.", _EACH),
    "mean": (str, "zero|constant", "The level of the mean.", _EACH),
    "arima": (_whole_numbers, "p,d,q", "ARIMA orders of the mean.", _EACH),
    "seasonal": (_whole_numbers, "P,D,Q,s", "Seasonal ARIMA orders and period.", _EACH),
    "harmonics": (int, "COUNT", "Annual harmonics in the mean.", _EACH),
    "daily_harmonics": (int, "COUNT", "Daily harmonics in the mean of hourly data.", _EACH),
    "regressors": (_regressor, _REGRESSOR, "Another series in the mean.", _MANY),
    "difference_regressors": (None, "", "Difference them as the series is.", _ONCE),
    "omit": (str, "TERM", "An ARMA term held at zero, as ar2 or flow.ar2.", _MANY),
    "order": (_whole_numbers, "P,Q", "The numbers of alphas and of betas.", _ONCE),
    "variance": (str, "MODEL", "The variance model inside ccc, dcc and adcc.", _EACH),
    "asymmetric": (None, "", "Leave gamma out of egarch and pgarch.", _ONCE),
    "delta": (float, "POWER", "Fixes the power of pgarch.", _ONCE),
    "variance_harmonics": (int, "COUNT", "Annual harmonics in the variance.", _EACH),
    "variance_daily_harmonics": (int, "COUNT", "Daily harmonics in the variance.", _EACH),
    "variance_by": (str, "none|month|week", "A variance for each part of the year.", _EACH),
    "seasons": (_whole_numbers, "MONTHS", "The first month of each season of periodic.", _ONCE),
    "variance_regressors": (_regressor, _REGRESSOR, "Another series in the variance.", _MANY),
    "correlation_harmonics": (int, "COUNT", "Annual harmonics in the correlation.", _ONCE),
    "correlation_regressors": (
        _regressor,
        _DRIVER,
        "A series that the correlation follows.",
        _MANY,
    ),
    "stationary": (None, "", "Keep persistence below 1.", _ONCE),
    "restricted": (None, "", "Keep egarch and pgarch where they are well behaved.", _ONCE),
    "definite": (None, "", "Make dvech positive definite by construction.", _ONCE),
    "presample": (str, "mean|backcast", "How the variance starts.", _ONCE),
    "dist": (str, "LAW", f"The law of the shocks: {', '.join(LAWS)}.", _ONCE),
    "errors": (str, "robust|hessian|opg", "The kind of standard error.", _ONCE),
}
_DEFAULTS = {field.name: field.default for field in fields(Spec)}


def with_model_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces a command's `model: ModelFlags` parameter with one flag for each field of Spec."""
    suggest_help = "Choose from the data whatever the other flags leave open."
    suggest_flag = _parameter("suggest", bool, typer.Option("--suggest", help=suggest_help))
    return with_flags(command, "model", [suggest_flag, *map(_flag, _FLAGS)], _gather)


def _gather(typed: dict[str, Any]) -> ModelFlags:
    texts = {field: typed.pop(f"spec_{field}") for field in _FLAGS}
    given = {field: _value(field, text) for field, text in texts.items() if text}
    return ModelFlags(given, typed.pop("spec_suggest"))


def _flag(field: str) -> inspect.Parameter:
    parser, takes, text, repeats = _FLAGS[field]
    option = typer.Option(
        FLAG_NAMES[field], metavar=takes or None, help=text + repeats, rich_help_panel="The model"
    )
    kind = bool if parser is None else list[str] | None if repeats else str | None
    return _parameter(field, kind, option)


def _parameter(name: str, kind: Any, option: Any) -> inspect.Parameter:
    return inspect.Parameter(
        f"spec_{name}",
        inspect.Parameter.KEYWORD_ONLY,
        default=False if kind is bool else None,
        annotation=Annotated[kind, option],
    )


def _value(field: str, typed: Any) -> Any:
    parser, takes, _, repeats = _FLAGS[field]
    if parser is None:
        return not _DEFAULTS[field]
    values = []
    for text in typed if repeats else [typed]:
        try:
            values.append(parser(text))
        except ModelError:
            raise
        except ValueError:
            raise ModelError(f"{FLAG_NAMES[field]} takes {takes}; got “{text}”.") from None
    return tuple(values) if repeats else values[0]
