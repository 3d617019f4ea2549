"""Monthly records in which nothing changes, trends or is linked, each awkward in one way."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import linalg, signal

from models.arrays import Floats

NULLS = (
    *("plain", "seasonal", "persistent", "long memory", "clustered"),
    *("heavy tails", "zeros", "gaps", "short"),
)
_LEAD_IN, _HURST, _SHORT = 50, 0.75, 30
_MONTHS = pd.date_range("1950", periods=1200, freq="MS")


@dataclass(frozen=True)
class Source:
    """Of independent records. Those that are not persistent by their `null` are AR(`phi`)."""

    null: str
    rng: np.random.Generator
    phi: float = 0.0
    steps: int = 120

    def one(self, name: str = "a") -> pd.Series:
        count = _SHORT if self.null == "short" else self.steps
        values = self._noise(count)
        if self.null == "seasonal":
            wave = np.sin(2 * np.pi * np.arange(count) / 12)
            values = values * np.exp(0.4 * wave) + 2 * wave * bool(self.phi)
        elif self.null == "zeros":
            values = np.maximum(values, 0) ** 2
        elif self.null == "gaps":
            values[self.rng.random(count) < 0.1] = values[count // 4 : count // 3] = np.nan
        return pd.Series(values, _MONTHS[:count], name=name)

    def pair(self, correlation: float | Floats = 0.0) -> pd.DataFrame:
        a, b = self.one(), self.one()
        return pd.DataFrame({"a": a, "b": correlation * a + np.sqrt(1 - correlation**2) * b})

    def garch(self, alpha: float, beta: float, gamma: float = 0.0) -> pd.Series:
        shocks = self.one()
        return shocks * _deviations(shocks.fillna(0).to_numpy(), alpha, beta, gamma)

    def of(self, null: str) -> "Source":
        return replace(self, null=null)

    def _noise(self, count: int) -> Floats:
        if self.null == "long memory":
            return _fractional_root(count) @ self.rng.standard_normal(count)
        shocks = self.rng.standard_normal(count + _LEAD_IN)
        if self.null == "heavy tails":
            shocks = self.rng.standard_t(4, len(shocks)) / np.sqrt(2)
        elif self.null == "clustered":
            return (shocks * _deviations(shocks, 0.1, 0.85))[_LEAD_IN:]
        phi = 0.7 if self.null == "persistent" else self.phi
        return signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], shocks)[_LEAD_IN:]


def _deviations(shocks: Floats, alpha: float, beta: float, gamma: float = 0.0) -> Floats:
    variances = [1.0]
    for z in shocks[:-1].tolist():
        carried = (alpha + gamma * (z > 0)) * z * z + beta
        variances.append(1 - alpha - beta - gamma / 2 + carried * variances[-1])
    return np.sqrt(variances)


@cache
def _fractional_root(count: int) -> Floats:
    lags, power = np.arange(count), 2 * _HURST
    correlations = ((lags + 1) ** power - 2 * lags**power + np.abs(lags - 1) ** power) / 2
    return np.linalg.cholesky(linalg.toeplitz(correlations))
