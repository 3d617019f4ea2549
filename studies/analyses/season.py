"""Season against clustering, for a fit of one series. The request is `{"analyses": [fit]}`."""

from models.comparison.season import SeasonOrClustering, season_or_clustering
from models.diagnostics import p_text
from models.model_names import describe
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis, Progress, Request


def series(request: Request) -> tuple[str, ...]:
    return ()


def title(request: Request) -> str:
    return "Season or clustering"


def compute(analysis: Analysis, progress: Progress) -> SeasonOrClustering:
    spec = spec_of(analysis.parents[0])
    return season_or_clustering(analysis.series.frame(spec.columns), spec, progress)


def methods(analysis: Analysis) -> list[str]:
    sentences = [
        "The same mean and law were then fitted with a variance that has a season, clustering, "
        "both or neither, and these were compared by likelihood-ratio tests. The season's shape "
        "was chosen first, by how well it foretold the size of the residuals in other years."
    ]
    if analysis.ready:
        sentences.append(f"The model with both is {describe(analysis.result().fits['Both'].spec)}")
    return sentences


def season_sentences(found: SeasonOrClustering) -> list[str]:
    name = found.fits["Both"].series[0]
    season, clustering = (p_text(test.p_value) for test in (found.season, found.clustering))
    return [
        f"With the season allowed for, shocks to {name} still come in clusters ({clustering})."
        if found.clustering.rejected
        else f"With the season allowed for, there is no evidence of clustering ({clustering}).",
        f"With clustering allowed for, the variance still follows the calendar ({season})."
        if found.season.rejected
        else f"With clustering allowed for, there is no evidence of a season in it ({season}).",
    ]
