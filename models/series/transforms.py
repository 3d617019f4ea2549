"""Transforms of a series before modelling: logs, the square root and Box-Cox."""

from dataclasses import dataclass, field

import numpy as np
import scipy
from scipy import special

from models.arrays import Floats
from models.errors import ModelError

POWER_RANGE = (-2.0, 2.0)


@dataclass(frozen=True)
class Transform:
    """A transform with its constants settled: `offset` is c, and `power` is Box-Cox's lambda.

    A power that was `estimated` from the series counts as a parameter of its fit.
    """

    kind: str = "none"
    offset: float = 0.0
    power: float = 1.0
    estimated: bool = field(default=False, compare=False)

    def apply(self, values: Floats) -> Floats:
        if self.kind == "none":
            return values
        if self.kind == "sqrt":
            return np.sqrt(values + self.offset)
        return special.boxcox(values + self.offset, self.power)

    def invert(self, values: Floats) -> Floats:
        """Back to the file's units. Values beyond the transform's range go to its edge."""
        if self.kind == "none":
            return values
        if self.kind == "sqrt":
            return np.maximum(values, 0) ** 2 - self.offset
        if self.power == 0:
            return np.exp(values) - self.offset
        base = np.maximum(1 + self.power * values, 0 if self.power > 0 else 1e-12)
        return base ** (1 / self.power) - self.offset

    def invert_or_infinite(self, levels: Floats) -> Floats:
        """A negative Box-Cox power maps every amount below a ceiling. No finite one lies above."""
        with np.errstate(over="ignore"):
            beyond = (self.power < 0) & (self.power * levels <= -1)
            return np.where(beyond, np.inf, self.invert(levels))

    def log_slope(self, values: Floats) -> Floats:
        """The log Jacobian, which turns a density of transformed values into one of `values`."""
        if self.kind == "none":
            return np.zeros_like(values)
        with np.errstate(divide="ignore"):
            slope = special.xlogy(self.power - 1, values + self.offset)
        return slope + np.log(0.5) if self.kind == "sqrt" else slope

    def describe(self, name: str) -> str:
        """The transformed series in plain text, such as "log(rain + 0.2)"."""
        inner = f"{name} + {self.offset:.3g}" if self.offset else name
        if self.kind == "boxcox":
            return f"Box-Cox({inner}, λ = {self.power:.2f})"
        return {"none": name, "sqrt": f"√({inner})"}.get(self.kind, f"log({inner})")


def settle_transform(
    name: str,
    values: Floats,
    kind: str,
    offset: float | None = None,
    power: float | str = "normality",
) -> Transform:
    """The transform of this kind for `values`, with any constant not given chosen from them."""
    if kind == "none":
        return Transform()
    valid = values[np.isfinite(values)]
    if kind == "log" or (offset is None and kind == "sqrt"):
        offset = 0.0
    elif offset is None:
        offset = default_offset(valid) if kind == "log+c" or (valid == 0).any() else 0.0
    check_domain(name, valid, Transform(kind, offset))
    if kind != "boxcox":
        return Transform(kind, offset, 0.5 if kind == "sqrt" else 0.0)
    if isinstance(power, str):
        return Transform(kind, offset, best_power(valid + offset, power), estimated=True)
    return Transform(kind, offset, power)


def check_domain(name: str, values: Floats, transform: Transform) -> None:
    """Refuse values that the transform is not defined for."""
    if transform.kind == "none":
        return
    shifted = values + transform.offset
    negative, zeros = int((shifted < 0).sum()), int((shifted == 0).sum())
    if negative:
        raise ModelError(
            f"“{name}” has {negative:,} negative values (down to {np.nanmin(values):.4g}), so the "
            f"{transform.kind} transform is not defined. Use no transform, or check whether they "
            "are codes for missing values."
        )
    if zeros and transform.kind != "sqrt":
        raise ModelError(
            f"“{name}” has {zeros:,} zeros, and zero has no logarithm. Use the log+c transform, "
            "log(x + c), with c above 0."
        )


def default_offset(values: Floats) -> float:
    """A tenth of the mean positive value: it scales with the unit, so the fit stays unit-free."""
    positive = values[values > 0]
    return float(positive.mean() / 10) if len(positive) else 1.0


def power_scores(values: Floats, powers: Floats, rule: str) -> Floats:
    """Box-Cox's curve: the normal plot's correlation, or the log-likelihood, at each power."""
    logs = np.sort(np.log(values))
    centred = logs - logs.mean()
    count = len(logs)
    quantiles = special.ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))
    scores = np.empty(len(powers))
    for i, power in enumerate(powers):
        shaped = np.expm1(power * centred) / power if power else centred
        if rule == "normality":
            scores[i] = np.corrcoef(shaped, quantiles)[0, 1]
        else:
            scores[i] = -count / 2 * np.log(shaped.var()) - logs.sum()
    return scores


def best_power(values: Floats, rule: str) -> float:
    found = scipy.optimize.minimize_scalar(
        lambda power: -power_scores(values, np.array([power]), rule)[0],
        bounds=POWER_RANGE,
        options={"xatol": 1e-5},
    )
    return round(float(found.x), 3)
