"""The result of a fit, for any model: the sentences, the warnings, then tabs."""

from functools import partial

from components.blocks import Block, Section, Sentences, Tabs, Warnings
from components.results.fit import checks, estimates, parameters
from components.results.parts.rivals import rivals_offer
from models.registry import FAMILIES, family_of
from models.result import Fit, FitWarning
from studies.analyses.fit.sentences import family_module, fit_sentences
from studies.analysis import Analysis

# These interpret the estimates, which mean nothing where the search failed.
_OF_THE_ESTIMATES = ("nonstationary", "persistence_at_limit", "on_bound", "undetermined")
_CAUSES = ("collapse", "not_converged")
# Imported now, since a module may declare callbacks.
_BY_FAMILY = {family.name: family_module(__name__, family) for family in FAMILIES}


def build(analysis: Analysis, fit: Fit) -> list[Block]:
    """A family's own file here, if any, gives `sentences`, `first_sections` and `sections`. Its
    `IN_PLACE_OF` may name shared sections that it builds itself."""
    own = _BY_FAMILY[family_of(fit.spec).name]
    shared = {
        "Parameters": parameters.blocks,
        "Fitted values": estimates.blocks,
        checks.TITLE: checks.blocks,
    } | getattr(own, "IN_PLACE_OF", {})
    sections = [
        Section(title, partial(blocks, analysis, fit), main=title != "Fitted values")
        for title, blocks in shared.items()
    ]
    sentences = fit_sentences(fit, analysis.series)
    if own:
        sentences += own.sentences(analysis, fit)
        sections = [*own.first_sections(analysis, fit), *sections, *own.sections(analysis, fit)]
    return [
        *[Sentences(sentences, 1)] * bool(sentences),
        Warnings(_warnings(fit)),
        Tabs(sections),
        *rivals_offer(analysis),
    ]


def _warnings(fit: Fit) -> list[FitWarning]:
    """Of a fit that did not converge, the cause comes first."""
    if fit.converged:
        return list(fit.warnings)
    kept = [one for one in fit.warnings if one.code not in _OF_THE_ESTIMATES]
    return sorted(kept or fit.warnings, key=lambda one: one.code not in _CAUSES)
