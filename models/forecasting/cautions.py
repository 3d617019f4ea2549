"""What to know before relying on a simulation, and the refit that would mend it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from models.diagnostics.findings import counted
from models.errors import ModelError
from models.result import Fit, FitWarning
from models.simulation import Process
from models.simulation.process import RUNAWAY

_LONGEST_TOTAL = 90


@dataclass(frozen=True)
class Cautions:
    """`remedy` holds the fields of the Spec to change, and `offer` names the fit that results."""

    warnings: tuple[FitWarning, ...]
    remedy: dict[str, Any]
    offer: str


def cautions(process: Process, mended: float, ran_away: str = "") -> Cautions:
    """`mended` is the share of covariance matrices mended; `ran_away` names what was held."""
    fit = process.fit
    warnings, remedy, offered = [], dict[str, Any](), []
    if not fit.converged:
        warnings.append(
            FitWarning(
                "not_converged",
                "The fit behind these results did not converge, so do not rely on them. Its own "
                "warnings say why.",
            )
        )
    if (persistence := _explosive(fit)) is not None:
        warnings.append(
            FitWarning(
                "explosive",
                f"The variance has persistence {persistence:.3f}, not below 1, so its expected "
                "value grows without limit. Long "
                "forecasts and synthetic records hold bursts unlike anything observed. The "
                "stationary fit keeps persistence below 1.",
            )
        )
        if not fit.spec.stationary:
            remedy["stationary"] = True
            offered.append("stationary")
    if process.mean_explodes:
        warnings.append(
            FitWarning(
                "explosive_mean",
                "The autoregression does not return to its mean, so simulated series drift off. "
                "Difference the series, or lower the AR order.",
            )
        )
    if mended:
        changes, name = process.definite_refit()
        warnings.append(
            FitWarning(
                "not_definite",
                f"At {_share(mended)} of the simulated steps this model gave an impossible "
                "covariance matrix (one that is not positive definite), and its correlations were "
                f"shrunk until it was valid. The {name} fit cannot do that.",
            )
        )
        remedy |= changes
        offered.append(name)
    if ran_away:
        advice = "Use the stationary fit, or choose" if "stationary" in remedy else "Choose"
        warnings.append(
            FitWarning(
                "runaway",
                f"{ran_away} ran away, to more than {RUNAWAY:,} times the range of the record, and "
                f"were held at that limit: they mean nothing. {advice} a milder "
                "transform, a law with lighter tails or a constant variance.",
            )
        )
    return Cautions(tuple(warnings), remedy, f"{', '.join(offered)} fit" if offered else "")


def unseen(given: pd.Series, record: pd.Series) -> list[FitWarning]:
    """Of given amounts whose total over some run of steps is more than the record ever had."""
    if given.min() < 0:
        raise ModelError(f"The coming “{given.name}” cannot be negative; got {given.min():g}.")
    for count in range(1, min(int(given.count()), _LONGEST_TOTAL) + 1):
        most, seen = (one.rolling(count).sum().max() for one in (given, record))
        if most > seen * (1 + 1e-9):
            message = (
                f"The given {given.name} totals {most:.4g} in {counted(count, 'step')}, and the "
                f"record's most is {seen:.4g}. The model has seen nothing like it, and takes it "
                "for little more than the record's worst, so the answer may be far too low."
            )
            return [FitWarning("beyond_record", message)]
    return []


def _explosive(fit: Fit) -> float | None:
    system = [one for one in fit.persistence if one.kind == "system"]
    lasting = [abs(one.value) for one in system or fit.persistence if abs(one.value) >= 1]
    return max(lasting, default=None)


def _share(share: float) -> str:
    return "under 0.01 %" if share < 1e-4 else f"{100 * share:.2g} %" if share < 0.99 else "all"
