"""The Analysis: a saved request, with all that is needed to compute its result again."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from typing import Any

from studies.analyses import find_kind
from studies.failures import StudyError
from studies.workspace.records import Damaged, damaged_if_malformed, digest
from studies.workspace.series import Series, SeriesSet, told_apart
from studies.workspace.storage import Store

Request = Mapping[str, Any]
Progress = Callable[[float, str], None]


@dataclass(frozen=True, eq=False)
class Analysis:
    """`series` and `parents` are its own copies, which no later rename or deletion can change.

    `parents` are the analyses whose ids the request lists under "analyses". `id` follows from the
    request and the data, so that asking the same question twice gives one analysis.
    """

    store: Store
    id: str
    kind: str
    request: Request
    title: str
    kept: bool
    time: str
    series: SeriesSet
    parents: tuple["Analysis", ...]

    @property
    def key(self) -> str:
        """Names the result in the cache. A result may quote units, which `id` leaves out."""
        return digest([self.id, [one.units for one in self.series.values()]])

    @property
    def is_unaltered(self) -> bool:
        return self.id == identity(self.kind, self.request, self.series)

    @property
    def ready(self) -> bool:
        return ("result", self.key) in self.store.cache

    def result(self, progress: Progress | None = None) -> Any:
        """The cached result; computed here and now if the cache does not have it."""
        result = self.store.cache.get(("result", self.key))
        if result is None:
            result = find_kind(self.kind).compute(self, progress or (lambda fraction, text: None))
            self.store.cache.set(("result", self.key), result)
            self.store.cache.delete(("partial", self.key))
        return result

    def save_partial(self, result: Any) -> None:
        """Keeps what is finished so far, in the form of a result, in case the job is stopped."""
        self.store.cache.set(("partial", self.key), result)

    def partial(self) -> Any:
        """What a stopped job had finished, or None. A new job may carry on from it."""
        return self.store.cache.get(("partial", self.key))

    def follow_up(self, kind: str, request: Request, title: str | None = None) -> "Analysis":
        """Saves another analysis of this one's data, such as the full fit of a screened pair."""
        return save(self.store, self.series, kind, request, title)

    def to_dict(self) -> dict[str, Any]:
        plain = ("id", "kind", "request", "title", "kept", "time")
        return {name: getattr(self, name) for name in plain} | {
            "series": [asdict(one) for one in self.series.values()],
            "parents": [parent.to_dict() for parent in self.parents],
        }

    @classmethod
    def from_dict(cls, store: Store, record: Mapping[str, Any]) -> "Analysis":
        series = SeriesSet(store, told_apart(Series(**one) for one in record["series"]))
        parents = tuple(cls.from_dict(store, parent) for parent in record["parents"])
        return cls(store, **{**record, "series": series, "parents": parents})


def identity(kind: str, request: Request, series: SeriesSet) -> str:
    return digest([kind, request, {name: one.source for name, one in series.items()}])


def with_parents(analyses: Iterable[Analysis]) -> Iterator[Analysis]:
    for analysis in analyses:
        yield analysis
        yield from with_parents(analysis.parents)


def file_of(analysis_id: str) -> str:
    # Ids come from the browser, and become file names.
    if not re.fullmatch("[0-9a-f]{20}", str(analysis_id)):
        raise StudyError("There is no such result. Run the analysis again.")
    return f"analyses/{analysis_id}.json"


def load(store: Store, analysis_id: str) -> Analysis:
    record = store.read(file_of(analysis_id))
    if record is None:
        raise StudyError("This result has been deleted. Run the analysis again.")
    with damaged_if_malformed(file_of(analysis_id)):
        analysis = Analysis.from_dict(store, record)
        if analysis.id != analysis_id or not all(
            one.is_unaltered for one in with_parents([analysis])
        ):
            raise ValueError(analysis_id)
    return analysis


def earlier_record(store: Store, analysis_id: str) -> dict[str, Any]:
    """Empty if there is none worth keeping."""
    try:
        return store.read(file_of(analysis_id)) or {}
    except Damaged:
        return {}


def save(
    store: Store, available: SeriesSet, kind: str, request: Request, title: str | None
) -> Analysis:
    module = find_kind(kind)
    request = json.loads(json.dumps(request, allow_nan=False))
    with store.lock:
        parents = tuple(load(store, one) for one in request.get("analyses", ()))
        inherited = [one for parent in parents for one in parent.series.values()]
        series = SeriesSet(store, [*inherited, *available.pick(module.series(request))])
        analysis_id = identity(kind, request, series)
        earlier = earlier_record(store, analysis_id)
        analysis = Analysis(
            store,
            analysis_id,
            kind,
            request,
            earlier.get("title") or title or module.title(request),
            earlier.get("kept", False),
            datetime.now(UTC).isoformat(),
            series,
            parents,
        )
        store.write(file_of(analysis_id), analysis.to_dict())
    return analysis


def edit(store: Store, analysis_id: str, **changes: Any) -> Analysis:
    with store.lock:
        analysis = replace(load(store, analysis_id), **changes)
        store.write(file_of(analysis_id), analysis.to_dict())
    return analysis
