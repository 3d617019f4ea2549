"""How often the search for changes raises a false alarm or finds a planted change, and its time.

uv run python benchmarks/change.py [--records 200]
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal

from models.arrays import Floats
from models.change import detect_changes


def ar1(rng: np.random.Generator, count: int) -> Floats:
    return signal.lfilter([1], [1, -0.7], rng.standard_normal(count + 50))[50:]


SINCE = np.arange(300) - 180
CASES: dict[str, Callable[[np.random.Generator], Floats]] = {
    "no change, AR(1), n = 50": lambda rng: ar1(rng, 50),
    "no change, AR(1), n = 150": lambda rng: ar1(rng, 150),
    "no change, AR(1), n = 300": lambda rng: ar1(rng, 300),
    "no change, t(3) noise, n = 150": lambda rng: rng.standard_t(3, 150),
    "level up by 2 deviations": lambda rng: ar1(rng, 300) + 2.8 * (SINCE >= 0),
    "trend of 4 deviations begins": lambda rng: ar1(rng, 300) + 5.6 * np.maximum(SINCE, 0) / 120,
    "deviation doubles": lambda rng: ar1(rng, 300) * (1 + (SINCE >= 0)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=200)
    seeds = range(1000, 1000 + parser.parse_args().records)
    print(f"{'declared changed':32} default independent")
    for name, draw in CASES.items():
        found = [detect_changes(pd.Series(draw(np.random.default_rng(seed)))) for seed in seeds]
        pairs = [(bool(one.dependent.changes), bool(one.independent.changes)) for one in found]
        default, independent = np.mean(pairs, axis=0)
        print(f"{name:32} {default:7.1%} {independent:11.1%}")

    path = Path(__file__).parents[1] / "data" / "delaware.csv"
    flow = pd.read_csv(path, index_col=0, parse_dates=True)["trenton"]
    began = time.process_time()
    detect_changes(flow)
    print(f"Trenton, {flow.count():,} days: {time.process_time() - began:.1f} s of CPU")


if __name__ == "__main__":
    main()
