"""The curves by which records are judged at a glance, each beside the observed one."""

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.series.timeaxis import STEPS_PER_YEAR
from models.synthesis.statistics import Observed, storage

RANGE = (0.025, 0.5, 0.975)
DURATION, HIGHS, LOWS = "Duration curve", "Annual maxima", "Annual lows"
MEANS, SPREADS, STORAGE = "Monthly means", "Monthly spreads", "Storage for a yield"
_EXCEEDED = np.array([0.1, 0.2, 0.5, 1, 2, *range(5, 100, 5), 98, 99, 99.5, 99.8, 99.9])
_YIELDS = np.arange(10, 100, 10)

# For each series and curve: the places along it, and the records' values (records, places).
Curves = list[dict[str, tuple[pd.Index, Floats]]]


def of(observed: Observed, records: Floats) -> Curves:
    return [_of_one(observed, records[..., i], seen) for i, seen in enumerate(observed.values.T)]


def tables(observed: Observed, batches: list[Curves]) -> tuple[dict[str, pd.DataFrame], ...]:
    found: list[dict[str, pd.DataFrame]] = []
    for i, own in enumerate(of(observed, observed.values[None])):
        found.append({})
        for name, (places, seen) in own.items():
            drawn = np.concatenate([batch[i][name][1] for batch in batches])
            lower, median, upper = np.quantile(drawn, RANGE, axis=0)
            columns = {"observed": seen[0], "median": median, "lower": lower, "upper": upper}
            found[i][name] = pd.DataFrame(columns, places)
    return tuple(found)


def _of_one(observed: Observed, values: Floats, seen: Floats) -> dict[str, tuple[pd.Index, Floats]]:
    values, known = values + 0 * seen, np.isfinite(seen)
    times = _EXCEEDED[np.minimum(_EXCEEDED, 100 - _EXCEEDED) >= min(99 / known.sum(), 25)]
    levels = np.quantile(values[:, known], 1 - times / 100, axis=1).T
    found = {DURATION: (pd.Index(times, name="Time exceeded (%)"), levels)}
    if STEPS_PER_YEAR.get(observed.step, 1) > 1:
        for name, yearly, side in (
            (HIGHS, observed.highs(values), 1),
            (LOWS, observed.lows(values), -1),
        ):
            # Weibull's plotting position.
            periods = (yearly.shape[1] + 1) / np.arange(yearly.shape[1], 0, -1)
            # Daily rain has a dry week in most years, and so no lows to draw.
            if len(periods) > 2 and (side > 0 or np.median(observed.lows(seen[None]))):
                ranked = side * np.sort(side * yearly, axis=1)
                found[name] = pd.Index(periods, name="Return period (years)"), ranked
        if len(months := np.unique(observed.months[known])) > 2:
            each = [values[:, known & (observed.months == month)] for month in months]
            places = pd.Index(months + 1, name="Month")
            found[MEANS] = places, np.column_stack([one.mean(axis=1) for one in each])
            found[SPREADS] = places, np.column_stack([one.std(axis=1) for one in each])
    if np.nanmin(seen) >= 0:
        stores = [storage(values / np.nanmean(seen), share / 100) for share in _YIELDS]
        places = pd.Index(_YIELDS, name="Yield (% of the observed mean)")
        found[STORAGE] = places, np.column_stack(stores)
    return found
