"""Points out values that were kept, but that a hydrologist would want to look at."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ingest.axis import spelled
from ingest.vocabulary import NEVER_NEGATIVE, words

_FLOW_UNITS = {"m3/s", "m³/s", "m3/seg", "cfs", "cms", "ft3/s", "l/s", "mm/day", "mm/d"}
_SIGNED = {"anomaly", "anom", "log", "ln", "index", "change", "diff", "residual", "z"}


def suspects(name: str, series: pd.Series, unit: str) -> Iterator[str]:
    values = series.to_numpy()

    def first(found: np.ndarray) -> str:
        place = series.index.to_numpy()[found.argmax()]
        return spelled(place) if isinstance(place, np.datetime64) else f"step {place}"

    said = set(words(name))
    amount = (said & NEVER_NEGATIVE or unit.lower() in _FLOW_UNITS) and not said & _SIGNED
    present, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if amount and present[0] < 0:
        yield (
            f"{name} has negative values, which rain and flow cannot have: {(values < 0).sum():,}, "
            f"down to {present[0]:g}, first at {first(values < 0)}. They were kept."
        )
    if len(present) == 1 and counts[0] > 2:
        yield f"{name} is {present[0]:g} throughout."
    scattered = 1 < len(present) < 10 and np.diff(present).mean() >= 5 and not (present % 1).any()
    if scattered and counts.sum() >= 30 and np.median(counts) >= 5 and not amount:
        listed = ", ".join(f"{value:g}" for value in present)
        yield f"{name} takes only the values {listed}. They may be codes, and no measurements."
    if len(present) < 10:
        return
    for end, inner, word in ((0, slice(1, 6), "lowest"), (-1, slice(-6, -1), "highest")):
        extreme, neighbour = present[end], present[1 if end == 0 else -2]
        apart = abs(extreme - neighbour) / (np.ptp(present) - abs(extreme - neighbour))
        heaped = counts[end] >= 5 and counts[end] > 4 * counts[inner].max()
        if extreme != 0 and (heaped or (counts[end] >= 3 and apart > 0.5)):
            yield (
                f"{name} repeats its {word} value, {extreme:g}, {counts[end]:,} times, first at "
                f"{first(values == extreme)}. It may be a code or an instrument's limit."
            )
        elif extreme != 0 and apart > 10:
            yield (
                f"{name} is {extreme:g} at {first(values == extreme)}, far beyond its next {word} "
                f"value, {neighbour:g}. It was kept."
            )
