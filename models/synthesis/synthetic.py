"""Synthetic records in the file's units, compared with the observed one."""

from dataclasses import dataclass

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
from models.simulation.noise import generator_of
from models.simulation.process import LONGEST_WARM_UP
from models.synthesis import resemblance

MOST_VALUES = 10_000_000
_BATCH_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class Synthetic:
    """`negative` counts, for each series never seen below 0, the values that were drawn there."""

    series: tuple[str, ...]
    index: pd.Index
    values: Floats  # (records, steps, k)
    statistics: pd.DataFrame
    duration_curves: tuple[pd.DataFrame, ...]
    negative: dict[str, int]
    cautions: Cautions
    notes: tuple[str, ...]


def synthesise(
    fit: Fit,
    records: int = 100,
    steps: int | None = None,
    frame: pd.DataFrame | None = None,
    shocks: str = "law",
    seed: int = 0,
    floor_at_zero: bool = True,
    progress: Progress = silent,
) -> Synthetic:
    """Records that begin on the fit's first date, and by default are as long as it is."""
    k = len(fit.series)
    records = whole_number("The number of records", records, 1, MOST_VALUES)
    steps = whole_number("The length", len(fit.index) if steps is None else steps, 1, MOST_VALUES)
    if records * steps * k > MOST_VALUES:
        raise ModelError(
            f"That makes {records * steps * k:,} values, and one run holds {MOST_VALUES:,}. Make "
            "several runs of fewer or shorter records, each with another seed."
        )
    with numerics():
        process, generator = process_of(fit, frame), generator_of(seed)
        values, mended = np.empty((records, steps, k)), 0
        batch = max(_BATCH_CELLS // ((steps + LONGEST_WARM_UP) * process.cells.count), 1)
        for first in range(0, records, batch):
            progress(first / records, f"Record {first + 1:,} of {records:,}")
            paths = process.records(steps, min(batch, records - first), generator, shocks)
            values[first : first + batch] = process.in_file_units(paths.levels)
            mended += paths.mended
        held = int(process.ran_away(values).sum())
        below = (values < 0) & (process.least >= 0)
        negative = dict(zip(fit.series, below.sum(axis=(0, 1)).tolist(), strict=True))
        if floor_at_zero:
            values[below] = 0
        progress(1.0, "Comparing with the record")
        return Synthetic(
            series=fit.series,
            index=process.dates(0, steps),
            values=values,
            statistics=resemblance.statistics(fit.values, values, fit.series),
            duration_curves=tuple(
                resemblance.duration_curves(fit.values[:, i], values[:, :, i]) for i in range(k)
            ),
            negative=negative,
            cautions=cautions(
                process,
                mended / (records * steps),
                f"{held:,} of the {values.size:,} values" if held else "",
            ),
            notes=tuple(_notes(process, values, negative, floor_at_zero)),
        )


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
            "These records are shorter than the observed one, so expect milder extremes and "
            "shorter dry runs."
        )
    return notes
