"""Named series with their units and colours."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from ingest import join
from models.series.derived import Recipe, select_period
from models.series.timeaxis import Step
from studies.failures import INPUT_ERRORS, StudyError
from studies.workspace.sources import Source, doubts, inputs_of, load
from studies.workspace.storage import Store

# From Okabe and Ito's and Paul Tol's colour-blind-safe sets: those that show on white and on dark.
PALETTE = ("#0077BB", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#AA4499")
# Colours that a reader takes for one another: amber for orange, and the two blues and purples.
_LOOKS_LIKE = {PALETTE[4]: PALETTE[1], PALETTE[5]: PALETTE[0], PALETTE[7]: PALETTE[3]}


@dataclass(frozen=True)
class Series:
    name: str
    units: str
    colour: str
    step: Step
    source: Source

    @property
    def label(self) -> str:
        """For an axis: "flow (m³/s)"."""
        return with_units(self.name, self.units)

    @property
    def recipe(self) -> Recipe | None:
        return Recipe.from_dict(self.source["recipe"]) if "recipe" in self.source else None

    @property
    def origin(self) -> str:
        """Where the values come from, in a sentence."""
        if recipe := self.recipe:
            return recipe.describe()
        return f"Column “{self.source['column']}” of {self.source['filename']}."


def with_units(name: str, units: str) -> str:
    """Agencies often end a name with its units, which are then not said twice."""
    said = name.endswith((f"({units})", f"[{units}]"))
    return f"{name} ({units})" if units and not said else name


def told_apart(series: Iterable[Series]) -> list[Series]:
    """Series to be drawn together. One that looks like an earlier one gets a free colour."""
    series = list(series)
    hues = [_LOOKS_LIKE.get(one.colour, one.colour) for one in series]
    free = [colour for colour in PALETTE if colour not in (*hues, *_LOOKS_LIKE)]
    return [
        replace(one, colour=free.pop(0)) if free and hue in hues[:position] else one
        for position, (one, hue) in enumerate(zip(series, hues, strict=True))
    ]


class SeriesSet(Mapping[str, Series]):
    """Series by name, as they stood at one moment."""

    def __init__(self, store: Store, series: Iterable[Series]) -> None:
        self._store = store
        self._series = {one.name: one for one in series}

    def __getitem__(self, name: str) -> Series:
        return self._series[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._series)

    def __len__(self) -> int:
        return len(self._series)

    def pick(self, names: Iterable[str]) -> list[Series]:
        """These series, each once, or an error that names the one that is missing."""
        try:
            return told_apart(self._series[name] for name in dict.fromkeys(names))
        except KeyError as error:
            raise StudyError(
                f"There is no series called “{error.args[0]}”. It may have been renamed or "
                "deleted. Reload the page, and choose again."
            ) from None

    def doubts(self) -> list[str]:
        found = (doubt for one in self.values() for doubt in doubts(self._store, one.source))
        return list(dict.fromkeys(found))

    def origin(self, series: Series) -> str:
        """Its origin, with the years that an index was fitted to, which only its sources tell."""
        if (recipe := series.recipe) and recipe.is_calibrated:
            with suppress(*INPUT_ERRORS):
                return recipe.describe(inputs_of(self._store, series.source).frame)
        return series.origin

    def frame(
        self, names: Iterable[str], start: str | None = None, end: str | None = None
    ) -> pd.DataFrame:
        """The series joined on their dates, with gaps as NaN. They must share one time step."""
        chosen = self.pick(names)
        if not chosen:
            raise StudyError("Choose a series first.")
        frame = join(load(self._store, one.source, one.name) for one in chosen).frame
        if start or end:
            return pd.DataFrame({name: select_period(frame[name], start, end) for name in frame})
        return frame
