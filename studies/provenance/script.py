"""The Python that computes an analysis again, from the files that were loaded."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import PurePath
from typing import Any

from models.series.derived import Recipe
from models.synthesis.synthetic import USUAL_COUNT
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis
from studies.examples.records import FOLDER, PREFIX, example_units
from studies.provenance.commands import Command
from studies.provenance.python_text import Call, Code, source, unlike
from studies.workspace.sources import Source, as_read_today, inputs_of, read_upload
from studies.workspace.storage import Store

_DRAWING = {"shocks": "law", "seed": 0}
# The kinds with a function of their own: its name, and each argument's default. `...` is none.
# A request with any other setting goes to `hydrovol.analyse`, as every other kind does.
_FUNCTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "forecast": ("forecast", {"steps": ..., "rain": [], **_DRAWING}),
    "backtest": ("backtest", {"steps": ..., "start": None, "refits": 3}),
    "synthetic": (
        "synthesize",
        {"records": ..., "years": None, "mapped": True, "rain_percent": 0, **_DRAWING},
    ),
    "change": (
        "change",
        {"series": ..., "start": None, "end": None, "kind": "any", "transform": "auto"}
        | {"shortest": None, "most": 5},
    ),
}
# What a request means by saying nothing, where that is not the function's default.
_UNSAID: dict[str, dict[str, Any]] = {
    "backtest": {"steps": 10},
    "synthetic": {"records": USUAL_COUNT, "mapped": False},
}


def script(analysis: Analysis) -> Command:
    writer = _Writer(analysis.store)
    last = writer.result(analysis, "fit" if analysis.kind == "fit" else "result")
    imports = ["import hydrovol", *["import pandas as pd"] * writer.needs_pandas]
    held = " and ".join(writer.files.values())
    where = f"In a folder that holds {held}:" if held else "In any folder:"
    return Command("\n".join([*imports, "", *writer.lines, f"print({last.text})"]), where)


class _Writer:
    """Each value is assigned once, where it is first needed."""

    def __init__(self, store: Store) -> None:
        self.lines: list[str] = []
        self.files: dict[str, str] = {}
        self.needs_pandas = False
        self._store = store
        self._paths: dict[str, str] = {}
        self._assigned: dict[str, Code] = {}
        self._counts: Counter[str] = Counter()

    def result(self, analysis: Analysis, name: str = "") -> Code:
        if analysis.kind == "fit":
            call = Call("hydrovol.fit", [self._frame(analysis), spec_of(analysis)])
        elif analysis.kind == "comparison":
            call = self._comparison(analysis)
        else:
            call = self._other(analysis)
        return self._assign(name or ("fit" if analysis.kind == "fit" else "earlier"), call)

    def _comparison(self, analysis: Analysis) -> Call:
        """As Specs, so that one which cannot be fitted is left out, as it is on the page."""
        fits = dict(zip(analysis.request["names"], analysis.parents, strict=True))
        own = (one for fit in fits.values() for one in fit.series.values())
        arguments: list[Any]
        if all(one.source == analysis.series[one.name].source for one in own):
            arguments = [{name: spec_of(fit) for name, fit in fits.items()}, self._frame(analysis)]
        else:
            arguments = [{name: self.result(fit) for name, fit in fits.items()}]
        held_out = unlike({"hold_out": None}, {"hold_out": analysis.request["hold_out"]})
        return Call("hydrovol.compare", arguments, held_out)

    def _other(self, analysis: Analysis) -> Call:
        kind, inputs = analysis.kind, [self.result(parent) for parent in analysis.parents]
        inputs = inputs or [self._frame(analysis)]
        request = {key: one for key, one in analysis.request.items() if key != "analyses"}
        function, usual = _FUNCTIONS.get(kind, ("", {}))
        # The number of series tells which path is meant.
        plain = unlike({"floor_at_zero": True, "path": request.get("path")}, request)
        thresholds, supplied = plain.pop("thresholds", ()), plain.pop("supplied", False)
        if not function or plain.keys() - usual.keys():
            return Call("hydrovol.analyse", [kind, *inputs], request)
        given = _UNSAID.get(kind, {}) | plain
        named = unlike(usual, {key: given[key] for key in usual if key in given})
        if supplied and (spec := spec_of(analysis.parents[0])).columns != spec.series:
            named["future"] = self._frame(analysis.parents[0])
        return Call(f"hydrovol.{function}", inputs, named | _levels(thresholds))

    def _frame(self, analysis: Analysis) -> Code:
        series = [
            replace(one, source=as_read_today(self._store, one.source))
            for one in analysis.series.values()
        ]
        units = {one.name: one.units for one in series if one.units}
        if all(one.source.get("column") == one.name for one in series):
            tables = {self._table(one.source) for one in series}
            read = self._units(series[0].source)
            if len(tables) == 1 and all(read.get(one.name, "") == one.units for one in series):
                return tables.pop()
        joined = self._joined({one.name: one.source for one in series})
        known = source(joined) in self._assigned
        frame = self._assign("frame", joined)
        if units and not known:
            target = f'{frame.text}.attrs["units"] = '
            self.lines.append(target + source(units, taken=len(target)))
        return frame

    def _joined(self, sources: Mapping[str, Source]) -> Call:
        self.needs_pandas = True
        return Call("pd.DataFrame", [{name: self._series(one) for name, one in sources.items()}])

    def _series(self, own: Source) -> Code:
        if "recipe" not in own:
            own = as_read_today(self._store, own)
            return Code(f"{self._table(own).text}[{source(own['column'])}]")
        recipe = Recipe.from_dict(own["recipe"])
        inputs = dict(zip(recipe.sources, own["inputs"], strict=True))
        data = self._joined(inputs) if len(inputs) > 1 else self._series(own["inputs"][0])
        if len(inputs) > 1 and (calendar := inputs_of(self._store, own).model_calendar):
            data = self._assign("inputs", self._joined(inputs))
            self.lines.append(f'{data.text}.attrs["calendar"] = {source(calendar)}')
        usual = Recipe(recipe.operation, recipe.sources).settings.items()
        # The first settings say what the series is, so a reader should see them even as usual.
        unsaid = {key: one for i, (key, one) in enumerate(usual) if i > 1 or one is None}
        settings = unlike(unsaid, recipe.settings)
        return self._assign("derived", Call("hydrovol.derive", [data, recipe.operation], settings))

    def _table(self, own: Source) -> Code:
        if own["file"] not in self._paths:
            self._paths[own["file"]] = self._path(own["file"], own["filename"])
        call = Call("hydrovol.read", [self._paths[own["file"]]], own["options"])
        return self._assign("data", call)

    def _path(self, file: str, filename: str) -> str:
        if _examples().get(file) == filename:
            return PREFIX + filename
        path = f"./{filename}" if filename.startswith(("~", PREFIX)) else filename
        # A pasted table has a name but no file.
        said = (
            filename if PurePath(filename).suffix else f"your table in a file called “{filename}”"
        )
        if path in self._paths.values():
            path = f"{len(self._paths) + 1}/{path}"
            said = f"the other {filename}, as {path}"
        self.files[file] = said
        return path

    def _units(self, own: Source) -> Mapping[str, str]:
        """Those that `hydrovol.read` gives."""
        if own["file"] not in self.files:
            return example_units()[own["filename"]]
        return read_upload(self._store, own["file"], own["filename"], own["options"]).units

    def _assign(self, word: str, value: Call) -> Code:
        if (text := source(value)) not in self._assigned:
            self._counts[word] += 1
            name = f"{word}_{self._counts[word]}" if self._counts[word] > 1 else word
            self.lines.append(f"{name} = {source(value, taken=len(name) + 3)}")
            self._assigned[text] = Code(name)
        return self._assigned[text]


def _levels(thresholds: Any) -> dict[str, dict[str, Any]]:
    sides: dict[str, dict[str, list[Any]]] = {}
    for one in thresholds:
        side = sides.setdefault("below" if one.get("below") else "above", {})
        level = f"{one['years']!r}y" if one.get("years") else one["value"]
        side.setdefault(one["series"], []).append(level)
    return {
        side: {name: levels if levels[1:] else levels[0] for name, levels in own.items()}
        for side, own in sides.items()
    }


@cache
def _examples() -> dict[str, str]:
    """The name of each example's file, by its SHA-256."""
    return {hashlib.sha256((FOLDER / n).read_bytes()).hexdigest(): n for n in example_units()}
