"""A comparison in words."""

from contextlib import suppress

from models import ModelError
from models.comparison import CRITERIA, LOSSES, diebold_mariano
from models.diagnostics import p_text
from models.diagnostics.findings import counted
from models.series.timeaxis import label
from studies.analyses.comparison.contest import Contest

TIE = 2
_MOST_NAMED = 3


def comparison_sentences(contest: Contest) -> list[str]:
    lead, real = _real(contest)
    best = next(iter(contest.fits))
    answer = f"“{best}” ranks first of {len(contest.fits)} by {_criterion(contest)}{lead}."
    sentences = [answer, _margin(contest) + _by_crps(contest), real]
    if apart := contest.without_density:
        sentences.append(
            f"“{apart[0]}” has no AIC or log score, so every model was estimated on the earlier "
            "steps alone, and is judged by its forecasts of these, one step ahead."
        )
    if not contest.scored.held_out:
        sentences.append(
            "These are the steps that the models were fitted to, where the tests favour larger "
            "models. Hold out a period for a fairer trial."
        )
    return sentences


def _criterion(contest: Contest) -> str:
    name = "log score" if contest.criterion == "log_score" else CRITERIA[contest.criterion].label
    if CRITERIA[contest.criterion].judges != "likelihood" and contest.scored.series[1:]:
        name += f" for {contest.scored.series[0]}"
    return name


def _margin(contest: Contest) -> str:
    scored, (best, second, *_) = contest.scored, contest.fits
    step = contest.fits[best].step
    steps = counted(scored.nobs, f"held-out {step}" if scored.held_out else step)
    period = f"{label(scored.index[0], step)} to {label(scored.index[-1], step)}"
    text = f"It was judged on {steps} from {period}."
    table = scored.table()
    if contest.criterion == "crps" and contest.fits[second].converged:
        own, other = (table[one]["crps"] for one in (best, second))
        if own and other:
            text += f" Its CRPS is {100 * (1 - own / other):.1f} % below that of “{second}”."
    if contest.criterion != "aic" or not contest.fits[second].converged:
        return text
    gap = (table[second]["aic"] or 0) - (table[best]["aic"] or 0)
    if gap < TIE:
        text += f" “{second}” is within {TIE} of it, which is a tie."
    else:
        text += f" It is {gap:,.1f} ahead of “{second}”."
    by_bic = next(one for one in scored.ranking("bic") if one in contest.contenders)
    if by_bic != best:
        text += f" BIC, which is harder on extra parameters, prefers “{by_bic}”."
    return text


def _by_crps(contest: Contest) -> str:
    """A second opinion, which density piled on dry steps cannot sway."""
    scored = contest.scored
    best = next((name for name in scored.ranking("crps") if name in contest.contenders), None)
    if scored.series[1:] or best in (None, contest.contenders[0]):
        return ""
    return f" By CRPS, the error of the whole predicted distribution, “{best}” is first."


def _real(contest: Contest) -> tuple[str, str]:
    """As a clause of the answer, and in full."""
    (best, second, *_), lead = contest.contenders, ""
    losses, loss, parts = contest.scored.losses(contest.loss), LOSSES[contest.loss], []
    if best in losses and second in losses:
        with suppress(ModelError):
            test = diebold_mariano(losses[best], losses[second])
            words, lead = "could be chance", f", but its lead over “{second}” could be chance"
            if test.rejected:
                ahead = "first" if test.mean_difference < 0 else "second"
                words = f"is more than chance would give, and favours the {ahead}"
                lead = f", and its lead over “{second}” is more than chance would give"
                if ahead == "second":
                    lead = f", but in {loss} “{second}” is better by more than chance"
                if not test.firm:
                    words = f"favours the {ahead}, but could be long memory in the losses"
                    lead += ", unless long memory explains it"
            parts.append(
                f"The difference in {loss} between the top two {words} (Diebold-Mariano, "
                f"{p_text(test.p_value)})."
            )
    if (found := contest.best_set) and len(found.p_values) > 2:
        kept, count = len(found.included), len(found.p_values)
        if _MOST_NAMED < kept < count:
            doubt = f" ({kept + len(found.in_doubt)} with long memory)" * bool(found.in_doubt)
            parts.append(
                f"The model confidence set keeps {kept} of {count} as possibly the best{doubt}."
            )
        else:
            parts.append(found.verdict)
    untested = "These steps are too few to test whether the difference is real."
    return lead, " ".join(parts) or untested
