"""Time and memory of simulate-and-refit: ARMAX(1,1)-GARCH(1,1) on five years of Fulda flow.

uv run python benchmarks/verification.py [ROUNDS ...]
"""

import argparse
import time

import psutil

from ingest import read_table
from models import Regressor, Spec, fit
from models.forecasting.refitting import Plan
from studies.analyses.verification import verify
from studies.examples.records import FOLDER
from studies.jobs.parallel import cores

SPEC = Spec(series=("flow",), transform="log", arima=(1, 0, 1), regressors=(Regressor("rain", 1),))


def measure(plan: Plan, rounds: int) -> str:
    own, largest = psutil.Process(), 0

    def watch(fraction: float, text: str) -> None:
        nonlocal largest
        largest = max(largest, *(one.memory_info().rss for one in [own, *own.children()]))

    began, used = time.perf_counter(), sum(own.cpu_times()[:4])
    result = verify(plan, rounds, watch)
    wall, cpu = time.perf_counter() - began, sum(own.cpu_times()[:4]) - used
    failed = sum(result.failed.values())
    return f"{rounds:8,}{wall:9.1f} s{cpu:9.1f} s{largest / 2**20:14.0f} MB{failed:15,}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rounds", nargs="*", type=int, default=[200, 2000])
    counts = parser.parse_args().rounds
    frame = read_table((FOLDER / "fulda.csv").read_bytes()).frame.loc[:"1983"]
    plan = Plan(frame, (fit(frame, SPEC),), seed=0)
    print(f"{len(frame):,} days, {cores()} cores")
    print(f"{'rounds':>8}{'wall':>11}{'CPU':>11}{'largest process':>17}{'not converged':>15}")
    for rounds in counts:
        print(measure(plan, rounds), flush=True)


if __name__ == "__main__":
    main()
