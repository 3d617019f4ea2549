"""From the fields of a part to its request, and back."""

from collections.abc import Mapping
from typing import Any

from pages.forecast.forms import FIELD, TICK
from pages.forecast.synthetic import OPTIONAL
from studies.analyses.forecast.given_rain import typed_amounts
from studies.analysis import Request
from studies.failures import StudyError


def request_of(kind: str, typed: Mapping[str, Any], series: tuple[str, ...]) -> dict[str, Any]:
    request = {key: None if value == "" else value for key, value in typed.items()}
    # A key with nothing in it would give the same request another id.
    if (thresholds := _thresholds(request, series)) or kind == "forecast":
        request["thresholds"] = thresholds
    if amounts := typed_amounts(request.pop("rain", None) or ""):
        request["rain"] = amounts
    return {key: one for key, one in request.items() if one or key not in OPTIONAL}


def fill(form: list[Any], request: Request, series: tuple[str, ...]) -> None:
    """Sets the fields within `form` to what `request` asked."""
    typed = {**request, "rain": amounts_text(request.get("rain", ()))}
    for one in request.get("thresholds", ()):
        i, years = series.index(one["series"]), "years" in one
        typed[f"threshold {i}"] = one["years" if years else "value"]
        typed[f"side {i}"] = ("below" if one["below"] else "above") + " years" * years
    while form:
        part, *form = form
        inner, named = getattr(part, "children", None), getattr(part, "id", None)
        form += inner if isinstance(inner, list) else [inner] * (inner is not None)
        if isinstance(named, dict) and TICK in named:
            part.checked = bool(typed.get(named["key"]))
        elif isinstance(named, dict) and FIELD in named and typed.get(named["key"]) is not None:
            part.value = typed[named["key"]]


def amounts_text(amounts: Any) -> str:
    return ", ".join(f"{one:.15g}" for one in amounts)


def _thresholds(request: dict[str, Any], series: tuple[str, ...]) -> list[dict[str, Any]]:
    """Takes the threshold fields out of the request."""
    found = []
    for i, name in enumerate(series):
        value, side = (request.pop(f"{key} {i}", None) for key in ("threshold", "side"))
        if value is not None:
            try:
                level = {"years" if side.endswith("years") else "value": float(value)}
                found.append({"series": name, **level, "below": side.startswith("below")})
            except ValueError:
                raise StudyError(f"The threshold for “{name}” must be a number.") from None
    return found
