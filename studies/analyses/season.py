"""Season against clustering, for a fit of one series. The request is `{"analyses": [fit]}`."""

from models import Spec
from models.comparison.season import SeasonOrClustering, season_or_clustering
from studies.analysis import Analysis, Progress, Request


def series(request: Request) -> tuple[str, ...]:
    return ()


def title(request: Request) -> str:
    return "Season or clustering"


def compute(analysis: Analysis, progress: Progress) -> SeasonOrClustering:
    spec = Spec.from_dict(analysis.parents[0].request["spec"])
    return season_or_clustering(analysis.series.frame(spec.columns), spec, progress)
