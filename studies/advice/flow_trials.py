"""The scale, regressors and law for GARCH on daily flow, chosen by trial.

No rule of thumb serves: the law that scores best often leaves residuals far from unit variance,
and a mean that is off by little, under so long a memory, moves the long-run level by much.
"""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from models import Fit, ModelError, Regressor, Spec, fit
from models.fitting import evaluate, numerics, process_of
from models.series.behaviour import behaves_as
from models.series.sample import Sample
from models.series.timeaxis import label, regular

FEWEST_DAYS = 3 * 365
_MOST_DAYS, _FITTED_SHARE, _RECORDS = 3653, 0.75, 20
# How far the standardised residuals' mean may be from 0, and by what factor the rest may be off.
_MOST_BIAS, _MOST_SPREAD, _MOST_LEVEL, _FAR_OFF = 0.15, 1.2, 1.5, 3.0
_CHOSEN = ("transform", "regressors", "variance_regressors", "dist")


@dataclass(frozen=True, eq=False)
class Trial:
    """`mean` and `median` are those of a typical synthetic record, over the river's."""

    spec: Spec
    bias: float
    spread: float
    mean: float
    median: float

    @property
    def residuals_hold(self) -> bool:
        return abs(self.bias) < _MOST_BIAS and _within(self.spread, _MOST_SPREAD)

    @property
    def level_holds(self) -> bool:
        return _within(self.mean, _MOST_LEVEL) and _within(self.median, _MOST_LEVEL)

    @property
    def soundness(self) -> tuple[bool, ...]:
        return self.residuals_hold, self.level_holds, _within(self.mean, _FAR_OFF)


@dataclass(frozen=True)
class _Record:
    """A frame that can be a cache's key, since a form asks again for each model."""

    key: bytes
    frame: pd.DataFrame = field(compare=False)


def by_trial(frame: pd.DataFrame, sample: Sample, spec: Spec) -> tuple[Spec, str] | None:
    """`spec` with the best candidate's settings, and why. None if no candidate can be fitted."""
    days = regular(frame).rename(columns=str).reindex(sample.index)
    days = days[[*spec.series, *_rain(days, spec.series[0])]]
    plain = Spec(series=spec.series, stationary=True)
    kept = ("transform", "arima", "harmonics", "variance_harmonics", "dist")
    plain = replace(plain, **{name: getattr(spec, name) for name in kept})
    key = repr(list(days)).encode() + pd.util.hash_pandas_object(days).to_numpy().tobytes()
    if not (found := _winner(_Record(key, days), plain)):
        return None
    best, count = found
    return replace(spec, **{name: getattr(best.spec, name) for name in _CHOSEN}), _reason(
        best, count
    )


def _rain(days: pd.DataFrame, flow: str) -> list[str]:
    """The first other column that behaves as rain, and is known nearly whenever the flow is."""
    others = days.loc[:, ~days.columns.duplicated(keep=False)].select_dtypes("number")
    for name in others.columns.drop(flow, errors="ignore"):
        values = others[[name]].to_numpy(dtype=float, na_value=np.nan)
        covers = np.isfinite(values[days[flow].notna()]).mean() > 0.95
        with numerics():
            if covers and behaves_as(values, "day", [name]) == ("rain",):
                return [name]
    return []


@lru_cache(maxsize=8)
def _winner(record: _Record, plain: Spec) -> tuple[Trial, int] | None:
    """And the number tried. They race on the last years, and the leader is checked on them all."""
    recent = record.frame[-_MOST_DAYS:]
    last = int(_FITTED_SHARE * len(recent))
    trials, scores = [], {}
    for spec in _candidates(record.frame, plain):
        if fitted := _converged(recent, replace(spec, end=label(recent.index[last], "day"))):
            trials.append(_examined(spec, fitted, recent))
            run_on = evaluate(fitted, recent)
            scores[spec] = pd.Series(run_on.log_score, run_on.index).reindex(
                recent.index[last + 1 :]
            )
    shared = pd.DataFrame(list(scores.values())).replace([np.inf, -np.inf], np.nan).dropna(axis=1)
    totals, confirmed = dict(zip(scores, shared.sum(axis=1), strict=True)), set()
    while trials:
        best = max(trials, key=lambda one: (*one.soundness, totals[one.spec]))
        if best.spec in confirmed:
            return best, len(scores)
        trials.remove(best)
        confirmed.add(best.spec)
        if fitted := _converged(record.frame, best.spec):
            trials.append(_examined(best.spec, fitted, record.frame))
    return None


def _converged(days: pd.DataFrame, spec: Spec) -> Fit | None:
    with contextlib.suppress(ModelError):
        if (fitted := fit(days, spec)).converged:
            return fitted
    return None


def _candidates(days: pd.DataFrame, plain: Spec) -> Iterator[Spec]:
    flow, *rain = days.columns
    zeros = bool((days[flow] == 0).any())
    level = tuple(Regressor(flow, lag, "log+c" if zeros else "log") for lag in (1, 2))
    drivers: list[tuple[tuple[Regressor, ...], ...]] = [((), ()), ((), level)]
    for name in rain:
        earlier = tuple(Regressor(name, lag, "sqrt") for lag in (1, 2))
        drivers.append((earlier, (level[0], earlier[0])))
    # A square root has no density at 0 to be scored by.
    transforms = dict.fromkeys([plain.transform, *["sqrt"] * (not zeros)])
    laws = dict.fromkeys([plain.dist, "normal"])
    for transform, (mean, variance), law in itertools.product(transforms, drivers, laws):
        yield replace(
            plain, transform=transform, regressors=mean, variance_regressors=variance, dist=law
        )


def _examined(spec: Spec, fitted: Fit, days: pd.DataFrame) -> Trial:
    z = fitted.standardised_residuals
    with numerics():
        process = process_of(fitted, days)
        levels = process.records(len(z), _RECORDS, np.random.default_rng(0)).levels
        records = process.in_file_units(levels)
        return Trial(
            spec,
            bias=float(np.nanmean(z)),
            spread=float(np.nanstd(z)),
            mean=float(np.median(records.mean(axis=1)) / np.nanmean(fitted.values)),
            median=float(np.median(records) / np.nanmedian(fitted.values)),
        )


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor < ratio < factor


def _reason(best: Trial, count: int) -> str:
    spec = best.spec
    law = {"normal": "the normal law", "t": "Student's t", "skewt": "the skewed t"}[spec.dist]
    parts = ["this scale", law]
    if spec.regressors:
        parts.append(f"earlier {spec.regressors[0].name} in the mean and the variance")
    if spec.variance_regressors:
        parts.append("its own level in the variance")
    chosen = f"{', '.join(parts[:-1])} and {parts[-1]}"
    opening = f"Of {count} candidates, tried with GARCH(1,1) and scored on held-out days,"
    if best.residuals_hold and best.level_holds:
        return f"{opening} the best with sound residuals and long-run level has {chosen}."
    if best.residuals_hold:
        return (
            f"{opening} the best with sound residuals has {chosen}. None of those keeps the "
            "river's long-run level, so for long forecasts or synthetic records use the river "
            "model."
        )
    return (
        f"{opening} none has sound residuals. The best has {chosen} (mean {best.bias:.2f}, "
        f"standard deviation {best.spread:.2f}). The river model suits this record better."
    )
