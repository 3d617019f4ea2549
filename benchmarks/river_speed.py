"""Time and peak memory of the river model's fits, each in a process of its own.

uv run python benchmarks/river_speed.py
"""

import multiprocessing
import resource
import time

import pandas as pd

from models import Spec, fit
from studies.examples.records import FOLDER

CASES = {"fulda": ("rain", "flow"), "delaware": ("flat_brook",)}


def measure(file: str) -> None:
    frame = pd.read_csv(FOLDER / f"{file}.csv", index_col=0, parse_dates=True)
    spec, times = Spec(model="river", series=CASES[file]), []
    for _ in range(3):
        began = time.process_time()
        assert fit(frame, spec).converged
        times.append(time.process_time() - began)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{file}, {len(frame):,} days: {min(times):.2f} s; the whole process, {peak:.0f} MB")


if __name__ == "__main__":
    for file in CASES:
        process = multiprocessing.get_context("spawn").Process(target=measure, args=(file,))
        process.start()
        process.join()
