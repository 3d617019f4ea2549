"""What every diagnostic returns, and the checks that every input goes through."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import Floats
from models.errors import ModelError
from models.series.timeaxis import regular

LEVEL = 0.05
NORMAL_LIMIT = 1.959963984540054
_CANNOT_TELL = "this record cannot tell which"
FITTED_PATH_NOTE = (
    "A fitted path is built from its own past, so it is dependent by construction. "
    "Rejecting independence here is expected, and is no finding."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """The words of a diagnostic. Verdicts are at the 5 % level; `note` is a caveat, or empty."""

    name: str
    null: str
    verdict: str
    gaps: str
    note: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome(Finding):
    """A test with one statistic. `detail` holds its settings, such as "12 lags"."""

    statistic: float
    p_value: float
    detail: str = ""

    @property
    def rejected(self) -> bool:
        return self.p_value < LEVEL

    @property
    def firm(self) -> bool:
        """Rejected, and no rival explanation makes the verdict hedge."""
        return self.rejected and _CANNOT_TELL not in self.verdict


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def verdict(p_value: float, if_rejected: str, otherwise: str) -> str:
    return f"{if_rejected if p_value < LEVEL else otherwise} ({p_text(p_value)})."


def hedged_verdict(
    p_value: float, allowed: float, if_rejected: str, otherwise: str, rival: str = "long memory"
) -> str:
    """`allowed` is the p-value once a `rival` explanation is allowed for."""
    if p_value < LEVEL <= allowed:
        return (
            f"{if_rejected} ({p_text(p_value)}), unless {rival} makes it seem so "
            f"({p_text(allowed)} with that allowed for): {_CANNOT_TELL}."
        )
    return verdict(p_value, if_rejected, otherwise)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def gap_text(values: Floats, handling: str) -> str:
    missing = int(np.isnan(values).reshape(len(values), -1).any(axis=1).sum())
    return f"{counted(missing, 'step')} missing: {handling}." if missing else "No gaps."


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ModelError(f"{name} must be a whole number from {least} to {most:,}; got {value!r}.")
    return int(value)


def as_numbers(values: ArrayLike, task: str) -> Floats:
    """Floats with gaps as NaN. A date absent from a pandas index is a gap too."""
    try:
        if isinstance(values, pd.Series | pd.DataFrame):
            dated = isinstance(values.index, pd.DatetimeIndex | pd.PeriodIndex)
            laid_out = regular(values) if dated else values
            numbers = laid_out.to_numpy(dtype=float, na_value=np.nan)
        else:
            numbers = np.asarray(values, dtype=float)
    except ModelError:
        raise
    except (TypeError, ValueError):
        raise ModelError(f"{task} needs numbers, with gaps as NaN.") from None
    if np.isinf(numbers).any():
        raise ModelError(f"{task} cannot use infinite values. Mark them as missing.")
    return numbers


def as_series(values: ArrayLike, task: str, least: int = 10, trim: bool = True) -> Floats:
    """One varying series of `least` values or more, by default from its first to its last."""
    series = as_numbers(values, task)
    if series.ndim == 2 and series.shape[1] == 1:
        series = series[:, 0]
    if series.ndim != 1:
        raise ModelError(f"{task} takes one series at a time; got the shape {series.shape}.")
    known = np.flatnonzero(~np.isnan(series))
    if len(known) < least:
        raise ModelError(
            f"{task} needs at least {least} values, and there are {len(known)}. "
            "Choose a longer period."
        )
    if is_constant(series[known]):
        raise ModelError(
            f"{task} needs values that vary, and these are constant ({series[known[0]]:.4g} "
            "throughout). Choose another series or period."
        )
    return series[known[0] : known[-1] + 1] if trim else series


def is_constant(values: Floats) -> bool:
    """True also where only rounding varies, as along the correlation path of a CCC model."""
    return bool(np.nanmax(values) - np.nanmin(values) <= 1e-12 * np.nanmax(np.abs(values)))


def scaled(values: Floats) -> Floats:
    """Each column with mean 0 and variance 1, which keeps sums of products well conditioned."""
    centred = values - np.nanmean(values, axis=0)
    return centred / np.nanstd(centred, axis=0)


def squared_departures(series: Floats, task: str) -> Floats:
    return as_series(scaled(series) ** 2, f"{task} of the squares", trim=False)
