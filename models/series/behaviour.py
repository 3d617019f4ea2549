"""Whether a series behaves as rain does or as a river does.

Both are skewed amounts that stop at zero. A river rises quickly and falls slowly, so it falls on
most steps. Rain starts and stops alike, is often absent, and forgets within days. A name settles
only what the values leave open, which in monthly totals is nearly everything.
"""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.series.timeaxis import Step

Role = Literal["rain", "flow"]

_NAMES: dict[Role, str] = {
    "rain": r"(?<![a-z])(rain|pr[eé]cip|prec|prcp|ppt|pluie|lluvia|chuva|nieder|pioggia)",
    "flow": r"flow|discharge|runoff|d[eé]bit|caudal|vaz[aã]o|abfluss|portata|(?<![a-z])q(obs)?\b",
}
_FEWEST_CHANGES = 30
# The correlation from one step to the next, of square roots, that parts rain from a river.
_PERSISTENT: dict[Step, float] = {"day": 0.65, "week": 0.55}
_RAIN_SKEWNESS: dict[Step, float] = {"day": 1.5, "week": 1.0}


class _Habits(NamedTuple):
    skewness: float
    variation: float  # the standard deviation over the mean
    memory: float
    rises: float  # as a share of the changes
    jumps_up: bool  # whether the largest changes are rises
    dry: float  # the share of next to nothing, since gridded rain is seldom exactly 0


def behaves_as(values: Floats, step: Step, names: Sequence[str] = ()) -> tuple[Role | None, ...]:
    """For each column of (T, k)."""
    if step == "hour":
        # From hour to hour both persist, and a gauge's last digit flickers.
        values, step = pd.DataFrame(values).groupby(lambda i: i // 24).mean().to_numpy(), "day"
    hints = [_hint(name) for name in names] or [None] * values.shape[1]
    return tuple(_role(_habits(one), step, hint) for one, hint in zip(values.T, hints, strict=True))


def _hint(name: str) -> Role | None:
    found = [role for role, pattern in _NAMES.items() if re.search(pattern, name.lower())]
    return found[0] if len(found) == 1 else None


def _habits(values: Floats) -> _Habits | None:
    """None unless these are amounts that vary."""
    known, paired = values[np.isfinite(values)], np.isfinite(np.diff(values))
    if np.count_nonzero(np.diff(values)[paired]) < _FEWEST_CHANGES or known.min() < 0:
        return None
    before, after = np.sqrt(values[:-1][paired]), np.sqrt(values[1:][paired])
    if not before.std() * after.std():
        return None
    return _Habits(
        skewness=float(np.mean((known - known.mean()) ** 3) / known.std() ** 3),
        variation=float(known.std() / known.mean()),
        memory=float(np.corrcoef(before, after)[0, 1]),
        rises=float(np.sum(after > before) / np.sum(after != before)),
        jumps_up=bool(np.sum((after - before) ** 3) > 0),
        dry=float(np.mean(known < 0.1 * known.mean())),
    )


def _role(habits: _Habits | None, step: Step, hint: Role | None) -> Role | None:
    if habits is None or habits.skewness < 0.5:
        return None
    if step not in _PERSISTENT:
        return hint if step == "month" and habits.variation > 0.25 else None
    persists = habits.memory > _PERSISTENT[step]
    recedes = habits.jumps_up and habits.rises < (0.45 if persists else 0.38)
    showery = habits.skewness > _RAIN_SKEWNESS[step] and habits.dry > 0.05
    if hint == "rain" and showery and habits.memory < 0.8:
        return "rain"
    if recedes or (hint == "flow" and habits.rises < 0.5 and (persists or showery)):
        return "flow"
    return "rain" if showery and not persists else None
