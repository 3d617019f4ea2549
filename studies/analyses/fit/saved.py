"""A saved fit, as the analyses that build on it see it."""

from dataclasses import replace
from typing import Any

import pandas as pd

from models import Fit, Spec
from studies.analysis import Analysis, Progress


def spec_of(fit: Analysis) -> Spec:
    """As it was asked for, with no constant settled."""
    return Spec.from_dict(fit.request["spec"])


def frame_of(fit: Analysis) -> pd.DataFrame:
    return fit.series.frame(spec_of(fit).columns)


def fitted(analysis: Analysis, progress: Progress | None = None) -> Fit:
    """The parent's result. Fitting it, if need be, takes the first half of the progress bar."""
    report = progress or (lambda fraction, text: None)
    return analysis.parents[0].result(lambda fraction, text: report(fraction / 2, text))


def did_not_converge(analysis: Analysis) -> bool:
    """Whether it is a finished fit that reached no optimum, or rests on one such fit alone."""
    if analysis.kind != "fit":
        return len(analysis.parents) == 1 and did_not_converge(analysis.parents[0])
    # Noted apart, so that a list of results need not load each of them.
    cache, key = analysis.store.cache, ("converged", analysis.key)
    if key not in cache and analysis.ready:
        cache.set(key, bool(analysis.result().converged))
    return not cache.get(key, True)


def amended(fit: Analysis, changes: dict[str, Any]) -> Analysis:
    """Another saved fit of the same data, such as the stationary one."""
    return fit.follow_up("fit", {"spec": replace(spec_of(fit), **changes).to_dict()})
