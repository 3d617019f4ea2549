"""An operation and its settings, declared so that a form can be built from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from models.errors import ModelError
from models.series.timeaxis import Step

Kind = Literal["integer", "number", "choice", "choices", "date"]


@dataclass(frozen=True)
class Setting:
    """`choices` holds (value, label) pairs; the kind "choices" takes one or more of them.

    A setting whose default is None may be left empty. `only_if` is (setting, value): this one has
    no effect unless that one has that value.
    """

    name: str
    label: str
    kind: Kind
    default: Any
    help: str
    choices: tuple[tuple[Any, str], ...] = ()
    minimum: float = 0
    maximum: float = 10_000
    only_if: tuple[str, Any] | None = None

    def read(self, value: Any) -> Any:
        """The value in its one stored form. Numbers may come as text, as forms send them."""
        if value is None or (isinstance(value, str) and not value.strip()):
            return self.default
        if self.kind == "date":
            return str(value).strip()
        if self.kind == "choice":
            return self._choice(value)
        if self.kind == "choices":
            if not isinstance(value, list | tuple) or not value:
                raise ModelError(f"Choose at least one for “{self.label}”.")
            return tuple(sorted({self._choice(one) for one in value}))
        return self._number(value)

    def _choice(self, value: Any) -> Any:
        for choice, _ in self.choices:
            if str(choice) == str(value):
                return choice
        allowed = ", ".join(str(choice) for choice, _ in self.choices)
        raise ModelError(f"“{self.label}” must be one of {allowed}; got {value!r}.")

    def _number(self, value: Any) -> float:
        whole = self.kind == "integer"
        try:
            number = float(value)
            if self.minimum <= number <= self.maximum and (number.is_integer() or not whole):
                return int(number) if whole else number
        except (TypeError, ValueError, OverflowError):
            pass
        raise ModelError(
            f"“{self.label}” must be a {'whole ' if whole else ''}number from {self.minimum:,g} "
            f"to {self.maximum:,g}; got {value!r}."
        )


Values = Mapping[str, Any]


@dataclass(frozen=True)
class Operation:
    """`function` takes a series, or a frame where `several`, and the settings by name.

    `name` and `describe` take the sources' names as text, and the settings. `caution` is what a
    user should know before modelling the result. `counts` are the fewest and the most sources,
    which `takes` puts in words. `calibration` says which values set its constants.
    """

    label: str
    help: str
    function: Callable[..., pd.Series]
    settings: tuple[Setting, ...]
    name: Callable[[str, Values], str]
    describe: Callable[[str, Values], str]
    unit: Callable[[str, Step, Values], str] = lambda unit, step, values: unit
    step: Callable[[Step, Values], Step] = lambda step, values: step
    counts: tuple[int, float] = (1, 1)
    takes: str = "one series"
    caution: str = ""
    calibration: Callable[[pd.DataFrame, Values], str] | None = None

    @property
    def several(self) -> bool:
        return self.counts[1] > 1


DATE_HELP = "A year, month or day, such as 1990, 1990-06 or 1990-06-30. Empty means the {}."
MAX_MISSING = Setting(
    "max_missing",
    "Missing steps allowed (%)",
    "number",
    0.0,
    "A period that lacks more than this becomes a gap. Totals of the others are scaled up.",
    maximum=100,
)
