"""Errands: work for the queue that is no analysis and is not kept, such as writing a report."""

import re
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from studies.analysis import Analysis, Progress, load
from studies.failures import StudyError
from studies.workspace.storage import Store

_ID = re.compile("errand_[0-9a-f]{32}")


@dataclass(frozen=True)
class Errand:
    """Its work lies pickled in the workspace's cache, so this layer need not know what it is."""

    store: Store
    id: str

    def __post_init__(self) -> None:
        # Ids come from the browser.
        if not _ID.fullmatch(str(self.id)):
            raise StudyError("There is no such job. Reload the page, and try again.")

    @classmethod
    def of(cls, store: Store, work: Callable[[Store, Progress], Any]) -> "Errand":
        """`work` must pickle, as must what it returns. It gets the store where it is run."""
        errand = cls(store, f"errand_{uuid.uuid4().hex}")
        store.cache.set(("work", errand.key), work)
        return errand

    @property
    def key(self) -> str:
        return self.id

    @property
    def ready(self) -> bool:
        return ("result", self.key) in self.store.cache

    def result(self, progress: Progress | None = None) -> Any:
        cache = self.store.cache
        result = cache.get(("result", self.key))
        if result is None:
            work = cache.get(("work", self.key))
            if work is None:
                raise StudyError("This job is no longer known. Try again.")
            result = work(self.store, progress or (lambda fraction, text: None))
            cache.set(("result", self.key), result)
            cache.delete(("work", self.key))
        return result

    def discard(self) -> None:
        for part in ("work", "result", "progress", "stopped"):
            self.store.cache.delete((part, self.key))


Work = Analysis | Errand


def load_work(store: Store, work_id: str) -> Work:
    return Errand(store, work_id) if _ID.fullmatch(work_id) else load(store, work_id)
