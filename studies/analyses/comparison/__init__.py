"""Saved fits compared on the same steps. The result is a `Contest`.

The request has `analyses`, the fits; `names`, one for each; and `hold_out`, the first step that
is kept out of estimation, or null.
"""

from collections.abc import Sequence
from pathlib import Path

from models import Fit, ModelError
from models.comparison import hold_out
from models.model_names import describe
from models.registry import info_of
from studies.analyses.comparison.contest import Contest, hold_contest
from studies.analyses.comparison.fits import short_names
from studies.analyses.fit.saved import frame_of, spec_of
from studies.analysis import Analysis, Progress, Request, load
from studies.jobs.parallel import in_parallel
from studies.workspace.storage import Store

# Its paragraph names each fit in one sentence, in place of the paragraph of each.
DESCRIBES_PARENTS = True


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return f"{len(request['analyses'])} fits compared"


def with_parents_renamed(request: Request, fits: Sequence[Analysis]) -> Request:
    fits = sorted(fits, key=lambda fit: fit.id)
    return {**request, "analyses": [fit.id for fit in fits], "names": short_names(fits)}


def compute(analysis: Analysis, progress: Progress) -> Contest:
    names, start = analysis.request["names"], analysis.request["hold_out"]
    cached = (analysis.store.cache.get(_key(parent, start)) for parent in analysis.parents)
    found = dict(zip(names, cached, strict=True))
    missing = [position for position, name in enumerate(names) if found[name] is None]
    tasks = [(analysis.store.folder, analysis.id, position) for position in missing]
    progress(0, f"Fitting {len(tasks)} of {len(names)} models")
    for done, (task, result) in enumerate(in_parallel(_fit, tasks), 1):
        found[names[missing[task]]] = result
        progress(0.9 * done / len(tasks), f"{done} of {len(tasks)} models fitted")
    fits = {name: one for name, one in found.items() if isinstance(one, Fit)}
    failures = {name: one for name, one in found.items() if isinstance(one, str)}
    progress(0.9, "Scoring the fits")
    return hold_contest(fits, failures, start)


def _key(parent: Analysis, start: str | None) -> tuple[str, ...]:
    return ("held out", parent.key, start) if start else ("result", parent.key)


def _fit(task: tuple[Path, str, int]) -> Fit | str:
    """The fit, or why there is none. It is cached, so that no later comparison repeats it."""
    folder, analysis_id, position = task
    analysis = load(Store(folder), analysis_id)
    parent, start = analysis.parents[position], analysis.request["hold_out"]
    try:
        if not start:
            return parent.result()
        # The spec as it was asked for: a Box-Cox power settled on the whole record would leak.
        fit = hold_out(frame_of(parent), spec_of(parent), start)
    except ModelError as error:
        return str(error)
    analysis.store.cache.set(_key(parent, start), fit)
    return fit


def methods(analysis: Analysis) -> list[str]:
    start, names = analysis.request["hold_out"], analysis.request["names"]
    fits = zip(names, analysis.parents, strict=True)
    return [
        f"{len(names)} models were compared on the same steps.",
        *(f"“{name}” is {describe(spec_of(fit))}" for name, fit in fits),
        f"Each was estimated before {start}, and scored from then on." * bool(start),
        "They were ranked by the CRPS of their one-step forecasts, since their likelihoods do not "
        "compare." * (not all(info_of(spec_of(fit)).has_density for fit in analysis.parents)),
    ]
