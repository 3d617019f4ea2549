"""A series' new name and units, carried into the analyses that read it.

An id follows from the names, so each such analysis becomes the one that asking afresh would give.
"""

import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from studies.analyses import find_kind
from studies.analysis import Analysis, identity
from studies.workspace.series import Series, SeriesSet
from studies.workspace.sources import rename_input, same_origin

# The fields, at any depth of any request, that hold the names of series.
_NAMING = ("series", "targets", "name", "of")


@dataclass(frozen=True)
class Renaming:
    old: Series
    new: Series

    def of(self, analysis: Analysis) -> Analysis:
        """Left as it is if it reads only a namesake, or has another series of the new name."""
        old, new, own = self.old.name, self.new.name, analysis.series
        reads_it = old in own and same_origin(own[old].source, self.old.source)
        if reads_it and new != old and new in own:
            return analysis
        series = SeriesSet(analysis.store, map(self._series, own.values()))
        if dict(series) == dict(own):
            return analysis
        kind, parents = find_kind(analysis.kind), tuple(map(self.of, analysis.parents))
        request = self._renamed(analysis.request) if reads_it else dict(analysis.request)
        if parents:
            request["analyses"] = [one.id for one in parents]
        if hasattr(kind, "with_parents_renamed"):
            request = kind.with_parents_renamed(request, parents)
        phrases = {name: name for name in own} | ({old: new} if reads_it else {})
        phrases |= {a.title: b.title for a, b in zip(analysis.parents, parents, strict=True)}
        phrases[kind.title(analysis.request)] = kind.title(request)
        return replace(
            analysis,
            id=identity(analysis.kind, request, series),
            request=request,
            title=_reworded(analysis.title, phrases),
            series=series,
            parents=tuple(sorted(parents, key=lambda one: request["analyses"].index(one.id))),
        )

    def _series(self, one: Series) -> Series:
        if one.name == self.old.name and same_origin(one.source, self.old.source):
            return replace(one, name=self.new.name, units=self.new.units)
        source = deepcopy(one.source)
        rename_input(source, self.old.name, self.old.source, self.new.name)
        return replace(one, source=source)

    def _renamed(self, value: Any, field: str = "") -> Any:
        if isinstance(value, Mapping):
            return {key: self._renamed(one, key) for key, one in value.items()}
        if isinstance(value, list):
            return [self._renamed(one, field) for one in value]
        if field == "omit" and value.rpartition(".")[0] == self.old.name:
            return self.new.name + value.removeprefix(self.old.name)
        return self.new.name if field in _NAMING and value == self.old.name else value


def _reworded(title: str, phrases: Mapping[str, str]) -> str:
    """The longest phrase wins, so "rain" is left alone within "annual rain" or a model's name."""
    any_phrase = "|".join(map(re.escape, sorted(phrases, key=len, reverse=True)))
    return re.sub(rf"(?<!\w)(?:{any_phrase})(?!\w)", lambda found: phrases[found[0]], title)
