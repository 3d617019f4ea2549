"""Files that take several requests: the browser waits for their jobs, and draws their figures."""

from collections.abc import Callable
from functools import partial
from typing import Any

from components.exports.downloads import downloadable, order_of
from components.exports.drafts import Draft
from components.shell.session import current_queue, current_workspace
from studies.analysis import Progress
from studies.failures import StudyError
from studies.jobs.errands import Errand
from studies.workspace.storage import Store

Answer = bytes | dict[str, Any]


def make_file(work: Callable[[Store, Progress], bytes | Draft], queued: bool = True) -> Answer:
    """For a maker to return. `work` must pickle, and is done here and now unless `queued`."""
    errand = Errand.of(current_workspace().store, work)
    try:
        current_queue().start(errand) if queued else errand.result()
    except Exception:
        errand.discard()
        raise
    return _collect(errand.id, queued)


@downloadable
def _collect(job: str, queued: bool, pictures: Any = None) -> Answer:
    errand = Errand(current_workspace().store, job)
    status = current_queue().status(errand)
    again = {"next": order_of(_collect, job=job, queued=queued), "undo": order_of(_drop, job=job)}
    if status.busy:
        return again | {"text": status.text}
    made = errand.result() if status.state == "done" else None
    if isinstance(made, Draft) and made.sketches and pictures is None:
        return again | {"draw": made.sketches}
    errand.discard()
    if made is None:
        raise StudyError(status.text or "hydrovol was restarted meanwhile. Try again.")
    if isinstance(made, Draft):
        return make_file(partial(made.finished, pictures or []), queued)
    return made


@downloadable
def _drop(job: str) -> Answer:
    errand = Errand(current_workspace().store, job)
    current_queue().cancel(errand)
    errand.discard()
    return {}
