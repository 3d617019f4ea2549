"""CPU time and memory of the BDS test, beside statsmodels', and the time of the other diagnostics.

uv run python benchmarks/bds.py [--peer-length 11000]
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa import stattools

from models import diagnostics
from models.diagnostics.independence import MAX_LENGTH


def measure(work: Callable[[], object], repeats: int) -> str:
    """The least CPU time of `repeats` runs, and the peak memory of one more."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{1000 * min(times):10.1f} ms {peak / 1e6:9.1f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-length", type=int, default=3650, help="11000 needs over 2 GB")
    peer_length = parser.parse_args().peer_length
    flow = pd.read_csv(Path(__file__).parents[1] / "data" / "delaware.csv")["trenton"]
    changes = np.diff(np.log(flow.dropna().to_numpy()))
    diagnostics.bds(changes[:600])

    for length in (400, 3650, 11_000, 29_000, MAX_LENGTH):
        work = partial(diagnostics.bds, np.resize(changes, length))
        print(f"{'bds':16} n = {length:7,} {measure(work, 5 if length < 1e5 else 1)}")
    peer = partial(stattools.bds, changes[:peer_length], 5)
    print(f"{'statsmodels bds':16} n = {peer_length:7,} {measure(peer, 1)}")
    for name in ("stationarity", "mann_kendall", "acf", "pacf", "ljung_box", "engle_arch", "qq"):
        work = partial(getattr(diagnostics, name), changes[:29_000])
        print(f"{name:16} n = {29_000:7,} {measure(work, 3)}")


if __name__ == "__main__":
    main()
