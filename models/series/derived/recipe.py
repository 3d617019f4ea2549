"""The Recipe: how a derived series is made, in a form that can be stored and run again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from models.errors import ModelError
from models.series.derived.operations import OPERATIONS
from models.series.derived.settings import Operation
from models.series.timeaxis import Step, regular


@dataclass(frozen=True, init=False)
class Recipe:
    """Such as `Recipe("spi", ["rain"], {"scale": 12})`. Settings left out take their defaults."""

    operation: str
    sources: tuple[str, ...]
    _settings: tuple[tuple[str, Any], ...]

    def __init__(
        self,
        operation: str,
        sources: Sequence[str] | str,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        if operation not in OPERATIONS:
            raise ModelError(
                f"There is no operation called {operation!r}. Use one of {', '.join(OPERATIONS)}."
            )
        declared, given = OPERATIONS[operation], dict(settings or {})
        names = (sources,) if isinstance(sources, str) else tuple(dict.fromkeys(sources or ()))
        if not declared.counts[0] <= len(names) <= declared.counts[1]:
            raise ModelError(f"Choose {declared.takes} for “{declared.label}”.")
        values = tuple((s.name, s.read(given.pop(s.name, None))) for s in declared.settings)
        if given:
            raise ModelError(
                f"“{declared.label}” has no setting called {', '.join(given)}. "
                f"Its settings are {', '.join(dict(values))}."
            )
        object.__setattr__(self, "operation", operation)
        object.__setattr__(self, "sources", names)
        object.__setattr__(self, "_settings", values)

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self._settings)

    @property
    def default_name(self) -> str:
        names = self.sources
        source = ", ".join(names) if len(names) <= 3 else f"{len(names)} stations"
        return self._declared.name(source, self.settings)

    @property
    def caution(self) -> str:
        """What to know before modelling the result; often empty."""
        return self._declared.caution

    @property
    def is_calibrated(self) -> bool:
        """Whether `describe` has more to say when it is given the sources."""
        return self._declared.calibration is not None

    def describe(self, frame: pd.DataFrame | None = None) -> str:
        """With a frame that holds the sources, it names the years that an index is fitted to."""
        declared = self._declared
        words = declared.describe(", ".join(f"“{n}”" for n in self.sources), self.settings)
        if frame is None or declared.calibration is None:
            return words
        return f"{words} {declared.calibration(self._chosen(frame), self.settings)}"

    def step(self, source_step: Step) -> Step:
        return self._declared.step(source_step, self.settings)

    def unit(self, units: Mapping[str, str], source_step: Step) -> str:
        """The result's unit, from the sources' units by name; empty where they disagree."""
        known = {units[name] for name in self.sources if units.get(name)}
        if len(known) != 1:
            return ""
        return self._declared.unit(known.pop(), source_step, self.settings)

    def apply(self, frame: pd.DataFrame) -> pd.Series:
        """The derived series, under its default name, from a frame that holds the sources."""
        chosen = self._chosen(frame)
        source = chosen if self._declared.several else chosen.iloc[:, 0]
        result = self._declared.function(source, **self.settings)
        result.attrs = {}
        if result.count() < 2:
            raise ModelError(
                f"“{self.default_name}” would have fewer than two values. Change the settings, or "
                "choose a longer series with fewer gaps."
            )
        return result.rename(self.default_name)

    def to_dict(self) -> dict[str, Any]:
        """Every setting is stored, so that a later change of default cannot alter a series."""
        settings = {k: list(v) if isinstance(v, tuple) else v for k, v in self._settings}
        return {"operation": self.operation, "sources": list(self.sources), "settings": settings}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Recipe":
        return cls(values.get("operation", ""), values.get("sources", ()), values.get("settings"))

    def _chosen(self, frame: pd.DataFrame) -> pd.DataFrame:
        for name in self.sources:
            if name not in frame.columns:
                raise ModelError(f"There is no series called “{name}”. Load it, or choose another.")
        chosen = regular(frame[list(self.sources)]).astype(float)
        chosen.attrs = frame.attrs
        return chosen

    @property
    def _declared(self) -> Operation:
        return OPERATIONS[self.operation]
