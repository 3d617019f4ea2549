"""What belongs to one series in any model: its mean and its seasonal variance factor."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.errors import ModelError
from models.estimation.layout import Layout, Slot
from models.mean.arima import Mean
from models.series.cycles import PARTS, part_of_year, resolves
from models.series.sample import Columns, Sample

BACKCAST_DECAY = 0.7
FEWEST_STEPS = 15
_FEWEST_IN_A_PART = 5
# A regressor that singles out a step can take its variance down without end, and slopes overflow.
_LEAST_LOG_FACTOR = -100.0


@dataclass(frozen=True, eq=False)
class Record:
    """Which steps of a recursion are `known`, and their `weights` in its pre-sample values.

    `calibration` weighs every step of the estimation period alike. `counted` is `known` as 0 and 1.
    `months` count from 0, and are None where the dates do not tell them.
    """

    known: Flags
    counted: Floats
    weights: Floats
    calibration: Floats
    complete: bool
    months: Ints | None


class Season:
    """log s_t = c'x_t, for harmonics and regressors x, which are centred and scaled inside."""

    constraints = ()

    def __init__(self, name: str, columns: Columns, fitted_on: Flags) -> None:
        self.slots = [Slot(f"var.{label}", size=0.1) for label in columns.names]
        used = columns.values[:, fitted_on]
        self.centres, self.spreads = used.mean(axis=1), used.std(axis=1)
        if (self.spreads <= 1e-9 * np.abs(self.centres)).any():
            raise ModelError(f"A variance regressor of “{name}” is constant. Remove it.")
        self.design = np.nan_to_num(
            (columns.values - self.centres[:, None]) / self.spreads[:, None]
        )


class Margin:
    """The shocks u_t = e_t / sqrt(s_t) of one series, on scaled data, from step `first` on."""

    def __init__(self, name: str, mean: Mean, season: Season, first: int, sample: Sample) -> None:
        self.name, self.mean, self.season, self.first = name, mean, season, first
        self.layout = Layout([("", mean), ("", season)])
        self.slots, self.constraints = self.layout.slots, self.layout.constraints
        known, fitted_on = mean.scored[first:], mean.fitted_on[first:]
        calibration = fitted_on / fitted_on.sum()
        weights = calibration
        if sample.spec.presample == "backcast":
            decay = BACKCAST_DECAY ** np.minimum(np.cumsum(fitted_on) - 1, 500) * fitted_on
            weights = (1 - BACKCAST_DECAY) * decay + BACKCAST_DECAY ** fitted_on.sum() * calibration
        months = None
        if resolves(sample.step, "month"):
            months = part_of_year(sample.index[first:], sample.step, "month")
        counted = known.astype(float)
        self.record = Record(known, counted, weights, calibration, bool(known.all()), months)
        self._design = np.ascontiguousarray(season.design[:, first:])

    def run(self, theta: Floats) -> tuple[Floats, Floats | float, Callable[[Floats], Floats]]:
        """The shocks, what the season adds to each step's log-likelihood, and the backward pass."""
        split = len(self.mean.slots)
        residuals, mean_pull_back = self.mean.run(theta[:split])
        shocks = residuals[self.first :]

        def to_mean(along: Floats) -> Floats:
            padded = np.concatenate([np.zeros(self.first), along]) if self.first else along
            return mean_pull_back(padded)

        if not self.season.slots:
            return shocks, 0.0, to_mean
        log_factor = _log_factor(theta[split:], self._design)
        log_shrink = -0.5 * log_factor
        shrink = np.exp(log_shrink)
        shocks = shocks * shrink

        def pull_back(along: Floats) -> Floats:
            by_step = (along * shocks + self.record.known) * (log_factor > _LEAST_LOG_FACTOR)
            along_season = -0.5 * (self._design @ by_step)
            return np.concatenate([to_mean(along * shrink), along_season])

        return shocks, log_shrink * self.record.known, pull_back

    def fingerprint(self) -> bytes:
        """Equal for two margins exactly when their scaled likelihoods are the same."""
        arrays = (*self.mean.data, self._design, self.record.weights, self.record.known)
        dated = () if self.record.months is None else (self.record.months,)
        return hashlib.sha256(b"".join(array.tobytes() for array in (*arrays, *dated))).digest()

    def deviation_factor(self, theta: Floats) -> Floats:
        """(T,): what turns the standard deviation of the shocks into that of the series."""
        log_factor = _log_factor(theta[len(self.mean.slots) :], self.season.design)
        return self.mean.scale * np.exp(0.5 * log_factor)

    def residuals(self, theta: Floats) -> Floats:
        """(T,) in the series' own units, NaN where not scored."""
        scaled = self.mean.run(theta[: len(self.mean.slots)])[0]
        return np.where(self.mean.scored, scaled * self.mean.scale, np.nan)

    @property
    def units(self) -> Floats:
        return np.concatenate([self.mean.units, 1 / self.season.spreads])

    def shock_scale(self, theta: Floats) -> float:
        """The user's shocks over the scaled ones. It takes in the centring of the season."""
        if not self.season.slots:
            return self.mean.scale
        centring = theta[len(self.mean.slots) :] @ (self.season.centres / self.season.spreads)
        return self.mean.scale * float(np.exp(-0.5 * centring))


