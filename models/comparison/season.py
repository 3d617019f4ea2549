"""Whether a variance follows the calendar, its own recent shocks, or both."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from models.comparison.refitting import likelihood_ratio
from models.diagnostics import Outcome
from models.errors import ModelError
from models.family import Progress, silent
from models.fitting import fit, numerics
from models.registry import family_of
from models.result import Fit
from models.series.cycles import NO_VARIANCE_CYCLE, PARTS
from models.series.spread import has_years, season_of_spread
from models.spec import Spec

_USUAL_HARMONICS = 2


@dataclass(frozen=True, eq=False)
class SeasonOrClustering:
    """`fits` are "Neither", "Season", "Clustering" and "Both". Each test allows for the other."""

    fits: dict[str, Fit]
    season: Outcome
    clustering: Outcome


def season_or_clustering(
    frame: pd.DataFrame, spec: Spec, progress: Progress = silent
) -> SeasonOrClustering:
    """The mean and law of `spec` under four variances. Where it lacks a part, the usual is used.

    The season's shape is settled first, since what too smooth a one misses passes for clustering.
    """
    family = family_of(spec)
    clustering = family.with_clustering(replace(spec, **NO_VARIANCE_CYCLE))
    neither = clustering and family.without_clustering(clustering)
    if len(spec.series) != 1 or clustering is None or neither is None:
        raise ModelError("The test of season against clustering takes a fit of one series.")
    progress(0, "Fitting model 1 of 4")
    fits = {"Neither": fit(frame, neither)}
    shape = _shape(spec, fits["Neither"])
    specs = {
        "Season": replace(neither, **shape),
        "Clustering": clustering,
        "Both": replace(clustering, **shape),
    }
    for name, one in specs.items():
        progress(len(fits) / 4, f"Fitting model {len(fits) + 1} of 4")
        fits[name] = fit(frame, one)
    tests = (likelihood_ratio(fits[other], fits["Both"]) for other in ("Clustering", "Season"))
    return SeasonOrClustering(fits, *tests)


def _shape(spec: Spec, plain: Fit) -> dict[str, Any]:
    """The spec's own season, made as fine as the residuals ask."""
    with numerics():
        residuals, values = plain.standardised_residuals[:, 0], plain.values[:, 0]
        found = season_of_spread(residuals, values, plain.index, plain.step)
    harmonics, daily, by = (spec.each(field)[0] for field in NO_VARIANCE_CYCLE)
    by = max(by, found.by, key=lambda one: len(PARTS[one]))
    hourly = plain.step == "hour"
    if by == plain.step:
        harmonics = 0
    elif by == "none" and (not hourly or has_years(plain.nobs, plain.step)):
        harmonics = max(harmonics or _USUAL_HARMONICS, found.harmonics)
    daily = max(daily or _USUAL_HARMONICS * hourly, found.daily_harmonics)
    return dict(zip(NO_VARIANCE_CYCLE, (harmonics, daily, by), strict=True))
