"""Coming rain as a user gives it: typed, or in a file."""

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from ingest import read_table
from models import Fit, ModelError
from models.registry import family_of
from models.series.timeaxis import axis_from


def with_rain(
    future: pd.DataFrame | None, amounts: Sequence[float], fit: Fit
) -> pd.DataFrame | None:
    """`future`, with these amounts of rain for the steps after the fit's last."""
    if not amounts:
        return future
    if not (driving := family_of(fit.spec).driving(fit.spec)):
        raise ModelError("Only the river model of rain and flow together can be given the rain.")
    dates = axis_from(fit.index[0], fit.step, len(fit.index), len(amounts))
    rain = pd.DataFrame({driving[0]: amounts}, dates, dtype=float)
    return rain if future is None else rain.combine_first(future)


def typed_amounts(text: str) -> list[float]:
    """Parted by commas, semicolons or spaces. Beside semicolons, a comma is decimal."""
    words = text.replace(",", "." if ";" in text else " ").replace(";", " ").split()
    with suppress(ValueError):
        if all(0 <= float(word) < float("inf") for word in words):
            return [float(word) for word in words]
    raise ModelError(
        f"Write the coming rain as amounts of 0 or more, one for each step, such as 12, 30, 0; "
        f"got “{text[:60]}”."
    )


def amounts_in_file(content: bytes) -> list[float]:
    """Its one series, whose first value is taken for the first step ahead."""
    frame = read_table(content).frame
    if frame.shape[1] != 1 or frame.isna().any(axis=None):
        raise ModelError(
            "A file of coming rain needs one series with no gaps, and this has "
            f"{frame.shape[1]} series and {frame.isna().sum().sum()} missing values."
        )
    return [float(amount) for amount in frame.iloc[:, 0]]
