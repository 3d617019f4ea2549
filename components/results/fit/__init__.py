"""The result of a fit, for any model: the sentences, the warnings, then tabs."""

from functools import partial

from components.blocks import Block, Section, Sentences, Tabs, Warnings
from components.results.fit import carma, checks, detail, estimates, links, parameters, paths
from models.result import Fit, FitWarning
from studies.analyses.fit.sentences import fit_sentences
from studies.analysis import Analysis

# These interpret the estimates, which mean nothing where the search failed.
_OF_THE_ESTIMATES = ("nonstationary", "persistence_at_limit", "on_bound", "undetermined")
_CAUSES = ("collapse", "not_converged")


def build(analysis: Analysis, fit: Fit) -> list[Block]:
    several = len(fit.series) > 1
    own = {
        "Parameters": parameters.blocks,
        "Fitted values": estimates.blocks,
        "Residual checks": checks.blocks,
    }
    extension = carma if fit.spec.model == "carma" else links
    if fit.spec.model == "carma":
        own = {"Surprises": carma.shocks} | own
    else:
        first = {"Paths": paths.overview, "Correlation": paths.link}
        own = (first if several else {"Variance": paths.overview}) | own
        own["Path in detail" if several else "Variance in detail"] = detail.blocks
    sections = [Section(title, partial(blocks, analysis, fit)) for title, blocks in own.items()]
    sentences = [*fit_sentences(fit, analysis.series), *extension.sentences(analysis, fit)]
    return [
        *[Sentences(sentences)] * bool(sentences),
        Warnings(_warnings(fit)),
        Tabs([*sections, *extension.sections(analysis, fit)]),
    ]


def _warnings(fit: Fit) -> list[FitWarning]:
    """Of a fit that did not converge, the cause comes first."""
    if fit.converged:
        return list(fit.warnings)
    kept = [one for one in fit.warnings if one.code not in _OF_THE_ESTIMATES]
    return sorted(kept or fit.warnings, key=lambda one: one.code not in _CAUSES)
