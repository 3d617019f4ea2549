"""Synthetic records as the CSV that the page and the command both write."""

import numpy as np
import pandas as pd

from components.exports.numbers import to_csv
from models.series.timeaxis import Step
from models.synthesis.synthetic import Synthetic

_DATE_UNITS = {"year": "Y", "month": "M", "hour": "m"}


def records_csv(made: Synthetic, step: Step) -> bytes:
    """A row for each step, and a column for each record and series, in single precision."""
    count, steps, _ = made.values.shape
    names = [f"{name} {number}" for number in range(1, count + 1) for name in made.series]
    table = pd.DataFrame(made.values.swapaxes(0, 1).reshape(steps, -1), columns=names)
    if np.abs(made.values).max() < np.finfo(np.float32).max:
        table = table.astype(np.float32)
    if step == "step":
        table.insert(0, "step", made.index)
    else:
        # Unlike pandas, NumPy writes years beyond 9999.
        dates = made.index.to_numpy().astype(f"datetime64[{_DATE_UNITS.get(step, 'D')}]")
        table.insert(0, "date", np.char.replace(dates.astype(str), "T", " "))
    # Only the header holds the user's text, and escaping every date would take seconds.
    return to_csv(table[:0]) + table.to_csv(index=False, header=False, lineterminator="\n").encode()
