"""Analyses of a caller's own frame. The pages' code runs on them, and nothing touches a disk."""

import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from types import ModuleType
from typing import Any, cast

import pandas as pd

from models import ModelError
from models.series.periods import select_period
from models.series.timeaxis import regular, step_of
from studies.analyses import find_kind
from studies.analysis import Analysis, Request
from studies.workspace.cache import Key
from studies.workspace.series import PALETTE, Series, SeriesSet
from studies.workspace.storage import Store


def analysis_of(
    kind: str,
    request: Request,
    frame: pd.DataFrame | None = None,
    parents: Sequence[Analysis] = (),
    result: Any = None,
) -> Analysis:
    """It reads its parents' series, and any others from `frame`. A `result` is not made again."""
    module, store = find_kind(kind), cast(Store, _Memory())
    columns = {
        name: values
        for parent in parents
        for name, values in cast(_Columns, parent.series).columns.items()
    }
    units = {one.name: one.units for parent in parents for one in parent.series.values()}
    for name in module.series(request):
        if name not in columns:
            given = pd.DataFrame() if frame is None else frame
            columns[name] = _column(given, name)
            units[name] = given.attrs.get("units", {}).get(name, "")
    if parents:
        request = {**request, "analyses": [parent.id for parent in parents]}
    series, name = _Columns(store, columns, units), uuid.uuid4().hex[:20]
    made = Analysis(
        store, name, kind, request, module.title(request), False, "", series, (*parents,)
    )
    if result is not None:
        store.cache.set(("result", made.key), result)
    return made


@contextmanager
def apart_from_the_script() -> Iterator[None]:
    """A spawned process would run the caller's script again, unless that has a __main__ guard."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    names = list(frame.columns)
    if name not in names:
        raise ModelError(f"There is no series “{name}”. The series are: {', '.join(names)}.")
    if names.count(name) > 1:
        raise ModelError(f"Several series are called “{name}”. Rename all but one.")
    try:
        return regular(frame[[name]])[name].astype(float)
    except ModelError:
        raise
    except (TypeError, ValueError):
        raise ModelError(f"“{name}” holds something other than numbers.") from None


class _Columns(SeriesSet):
    def __init__(
        self, store: Store, columns: Mapping[str, pd.Series], units: Mapping[str, str]
    ) -> None:
        self.columns = columns
        series = (
            Series(name, units[name], colour, step_of(values.index), _source(name))
            for (name, values), colour in zip(columns.items(), cycle(PALETTE))
        )
        super().__init__(store, series)

    def doubts(self) -> list[str]:
        """`read` has given them as warnings."""
        return []

    def frame(
        self, names: Iterable[str], start: str | None = None, end: str | None = None
    ) -> pd.DataFrame:
        frame = pd.DataFrame({one.name: self.columns[one.name] for one in self.pick(names)})
        if start or end:
            return pd.DataFrame({name: select_period(frame[name], start, end) for name in frame})
        return frame


def _source(name: str) -> dict[str, str]:
    return {"column": name, "filename": "the data given"}


class _MemoryCache(dict[Key, Any]):
    def set(self, key: Key, value: Any) -> None:
        self[key] = value

    def delete(self, key: Key) -> None:
        self.pop(key, None)


class _Memory:
    """Of a Store, all that computing and showing a result need."""

    def __init__(self) -> None:
        self.cache = _MemoryCache()
