"""The flags that name a flood or a low flow."""

from typing import Annotated

import typer

from models import ModelError
from models.forecasting.thresholds import Threshold

_TAKES = "[SERIES=]VALUE|YEARSy"
Above = Annotated[
    list[str] | None,
    typer.Option(help="The chance of a value above this, or above a 10y flood.", metavar=_TAKES),
]
Below = Annotated[
    list[str] | None,
    typer.Option(help="The chance of a value at or below this, or a 10y low.", metavar=_TAKES),
]


def thresholds_of(above: Above, below: Below, series: tuple[str, ...]) -> list[Threshold]:
    sides = ((False, above), (True, below))
    return [_threshold(text, series, low) for low, texts in sides for text in texts or ()]


def _threshold(text: str, series: tuple[str, ...], below: bool) -> Threshold:
    name, _, number = text.rpartition("=")
    try:
        (name,) = [name] if name else series
        if number.endswith("y"):
            return Threshold(name, below=below, years=float(number[:-1]))
        return Threshold(name, float(number), below)
    except ValueError:
        flag = "--below" if below else "--above"
        raise ModelError(
            f"{flag} takes SERIES=VALUE, or only the value if there is one series; got “{text}”."
        ) from None
