"""Whether a variance follows the calendar, its own recent shocks, or both."""

from dataclasses import dataclass, replace

import pandas as pd

from models.comparison.refitting import likelihood_ratio
from models.diagnostics import Outcome
from models.errors import ModelError
from models.family import Progress, silent
from models.fitting import fit
from models.registry import family_of
from models.result import Fit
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
    """The mean and law of `spec` under four variances. Where it lacks a part, the usual is used."""
    family = family_of(spec)
    harmonics = spec.variance_harmonics or _USUAL_HARMONICS
    both = family.with_clustering(replace(spec, variance_harmonics=harmonics))
    season = both and family.without_clustering(both)
    if len(spec.series) != 1 or both is None or season is None:
        raise ModelError("The test of season against clustering takes a GARCH fit of one series.")
    specs = {
        "Neither": replace(season, variance_harmonics=0),
        "Season": season,
        "Clustering": replace(both, variance_harmonics=0),
        "Both": both,
    }
    fits = {}
    for done, (name, one) in enumerate(specs.items()):
        progress(done / len(specs), f"Fitting model {done + 1} of {len(specs)}")
        fits[name] = fit(frame, one)
    tests = (likelihood_ratio(fits[other], fits["Both"]) for other in ("Clustering", "Season"))
    return SeasonOrClustering(fits, *tests)
