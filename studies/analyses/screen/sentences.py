"""A screen in words, and as a table."""

from collections.abc import Sequence
from math import nan

import pandas as pd

from models.diagnostics.findings import LEVEL, counted
from models.series.timeaxis import Step
from studies.analyses.fit.sentences import signed
from studies.analyses.screen.findings import Link, Screening

_MOST_NAMED = 3
_WARNING_NAMES = {
    "not_converged": "did not converge",
    "collapse": "variance collapses",
    "autocorrelated": "residuals autocorrelated",
    "constant_correlation": "a is 0",
    "on_bound": "on a bound",
    "no_arch": "no ARCH effect",
}


def screen_sentences(screening: Screening, step: Step) -> list[str]:
    links, planned = screening.links, screening.planned
    stopped = f"Only {len(links):,} of the {planned:,} pairs were finished. " * (
        len(links) < planned
    )
    fitted, sentences = [link for link in links if link.converged], []
    if not fitted:
        return [f"{stopped}No pair has a fit that converged, so no link can be read."]
    linked = [link for link, p in zip(links, screening.link_adjusted, strict=True) if p < LEVEL]
    moving = [one for one, p in zip(links, screening.constancy_adjusted, strict=True) if p < LEVEL]
    if linked:
        best, others = linked[0], linked[1:]
        strongest = f"the {'strongest ' * bool(others)}link is {_pair(best)}{_lead(best, step)}"
        answer = (
            f"The surprises are correlated in {_of(linked, fitted)}; {strongest}, with a mean "
            f"conditional correlation of {signed(best.mean)}."
        )
    else:
        answer = "There is no evidence that the surprises are correlated in any pair."
    sentences.append(stopped + answer)
    if moving:
        named = f": {_named(moving)}" if len(moving) < len(fitted) else ""
        sentences.append(f"The correlation changes through time in {_of(moving, fitted)}{named}.")
    else:
        sentences.append("There is no evidence that any correlation changes through time.")
    if len(fitted) > 1:
        sentences.append(
            "These verdicts allow for testing many pairs, at a 5 % false discovery rate."
        )
    return sentences


def screen_warnings(screening: Screening) -> list[str]:
    """What was left out and why, and the one warning that can make a link spurious."""
    failed: dict[str, list[Link]] = {}
    for link in screening.links:
        if link.error:
            failed.setdefault(link.error, []).append(link)
    found = [f"Not fitted: {_named(links)}. {error}" for error, links in failed.items()]
    if len(found) > _MOST_NAMED + 1:
        found[_MOST_NAMED:] = ["More pairs could not be fitted. The table's last column says why."]
    if unsettled := [link for link in screening.links if not link.converged and not link.error]:
        found.append(
            f"Not converged, and so left out of the verdicts and the heat map: {_named(unsettled)}."
        )
    if count := sum(any(w.code == "autocorrelated" for w in o.warnings) for o in screening.links):
        found.append(
            f"In {counted(count, 'pair')} the residuals are still autocorrelated, so a shared "
            "season or persistence may be passing for a link. A fuller model of the means, such "
            "as the suggested one, guards against that."
        )
    return found


def screen_table(screening: Screening, step: Step) -> pd.DataFrame:
    """One row for each of `screening.links`, in their order."""
    links = screening.links
    terms = dict.fromkeys(name for link in links for name in link.params)
    lead = {f"Lead ({step}s)": pd.array([link.lead for link in links], dtype="Int64")}
    roles = dict.fromkeys(role for link in links for role in list(link.roles)[:1])
    return pd.DataFrame(
        {
            "Series": [link.pair[0] for link in links],
            "Against": [link.pair[1] for link in links],
            **{f"Taken as {role}": [link.roles.get(role) for link in links] for role in roles},
            "Mean correlation": [link.mean for link in links],
            "Lowest": [link.lowest for link in links],
            "Highest": [link.highest for link in links],
            "No link: adjusted p-value": screening.link_adjusted,
            "Constant: adjusted p-value": screening.constancy_adjusted,
            **(lead if any(link.lead for link in links) else {}),
            **({} if roles else {"Persistence": [link.persistence for link in links]}),
            **{name: [_estimate(link, name) for link in links] for name in terms},
            "No link: p-value": [link.link_p for link in links],
            "Constant: p-value": [link.constancy_p for link in links],
            "Covariance: ADF p-value": [link.adf_p for link in links],
            "Covariance: KPSS p-value": [link.kpss_p for link in links],
            "Covariance: BDS p-value": [link.bds_p for link in links],
            "Steps": pd.array([link.nobs for link in links], dtype="Int64"),
            "Warnings": [link.error or _warning_names(link) for link in links],
        }
    )


def _estimate(link: Link, name: str) -> float:
    """A search leaves a term at 1e-16 as often as at its bound of 0."""
    if (found := link.params.get(name)) is None:
        return nan
    return 0.0 if found.on_bound and abs(found.estimate) < 1e-14 else found.estimate


def _warning_names(link: Link) -> str:
    codes = dict.fromkeys(warning.code for warning in link.warnings)
    return "; ".join(_WARNING_NAMES.get(code, code.replace("_", " ")) for code in codes)


def _of(some: Sequence[Link], every: Sequence[Link]) -> str:
    if len(some) < len(every):
        return f"{len(some):,} of {len(every):,} pairs"
    return {1: "the one pair", 2: "both pairs"}.get(len(every), f"all {len(every):,} pairs")


def _pair(link: Link) -> str:
    return " with ".join(link.pair)


def _named(links: Sequence[Link]) -> str:
    more = f"; and {len(links) - _MOST_NAMED:,} more" * (len(links) > _MOST_NAMED)
    return "; ".join(map(_pair, links[:_MOST_NAMED])) + more


def _lead(link: Link, step: Step) -> str:
    if not link.lead:
        return ""
    return f" {counted(abs(link.lead), step)} {'later' if link.lead > 0 else 'earlier'}"
