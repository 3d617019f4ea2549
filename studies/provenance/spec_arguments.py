"""A Spec as the flags of the command line."""

from dataclasses import fields
from typing import Any

from models import Regressor, Spec

FLAG_NAMES = {field.name: f"--{field.name.replace('_', '-')}" for field in fields(Spec)} | {
    "start": "--from",
    "end": "--to",
    "regressors": "--regressor",
    "variance_regressors": "--variance-regressor",
    "correlation_regressors": "--correlation-regressor",
    "asymmetric": "--symmetric",
}
_ONE_TUPLE = ("order", "arima", "seasonal", "seasons")


def spec_arguments(spec: Spec) -> list[str]:
    """The arguments, unquoted, with which `hydrovol fit` builds this very spec."""
    arguments = []
    for field in spec.to_dict():
        value = getattr(spec, field)
        if isinstance(value, bool):
            arguments.append(FLAG_NAMES[field])
            continue
        several = isinstance(value, tuple) and not (
            field in _ONE_TUPLE and isinstance(value[0], int)
        )
        for one in value if several else [value]:
            arguments += [FLAG_NAMES[field], _text(one)]
    return arguments


def _text(value: Any) -> str:
    if isinstance(value, Regressor):
        options = ((f.name, getattr(value, f.name), f.default) for f in fields(value)[1:])
        return value.name + "".join(f",{key}={one}" for key, one, usual in options if one != usual)
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    return "auto" if value is None else str(value)
