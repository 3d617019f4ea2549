"""A Spec as the values of a form's fields, and back.

A field's key is its name, then the position of its series or of its row of regressors, if any:
"order", "arima 0", "regressors.lags 1". Only the fields that bear on the model have a value.
"""

import itertools
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from models import Regressor, Spec
from models.registry import MODELS, family_of
from studies.failures import StudyError
from studies.workspace.chosen import Selection

Values = dict[str, Any]
REGRESSOR_FIELDS = ("regressors", "variance_regressors", "correlation_regressors")
EVERY_SERIES = "every"
_SHARED = (
    "order",
    "dist",
    "delta",
    "presample",
    "errors",
    "asymmetric",
    "stationary",
    "definite",
    "difference_regressors",
    "restricted",
    "seasons",
    "correlation_harmonics",
)
_MOST_LAGS = 400
_NAMES = {
    "arima": "ARIMA p,d,q",
    "seasonal": "Seasonal P,D,Q,s",
    "order": "Order P,Q",
    "lag": "The delay",
    "harmonics": "The number of harmonics",
    "variance_harmonics": "The number of harmonics",
    "daily_harmonics": "The number of harmonics",
    "variance_daily_harmonics": "The number of harmonics",
    "correlation_harmonics": "The number of harmonics",
    "offset": "The offset c",
    "fixed_power": "Box-Cox's λ",
    "delta": "The power δ",
}
_COUNTS = {"arima": 3, "seasonal": 4, "order": 2, "lag": 1} | {
    name: 1 for name in _NAMES if name.endswith("harmonics")
}


def values_of(spec: Spec) -> Values:
    settings, values = family_of(spec).settings(spec), Values()
    for position in range(len(spec.series)):
        own = _own_values(spec, position, settings)
        values |= {f"{name} {position}": value for name, value in own.items()}
    for field in REGRESSOR_FIELDS:
        if field in settings:
            values |= _regressor_values(spec, field)
    return values | {name: _written(getattr(spec, name)) for name in _SHARED if name in settings}


def spec_of(values: Mapping[str, Any], model: str, chosen: Selection) -> Spec:
    """The spec that the fields describe, less whatever has no bearing on `model`."""
    whole = _read(values, model, chosen)
    if whole.dist not in MODELS[model].laws:
        whole = replace(whole, dist="t" if "t" in MODELS[model].laws else "normal")
    return _read(values_of(whole), model, chosen)


def _own_values(spec: Spec, position: int, settings: set[str]) -> Values:
    own = spec.of(position)
    names = ["transform"]
    if own.transform not in ("none", "log"):
        names.append("offset")
    if len(spec.series) > 1 or own.lag:
        names.append("lag")
    names += ["mean", "arima", "seasonal", "harmonics", "variance", "variance_harmonics"]
    names += ["daily_harmonics", "variance_daily_harmonics", "variance_by"]
    values = {name: _written(getattr(own, name)) for name in names if name in settings}
    if own.transform == "boxcox" and "power" in settings:
        by_rule = isinstance(own.power, str)
        values["power"] = own.power if by_rule else "normality"
        values["fixed_power"] = "" if by_rule else _written(own.power)
    return values | {"omit": ", ".join(own.omit)} if "omit" in settings else values


def _regressor_values(spec: Spec, field: str) -> Values:
    """One row for each series with all its lags, and an empty row for the next."""
    groups = itertools.groupby(getattr(spec, field), lambda one: (one.name, one.transform, one.of))
    values: Values = {}
    row = 0
    for (name, transform, of), members in groups:
        values[f"{field}.name {row}"] = name
        values[f"{field}.lags {row}"] = ", ".join(str(one.lag) for one in members)
        values[f"{field}.transform {row}"] = transform
        if len(spec.series) > 1 and field != "correlation_regressors":
            values[f"{field}.of {row}"] = EVERY_SERIES if of is None else str(spec.series.index(of))
        row += 1
    return values | {f"{field}.name {row}": None}


def _written(value: Any) -> Any:
    if isinstance(value, bool | str):
        return value
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    return "" if value is None else str(value).removesuffix(".0")


def _read(values: Mapping[str, Any], model: str, chosen: Selection) -> Spec:
    own: list[Values] = [{} for _ in chosen.series]
    shared: Values = {}
    for key, value in values.items():
        name, _, position = key.partition(" ")
        if "." not in name:
            (own[int(position)] if position else shared)[name] = _parsed(name, value)
    omit = []
    for series, fields in zip(chosen.series, own, strict=True):
        prefix = f"{series}." * (len(own) > 1)
        omit += [prefix + term for term in dict.fromkeys(_words(fields.pop("omit", "").lower()))]
        if (power := fields.pop("fixed_power", None)) is not None:
            fields["power"] = power
    for name in {name for fields in own for name in fields}:
        shared[name] = tuple(fields.get(name, getattr(Spec, name)) for fields in own)
    for field in REGRESSOR_FIELDS:
        shared[field] = _regressors(values, field, chosen.series)
    period: Values = {"start": chosen.start, "end": chosen.end}
    return Spec(model=model, series=chosen.series, omit=tuple(omit), **period, **shared)


def _regressors(values: Mapping[str, Any], field: str, series: tuple[str, ...]) -> list[Regressor]:
    found = []
    for row in range(sum(key.startswith(f"{field}.name ") for key in values)):
        if not (name := values[f"{field}.name {row}"]):
            continue
        of = values.get(f"{field}.of {row}", EVERY_SERIES)
        transform = values.get(f"{field}.transform {row}", "none")
        lags = _lags(name, values.get(f"{field}.lags {row}", "1"))
        equation = None if of == EVERY_SERIES else series[int(of)]
        found += [Regressor(name, lag, transform, equation) for lag in lags]
    return found


def _lags(name: str, text: str) -> list[int]:
    spans = [re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", word) for word in _words(text)]
    ranges = [range(int(s[1]), int(s[2] or s[1]) + 1) if s else range(0) for s in spans]
    if not ranges or not all(ranges):
        raise StudyError(f"Write the lags of “{name}” as 1, or 0, 1, 2, or 1-3; got “{text}”.")
    if sum(map(len, ranges)) > _MOST_LAGS:
        raise StudyError(f"“{name}” can have at most {_MOST_LAGS} lags; got “{text}”.")
    return [lag for span in ranges for lag in span]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;()]+", text or "")


def _parsed(name: str, value: Any) -> Any:
    if name == "seasons":
        words = _words(value)
        return tuple(int(w) if re.fullmatch(r"\d\d?", w) else w for w in words) or Spec.seasons
    if name not in _NAMES:
        return "" if value is None else value
    text = str(value or "").strip()
    if name not in _COUNTS:
        try:
            return float(text.replace(",", ".").replace("−", "-")) if text else None
        except ValueError:
            raise StudyError(f"{_NAMES[name]} must be a number, or empty; got “{text}”.") from None
    count, words = _COUNTS[name], _words(text)
    if not words:
        return getattr(Spec, name)
    if len(words) != count or not all(re.fullmatch(r"\d{1,6}", word) for word in words):
        wanted = "a whole number" if count == 1 else f"{count} whole numbers with commas between"
        raise StudyError(f"{_NAMES[name]} takes {wanted}, 0 or more; got “{text}”.")
    return int(words[0]) if count == 1 else tuple(map(int, words))