def build_margins(sample: Sample, other_parameters: int) -> list[Margin]:
    """One margin for each series. Each must have enough steps for its share of the parameters."""
    parts = []
    for i, name in enumerate(sample.spec.series):
        variance_columns = sample.variance_columns[i]
        allowed = sample.allowed & np.isfinite(variance_columns.values).all(axis=0)
        allowed &= np.isfinite(sample.correlation_columns.values).all(axis=0)
        observed = sample.observed[:, i]
        mean = Mean(sample.spec.of(i), observed, sample.mean_columns[i], allowed, sample.calibrated)
        count = len(mean.slots) + len(variance_columns.names) + other_parameters
        _check_length(name, int(mean.fitted_on.sum()), observed[: sample.calibrated], count)
        _check_parts(sample, i, mean.fitted_on)
        mean.standardise()
        parts.append((name, mean, Season(name, variance_columns, mean.fitted_on)))
    first = min(int(mean.scored.argmax()) for _, mean, _ in parts)
    return [Margin(*part, first, sample) for part in parts]


def _log_factor(weights: Floats, design: Floats) -> Floats:
    return np.maximum(weights @ design, _LEAST_LOG_FACTOR)


def _check_parts(sample: Sample, position: int, fitted_on: Flags) -> None:
    own = sample.spec.of(position)
    by = own.each("variance_by")[0]
    if by == "none":
        return
    if own.variance_harmonics and sample.step == by:
        raise ModelError(
            f"A variance for each {by} leaves nothing to the variance harmonics. Keep one of them."
        )
    parts = part_of_year(sample.index[fitted_on], sample.step, by)
    counts = np.bincount(parts, minlength=len(PARTS[by]))
    if counts.min() < _FEWEST_IN_A_PART:
        raise ModelError(
            f"A variance for each {by} needs at least {_FEWEST_IN_A_PART} values in each, and "
            f"“{own.series[0]}” has {counts.min()} in {PARTS[by][counts.argmin()]}. Use variance "
            "harmonics, or a longer record."
        )


def _check_length(name: str, usable: int, observed: Floats, parameters: int) -> None:
    needed = max(FEWEST_STEPS, 3 * parameters)
    if usable >= needed:
        return
    valid = int(np.isfinite(observed).sum())
    held = f"{valid:,} values"
    if usable < valid:
        held += f", of which {usable:,} have all the lags and regressors that the model needs"
    raise ModelError(
        f"“{name}” is too short for this model: it has {held}, and at least {needed} are needed. "
        "Use a longer record or a simpler model."
    )
