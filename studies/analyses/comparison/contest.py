"""Named fits set against each other: their scores, their order, and the tests between them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations

from models import Fit, ModelError
from models.comparison import Comparison, ConfidenceSet, compare, confidence_set, likelihood_ratio
from models.diagnostics import Outcome
from models.fitting import nests
from models.registry import info_of
from models.series.periods import within


@dataclass(frozen=True, eq=False)
class Contest:
    """`fits` run from the best down by `criterion`, with those that did not converge last.

    `failures` says why any others could not be fitted. `best_set` is by `loss`, and `ratios` is
    keyed by the smaller and the larger fit. A criterion of one series is of `scored`'s first.
    """

    fits: Mapping[str, Fit]
    failures: Mapping[str, str]
    in_sample: Comparison | None
    scored: Comparison
    criterion: str
    loss: str
    best_set: ConfidenceSet | None
    ratios: Mapping[tuple[str, str], Outcome]

    @property
    def without_density(self) -> list[str]:
        return _without_density(self.fits)

    @property
    def contenders(self) -> list[str]:
        """The fits that converged, if two did. One that ran away can have any likelihood at all."""
        converged = [name for name, fit in self.fits.items() if fit.converged]
        return converged if converged[1:] else list(self.fits)


def hold_contest(
    fits: Mapping[str, Fit], failures: Mapping[str, str], hold_out: str | None
) -> Contest:
    """With `hold_out`, the fits are those that `models.comparison.hold_out` gave for that date."""
    if len(fits) < 2:
        name, reason = next(iter(failures.items()), ("", ""))
        raise ModelError(f"A comparison needs two fits, and “{name}” failed. {reason}")
    apart = _without_density(fits)
    if apart and not hold_out:
        raise ModelError(f"“{apart[0]}” can be ranked only on held-out steps. Hold out a period.")
    scored = compare(fits, start=hold_out)
    if apart:
        # Judged on the series that the model is for, which comes after what drives it.
        scored = replace(scored, series=fits[apart[0]].series[::-1])
    estimated = {name: _estimated_part(fit) for name, fit in fits.items()} if hold_out else fits
    in_sample = None
    if hold_out and not apart:
        with suppress(ModelError):
            in_sample = compare(estimated)
    criterion = "crps" if apart else _criterion(scored)
    ranking = scored.ranking(criterion)
    order = sorted(dict.fromkeys([*ranking, *fits]), key=lambda name: not fits[name].converged)
    loss = {"crps": "crps", "mae": "absolute_error"}.get(criterion, "log_score")
    ordered = {name: fits[name] for name in order}
    ratios = _ratios({name: estimated[name] for name in order if fits[name].converged})
    contest = Contest(ordered, failures, in_sample, scored, criterion, loss, None, ratios)
    with suppress(ModelError):
        losses = scored.losses(loss).filter(contest.contenders)
        contest = replace(contest, best_set=confidence_set(losses))
    return contest


def _without_density(fits: Mapping[str, Fit]) -> list[str]:
    return [name for name, fit in fits.items() if not info_of(fit.spec).has_density]


def _criterion(scored: Comparison) -> str:
    """The first that every fit has. AIC is there only in sample."""
    for criterion in ("aic", "log_score", "crps"):
        if len(scored.ranking(criterion)) == len(scored.scores):
            return criterion
    return "mae"


def _estimated_part(fit: Fit) -> Fit:
    seen = within(fit.index, fit.spec.start, fit.spec.end)
    by_step = ("index", "values", "mean", "covariance", "loglik_by_step")
    return replace(fit, **{field: getattr(fit, field)[seen] for field in by_step})


def _ratios(fits: Mapping[str, Fit]) -> dict[tuple[str, str], Outcome]:
    """Of each fit against its nearest special cases: those with no other of the fits in between."""
    nested = [(a, b) for a, b in permutations(fits, 2) if nests(fits[b].spec, fits[a].spec)]
    ratios = {}
    for smaller, larger in nested:
        with suppress(ModelError):
            ratios[smaller, larger] = likelihood_ratio(fits[smaller], fits[larger])
    return {
        (smaller, larger): outcome
        for (smaller, larger), outcome in ratios.items()
        if not any((smaller, other) in ratios and (other, larger) in ratios for other in fits)
    }
