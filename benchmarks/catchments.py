"""The daily records of rain and flow that the benchmarks share.

The Fulda is shipped. The rest are read from $HYDROVOL_TEST_DATA/catchments, where that exists.
"""

import os
from pathlib import Path

import pandas as pd

from studies.examples.records import FOLDER


def catchments() -> dict[str, pd.DataFrame]:
    paths = [FOLDER / "fulda.csv"]
    if outside := os.environ.get("HYDROVOL_TEST_DATA"):
        paths += sorted(Path(outside).glob("catchments/*.csv"))
    frames = (pd.read_csv(path, index_col=0, parse_dates=True) for path in paths)
    return {
        path.stem: frame.rename(columns={"precip": "rain"})
        for path, frame in zip(paths, frames, strict=True)
    }
