"""Synthetic records in the file's units, checked against the observed one."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.diagnostics.findings import counted, whole_number
from models.errors import ModelError
from models.family import Progress, silent
from models.fitting import numerics, process_of
from models.forecasting.cautions import Cautions, cautions
from models.result import Fit
from models.simulation import Process
from models.synthesis.climate import Season
from models.synthesis.rain_change import RainChange, rain_change, rain_factor
from models.synthesis.record_map import record_map
from models.synthesis.resemblance import FEWEST_RECORDS, MOST_RECORDS, USUAL_RECORDS, Check, check
from models.synthesis.source import Source
from models.synthesis.statistics import Observed
from models.synthesis.years import Years

MOST_VALUES, USUAL_COUNT = 10_000_000, 100
# The free run that sets the mapping has about this many values, and the check at most this many
# unless it needs more for its fewest records.
_RUN_VALUES, _CHECKED_VALUES = 1_000_000, 1_500_000
_VALUES_AT_ONCE = 400_000
_CHECK_STREAM = 4


@dataclass(frozen=True, eq=False)
class Synthetic:
    """`negative` counts, for each series never seen below 0, the values that were drawn there.

    `swung` names the series that the mapping gave wet and dry years, and `mixed` says whether it
    mended their link. Where the rain was changed, the `check` is of the same records without that.
    """

    series: tuple[str, ...]
    index: pd.Index
    values: Floats  # (records, steps, k)
    mapped: bool
    swung: tuple[str, ...]
    mixed: bool
    check: Check
    rain_change: RainChange | None
    negative: dict[str, int]
    cautions: Cautions
    notes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return self.check.passed and all(one.code != "runaway" for one in self.cautions.warnings)


def check_size(records: int, steps: int, series: int, year: float | None = None) -> None:
    """Needs no fit. A length is offered in years of `year` steps, if that is given."""
    whole_number("The number of records", records, 1, MOST_VALUES)
    whole_number("The length", steps, 1, 10**15)
    if (size := records * steps * series) <= MOST_VALUES:
        return
    fitting, longest = MOST_VALUES // (steps * series), MOST_VALUES // series
    offers = [f"{counted(fitting, 'record')} of this length"] * (fitting > 0)
    if length := int(longest // records / (year or 1)):
        unit = "year" if year else "step"
        offers.append(f"{counted(records, 'record')} of {counted(length, unit)}")
    elif not offers:
        offers.append(f"1 record of {counted(longest, 'step')}")
    raise ModelError(
        f"That makes {size:,} values, and one run holds {MOST_VALUES:,}. The most that would do is "
        f"{', or '.join(offers)}. For more, make several runs, each with another seed."
    )


def synthesise(
    fit: Fit,
    records: int = USUAL_COUNT,
    steps: int | None = None,
    frame: pd.DataFrame | None = None,
    shocks: str = "law",
    seed: int = 0,
    floor_at_zero: bool = True,
    mapped: bool = False,
    rain_percent: float = 0,
    progress: Progress = silent,
) -> Synthetic:
    """Records that begin on the fit's first date, and by default are as long as it is."""
    steps = len(fit.index) if steps is None else steps
    check_size(records, steps, len(fit.series))
    records, steps, factor = int(records), int(steps), rain_factor(rain_percent, fit.spec)
    with numerics():
        process, mapping = process_of(fit, frame), None
        if mapped:
            progress(0.0, "Setting the model's climate against the record's")
            mapping = record_map(process, shocks, _RUN_VALUES // max(len(fit.series), 2))
        source = Source(process, mapping, shocks, floor_at_zero, factor, seed)
        drawn = source.draw(records, steps, progress=progress)
        progress(0.9, "Checking the records against the observed one")
        observed = Observed(fit.values, fit.series, fit.step, Season.of(fit.index, fit.step).month)
        affordable = _CHECKED_VALUES // fit.values.size
        count = USUAL_RECORDS if affordable >= USUAL_RECORDS else FEWEST_RECORDS
        change = None
        if factor == 1:
            most = MOST_RECORDS if affordable >= MOST_RECORDS else count
            judged = _pieces(drawn.values, observed, most, count, source)
        else:
            judged, after = (
                one.draw(count, len(fit.index)).values
                for one in (replace(source, factor=1), source)
            )
            change = rain_change(rain_percent, observed, judged, after)
        parts = np.array_split(judged, min(judged.size // _VALUES_AT_ONCE + 1, len(judged)))
        held = f"{drawn.held:,} of the {drawn.values.size:,} values" if drawn.held else ""
        negative = dict(zip(fit.series, drawn.negative.tolist(), strict=True))
        sizes = mapping.sizes.tolist() if mapping else []
        return Synthetic(
            series=fit.series,
            index=process.dates(0, steps),
            values=drawn.values,
            mapped=mapped,
            swung=tuple(name for name, size in zip(fit.series, sizes, strict=False) if size),
            mixed=mapping is not None and mapping.mixing is not None,
            check=check(observed, parts),
            rain_change=change,
            negative=negative,
            cautions=cautions(process, drawn.mended / (records * steps), held),
            notes=tuple(_notes(process, drawn.values, negative, floor_at_zero)),
        )


def _pieces(values: Floats, observed: Observed, most: int, least: int, source: Source) -> Floats:
    """Records of the observed length: cut from those that were made, and more if those are few."""
    length, edges = len(observed.values), Years.of(values.shape[1], observed.step).edges
    firsts = np.union1d([0], edges[:: len(observed.years) + 1])
    cuts = (one[first : first + length] for one in values for first in firsts)
    pieces = list(islice((one for one in cuts if len(one) == length), most))
    if len(pieces) < least:
        pieces += list(source.draw(least - len(pieces), length, _CHECK_STREAM).values)
    return np.array(pieces)


def _notes(process: Process, values: Floats, negative: dict[str, int], floored: bool) -> list[str]:
    fit, notes, (records, steps, _) = process.fit, [], values.shape
    for i, name in enumerate(fit.series):
        if count := negative[name]:
            notes.append(
                f"{counted(count, 'value')} of “{name}” ({100 * count / (records * steps):.2g} %) "
                "fell below zero, where the record never goes, and "
                f"{'became 0' if floored else 'stayed as drawn'}."
            )
        far = process.most[i] + 10 * (process.most[i] - process.least[i])
        if count := int((values[:, :, i] > far).any(axis=1).sum()):
            notes.append(
                f"In {count:,} of the {counted(records, 'record')}, “{name}” passes its observed "
                "maximum by more than ten times its range. Do not use these for extremes."
            )
        if lag := fit.spec.each("lag")[i]:
            notes.append(
                f"“{name}” is lagged, so each date holds its value {counted(lag, fit.step)} "
                "before. Move its column back by that much to put the series on one calendar."
            )
        if fit.spec.each("arima")[i][1] or fit.spec.each("seasonal")[i][1]:
            notes.append(
                f"“{name}” is differenced, so its records wander from their first level and never "
                "return to a mean. A model without differencing makes better long records."
            )
    if outside := [name for name in fit.spec.columns if name not in fit.series]:
        notes.append(
            f"Every record is driven by the observed {' and '.join(outside)}, with gaps at the mean"
            + (", and whole years repeated beyond the end." if steps > len(fit.index) else ".")
        )
    if steps < len(fit.index):
        notes.append(
            "These records are shorter than the observed one, so the check is of others like them "
            "that are as long as it."
        )
    return notes
