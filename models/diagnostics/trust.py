"""Whether a fit can be trusted on its record, in one line that names the worst failure.

On a long record every test rejects, and on a short one every statistic strays. So a check fails
only if its miss is both large enough to matter and beyond chance, at about one in a thousand.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.diagnostics.lags import lagged_sums
from models.registry import info_of
from models.result import Fit
from models.series.behaviour import behaves_as

Level = Literal["sound", "caution", "unsound"]

_SURE = 3.5
# A miss of this many times what matters makes a fit unsound.
_GRAVE = 2.0
_LAGS, _ENOUGH_STEPS = 12, 100
_FAILED_PERSISTENCE = 1.2
_SHAPE_LEVELS = np.arange(1, 20) / 20
_NEXT_STEPS = {
    "not_converged": "Its warning gives the cause.",
    "explosive": "Try a transform, a seasonal variance or the stationary fit.",
    "out_of_scale": "Try a transform, a seasonal variance or the stationary fit.",
    "long_run": "Try a seasonal variance, or a simpler model.",
    "biased": "Try a milder transform, or a skewed law.",
    "spread": "Try a milder transform, or another law.",
    "autocorrelated": "Add ARMA terms or harmonics to the mean.",
    "clustered": "Try a fuller variance model, or a seasonal variance.",
    "tails": "Try a transform, or the t or skewed t law.",
    "shape": "Try a transform, or the t or skewed t law.",
}


@dataclass(frozen=True)
class Trust:
    """`code` and `series` are those of the worst failure, and None if there is none."""

    level: Level
    line: str
    code: str | None = None
    series: str | None = None


@dataclass(frozen=True)
class _Failure:
    """`size` is the miss over what would matter."""

    code: str
    series: str | None
    size: float
    said: str


def trust(fit: Fit) -> Trust:
    failures = list(_of_the_whole(fit))
    for position in range(len(fit.series)):
        failures += [*_of_the_path(fit, position), *_of_the_residuals(fit, position)]
    if not failures:
        weak = ", though on so few steps they would catch only a gross failure"
        return Trust(
            "sound",
            "This fit passes its checks of bias, spread, tails, dependence and scale"
            f"{weak * (fit.nobs < _ENOUGH_STEPS)}.",
        )
    worst = max(failures, key=lambda one: one.size)
    grave = worst.size >= _GRAVE
    opening = "Do not trust this fit" if grave else "Use this fit with care"
    line = f"{opening}: {worst.said}. {_next_step(fit, worst)}"
    return Trust("unsound" if grave else "caution", line, worst.code, worst.series)


def _next_step(fit: Fit, failure: _Failure) -> str:
    if info_of(fit.spec).penalised and fit.converged:
        return "Look for wrong values or a change in the record, and run the backtest."
    roles = dict(zip(fit.series, behaves_as(fit.values, fit.step), strict=True))
    if role := roles.get(failure.series or ""):
        return f"The {'rain' if role == 'rain' else 'river'} model is made for such a series."
    return _NEXT_STEPS[failure.code]


def _of_the_whole(fit: Fit) -> Iterator[_Failure]:
    if not fit.converged:
        yield _Failure("not_converged", None, np.inf, "it did not converge")
    system = [one for one in fit.persistence if one.kind == "system"]
    for one in system or fit.persistence:
        if abs(one.value) >= 1:
            size = 1 + (abs(one.value) - 1) / (_FAILED_PERSISTENCE - 1)
            names = " and ".join(one.series)
            said = (
                f"the {'variance' if system else one.kind} of {names} has persistence "
                f"{one.value:.3g}, so "
                + ("the model has failed" if size >= _GRAVE else "it has no long-run level")
            )
            yield _Failure("explosive", one.series[-1], size, said)


def _of_the_path(fit: Fit, position: int) -> Iterator[_Failure]:
    name, scored = fit.series[position], fit.scored[:, position]
    path, squares = fit.variance[scored, position], fit.residuals[scored, position] ** 2
    peak = path.max() / np.nanvar(fit.observed[:, position])
    # A skewed record may well have a day of ten times its variance, but then its surprises show it.
    if peak > 10 and path.max() > 2 * squares.max():
        said = f"the variance of {name} reaches {peak:,.0f} times that of the whole record"
        yield _Failure("out_of_scale", name, _GRAVE * peak / 10, said)
    plain = np.ptp(np.log(path)) < 1e-9 or _has_no_season(fit)
    for one in fit.persistence:
        if plain and one.kind == "variance" and one.series == (name,) and one.long_run:
            times = one.long_run / squares.mean()
            if (size := abs(np.log(times)) / np.log(4)) > 1:
                said = f"the long-run variance of {name} is {times:,.2g} times the record's"
                yield _Failure("long_run", name, min(size, 1.5), said)


def _has_no_season(fit: Fit) -> bool:
    """With one, the long-run level is that before the seasonal factor."""
    return not any(".var." in f".{name}" for name in fit.params)


def _of_the_residuals(fit: Fit, position: int) -> Iterator[_Failure]:
    name, every = fit.series[position], fit.standardised_residuals[:, position]
    z, (law, shape) = every[np.isfinite(every)], fit.law
    noise, mean, spread = _SURE / np.sqrt(len(z)), z.mean(), z.std()
    lower, upper = law.quantile(np.array([0.005, 0.995]), shape)
    beyond = max(np.mean(z < lower), np.mean(z > upper))
    reached = np.searchsorted(np.sort(z), law.quantile(_SHAPE_LEVELS, shape)) / len(z)
    own, sizes = _autocorrelation(every), _autocorrelation(pd.Series(np.abs(every)).rank())
    # Under heavy tails a sample's spread is mostly below the law's, so only too much counts.
    excess = np.log(spread) if len(shape) else abs(np.log(spread))
    checks = {
        "biased": (
            abs(mean),
            0.1,
            noise * spread,
            f"{name} is on average {abs(mean):.2f} standard deviations "
            f"{'above' if mean > 0 else 'below'} its estimate",
        ),
        "spread": (
            excess,
            0.15,
            noise * np.std(z**2) / spread**2 / 2,
            f"the surprises in {name} are {spread:.2f} times the size that it expects",
        ),
        "autocorrelated": (
            np.abs(own).max(),
            0.15,
            noise,
            f"the residuals of {name} are still autocorrelated ({own[np.abs(own).argmax()]:.2f})",
        ),
        "clustered": (
            sizes.max(),
            0.15,
            noise,
            f"the large surprises in {name} still come in clusters ({sizes.max():.2f})",
        ),
        "tails": (
            beyond - 0.005,
            0.0125,
            noise * np.sqrt(0.005) + 3 / len(z),
            f"{name} passes its 1-in-200 limit {beyond / 0.005:.0f} times too often",
        ),
        "shape": (
            np.abs(reached - _SHAPE_LEVELS).max(),
            0.07,
            noise * 0.55,
            f"the law does not have the shape of the surprises in {name}, and misplaces up to "
            f"{100 * np.abs(reached - _SHAPE_LEVELS).max():.0f} % of them",
        ),
    }
    for code, (miss, matters, chance, said) in checks.items():
        if miss > max(matters, chance):
            yield _Failure(code, name, float(miss / max(matters, chance)), said)


def _autocorrelation(values: Floats | pd.Series) -> Floats:
    centred = np.asarray(values) - np.nanmean(values)
    lags = min(_LAGS, int(np.isfinite(centred).sum()) // 5)
    sums = lagged_sums(centred, centred, lags)
    return sums[1:] / sums[0]
