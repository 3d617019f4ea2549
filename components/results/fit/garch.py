"""What the GARCH family adds to the result of any fit: its paths, and the links between them."""

from functools import partial

from components.blocks import Section
from components.results.fit import detail, links, paths
from models import Fit
from models.links import spillovers
from models.registry import info_of
from studies.analyses.fit.links import spillover_sentence
from studies.analysis import Analysis


def sentences(analysis: Analysis, fit: Fit) -> list[str]:
    if fit.converged and "spillover" in info_of(fit.spec).offers:
        return [spillover_sentence(fit, spillovers(fit))]
    return []


def first_sections(analysis: Analysis, fit: Fit) -> list[Section]:
    overview = partial(paths.overview, analysis, fit)
    if len(fit.series) == 1:
        return [Section("Variance", overview)]
    return [Section("Paths", overview), Section("Correlation", partial(paths.link, analysis, fit))]


def sections(analysis: Analysis, fit: Fit) -> list[Section]:
    title = "Path in detail" if len(fit.series) > 1 else "Variance in detail"
    return [Section(title, partial(detail.blocks, analysis, fit)), *links.sections(analysis, fit)]
