"""A series before and after a date: its moments, its distribution and its dependence."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import special

from models.change.clustering import despite_clustering
from models.change.detection import Moment, checked
from models.diagnostics import BDS, Correlogram, Outcome, Summary, acf, adf, bds, summary
from models.diagnostics.drift.persistence import Allowance, allow_for_persistence
from models.diagnostics.findings import gap_text, hedged_verdict
from models.diagnostics.lags import lagged_sums, long_run_variance
from models.errors import ModelError
from models.series import timeaxis

FEWEST_ON_A_SIDE = 3
CHOSEN_DATE_NOTE = (
    "These tests suppose a date fixed beforehand. A date picked from the same data, by the search "
    "or by eye, makes their p-values too small."
)
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True, eq=False)
class Contrast(Outcome):
    """A two-sample test. `p_value` allows for autocorrelation; the textbook one does not.

    The verdict claims a difference only if `long_memory_p_value` is small too, and one of spread
    only if clustering would not explain it.
    """

    textbook_p_value: float
    long_memory_p_value: float = float("nan")


@dataclass(frozen=True, eq=False)
class Side:
    """A diagnostic that cannot run on this side is None, and `omissions` says why."""

    values: pd.Series
    summary: Summary | None
    acf: Correlogram | None
    adf: Outcome | None
    bds: BDS | None
    omissions: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Comparison:
    """`date` is the first step of `after`."""

    date: Moment
    step: timeaxis.Step
    before: Side
    after: Side
    contrasts: tuple[Contrast, ...]


def split_at(series: pd.Series, date: Moment | str) -> tuple[pd.Series, pd.Series]:
    """Before `date`, and from it on. Text may be a year, a month, a day or a step number."""
    series = checked(series)
    step, dated = timeaxis.step_of(series.index), isinstance(series.index, pd.DatetimeIndex)
    first, last = (timeaxis.label(series.index[i], step) for i in (0, -1))
    try:
        moment = np.datetime64(str(date).strip(), "s") if dated else int(date)
        later = series.index.to_numpy() >= moment
    except (ValueError, OverflowError):
        raise ModelError(f"“{date}” is not a date of this record. Write it like {last}.") from None
    sides = series[~later], series[later]
    if min(side.count() for side in sides) < FEWEST_ON_A_SIDE:
        raise ModelError(
            f"“{date}” leaves fewer than {FEWEST_ON_A_SIDE} values on one side. Choose a date well "
            f"inside the record, which runs from {first} to {last}."
        )
    return sides


def compare_sides(series: pd.Series, date: Moment | str) -> Comparison:
    before, after = split_at(series, date)
    step = timeaxis.step_of(before.index)
    return Comparison(after.index[0], step, _side(before), _side(after), _contrasts(before, after))


def _side(values: pd.Series) -> Side:
    omissions = []

    def attempt(diagnostic: Callable[[pd.Series], T]) -> T | None:
        try:
            return diagnostic(values)
        except ModelError as error:
            omissions.append(str(error))
            return None

    results = attempt(summary), attempt(acf), attempt(adf), attempt(bds)
    return Side(values, *results, tuple(omissions))


def _contrasts(before: pd.Series, after: pd.Series) -> tuple[Contrast, ...]:
    from scipy import stats

    first, second, whole = before.dropna(), after.dropna(), pd.concat([before, after])
    ranks, cut = whole.rank(), len(before)
    rank_memory = _memory(ranks.iloc[:cut], ranks.iloc[cut:])
    gaps = gap_text(whole.to_numpy(), "they are left out")

    step = np.column_stack([np.ones(len(whole)), np.arange(len(whole)) >= cut])

    def allowed(*parts: pd.Series) -> Allowance:
        return allow_for_persistence(np.concatenate(parts), step)

    def contrast(
        name: str,
        what: str,
        statistic: float,
        textbook: float,
        p: float,
        shift: Allowance,
        clustered: float = 0.0,
    ) -> Contrast:
        p = max(float(p), float(textbook))
        long_memory = max(p, shift.long_memory_p_value)
        words = f"The {what} differs", f"No evidence that the {what} differs"
        doubt, rival = max((long_memory, "long memory"), (clustered, "clustering"))
        return Contrast(
            name=name,
            null=f"The {what} is the same on both sides.",
            verdict=hedged_verdict(p, doubt, *words, rival),
            gaps=gaps,
            statistic=float(statistic),
            p_value=p,
            textbook_p_value=float(textbook),
            long_memory_p_value=long_memory,
        )

    wilcoxon = stats.mannwhitneyu(second, first, method="asymptotic", use_continuity=False)
    excess = wilcoxon.statistic - len(first) * len(second) / 2
    z = excess / np.sqrt(len(first) * len(second) * ranks.var() / ranks.count())
    p = 2 * special.ndtr(-abs(z) / rank_memory**0.5)
    shift = allowed(ranks)
    tests = [contrast("Wilcoxon rank-sum (z)", "typical level", z, wilcoxon.pvalue, p, shift)]

    departures = [(side - side.mean()).abs() for side in (before, after)]
    if max(side.std() for side in departures) > 1e-12 * whole.std():
        levene = stats.levene(first, second, center="mean")
        p = special.fdtrc(1, whole.count() - 2, levene.statistic / _memory(*departures))
        # About the mean, skewed values make it too bold; about the median they do not.
        steadier = stats.levene(first, second, center="median").statistic
        steadier /= _memory(*((side - side.median()).abs() for side in (before, after)))
        p = np.fmax(p, special.fdtrc(1, whole.count() - 2, steadier))
        wider = allowed(*departures)
        clustered = despite_clustering(*(side.dropna().to_numpy() ** 2 for side in departures))
        statistic, textbook = levene
        tests.append(contrast("Levene (F)", "spread", statistic, textbook, p, wider, clustered))
        # Distributions may differ in either, so the clearer of the two must outlast long memory.
        shift = min(shift, wider, key=lambda one: one.long_memory_p_value)

    smirnov = stats.ks_2samp(first, second)
    size = len(first) * len(second) / whole.count() / rank_memory
    p = special.kolmogorov(smirnov.statistic * size**0.5)
    name = "Kolmogorov-Smirnov (D)"
    return (*tests, contrast(name, "distribution", smirnov.statistic, smirnov.pvalue, p, shift))


def _memory(*sides: pd.Series) -> float:
    """How many values count as one in a mean: the prewhitened long-run variance over the plain."""
    centred = np.concatenate([(side - side.mean()).to_numpy() for side in sides])
    sums, count = lagged_sums(centred, centred, 1), int(np.isfinite(centred).sum())
    if sums[0] <= 0:
        return 1.0
    phi = float(np.clip(sums[1] / sums[0], 0.0, 0.995))
    shocks = centred[1:] - phi * centred[:-1]
    if np.isfinite(shocks).sum() < 5:
        return 1.0
    long_run = long_run_variance(shocks, max(count // 25, 1)) / (1 - phi) ** 2
    return max(float(long_run * count / sums[0]), 1.0)
