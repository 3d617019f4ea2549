"""A search for changes in words."""

from itertools import pairwise

from models.change import Change, Detection, Evidence, Segment
from models.series.timeaxis import Step, label
from studies.analyses.fit.sentences import signed

_STRENGTHS = ((0.95, "strong"), (0.75, "moderate"), (0.0, "only weak"))
_UNLIKELY = 0.25
_MOST_SENTENCES = 2


def chance(probability: float) -> str:
    """Never 0 or 100 %, which no record can support."""
    if probability > 0.99:
        return "over 99\u00a0%"
    return "under 1\u00a0%" if probability < 0.01 else f"{100 * probability:.0f}\u00a0%"


def when(moment: object, step: Step) -> str:
    word = {"step": "at step", "year": "in", "month": "in", "hour": "at"}.get(step, "on")
    return f"{word} {label(moment, step)}"


def change_sentences(found: Detection, name: str, units: str = "") -> list[str]:
    evidence = found.dependent
    sought = "change of variance" if found.kind == "variance" else "change"
    odds = f"the probability of at least one is {chance(evidence.probability_of_change)}"
    if not evidence.changes:
        said = f"No {sought} is found in {name}: {odds}"
        said += ", so one is not ruled out." if evidence.probability_of_change > _UNLIKELY else "."
        if evidence.probability_of_change > 0.5:
            said = (
                f"The record is too short to tell a {sought} in {name} from chance: {odds}, "
                f"most likely {when(evidence.likeliest, found.step)}."
            )
        elif (slope := evidence.segments[0].slope) and found.kind != "trend":
            said += f" One steady {'rise' if slope > 0 else 'fall'} describes it best."
        return [said, dependence_sentence(found)]
    count = len(evidence.changes)
    strength = next(word for least, word in _STRENGTHS if evidence.probability_of_change >= least)
    opening = f"There is {strength} evidence of a {sought} in {name}: {odds}."
    if evidence.could_be_long_memory:
        opening = (
            f"There is either a {sought} in {name} or long memory, whose slow swings look the "
            f"same, and no test can tell which from this record. Without long memory, {odds}."
        )
    if count > 1:
        opening += f" The likeliest number of changes is {count}."
    changes = list(zip(evidence.changes, pairwise(evidence.segments), strict=True))
    surest = sorted(changes, key=lambda one: -one[0].probability)[:_MOST_SENTENCES]
    told = [_change(*one, found.step, units) for one in changes if one in surest]
    return [opening, *told, dependence_sentence(found)]


def dependence_sentence(found: Detection) -> str:
    """How far taking the values as independent would mislead."""
    plain, careful = found.independent, found.dependent
    neither = max(plain.probability_of_change, careful.probability_of_change) < _UNLIKELY
    if neither or abs(plain.log_bayes_factor - careful.log_bayes_factor) < 1:
        return (
            f"Autocorrelation ({signed(careful.autocorrelation)} at lag 1) is allowed for, and "
            f"{'the answer is the same without it' if neither else 'hardly alters the evidence'}."
        )
    weaker = careful.log_bayes_factor < plain.log_bayes_factor
    strongest = f", most likely {when(plain.likeliest, found.step)}" * bool(plain.changes)
    return (
        f"If the values were independent, the probability of a change would be "
        f"{chance(plain.probability_of_change)}{strongest}. Allowing for {_allowance(careful)} "
        f"{'weakens' if weaker else 'strengthens'} the evidence: the log Bayes factor for one "
        f"change goes from {signed(plain.log_bayes_factor, 1)} to "
        f"{signed(careful.log_bayes_factor, 1)}."
    )


def _change(change: Change, segments: tuple[Segment, Segment], step: Step, units: str) -> str:
    before, after = segments
    first, last = label(change.earliest, step), label(change.latest, step)
    span = f", probably between {first} and {last}" * (first != last)
    moves = []
    if change.what != ("variance",):
        moves.append(f"the mean goes from {amount(before.mean)} to {amount(after.mean, units)}")
    if "variance" in change.what:
        spreads = f"{amount(before.deviation)} to {amount(after.deviation, units)}"
        moves.append(f"the standard deviation {'goes ' * (not moves)}from {spreads}")
    return (
        f"A change of {' and '.join(change.what)} is likeliest {when(change.date, step)}{span}: "
        f"{', and '.join(moves)}."
    )


def _allowance(evidence: Evidence) -> str:
    memory = f"autocorrelation ({signed(evidence.autocorrelation)} at lag 1)"
    if evidence.discount >= 1.5:
        return f"{memory}, heavy tails or longer memory, and any clustering"
    return f"{memory} and any clustering"


def amount(value: float, units: str = "") -> str:
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number.replace('-', '−')} {units}".strip()
