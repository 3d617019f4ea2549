"""Time and memory of `hydrovol batch --suggest` on ten-year catchments of daily rain and flow.

uv run python benchmarks/batch.py [--catchments 200] [--netcdf]

The catchments are synthetic records of the Fulda. Memory is that of all the processes together:
proportional, which counts a shared page once, and resident, which counts it in each.
"""

import argparse
import multiprocessing
import resource
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil

import hydrovol

MEGABYTE = 1024**2


def write_catchments(source: Path, count: int) -> None:
    frame = hydrovol.read("example:fulda.csv")[["rain", "flow"]]
    made = hydrovol.synthesize(hydrovol.suggest(frame), frame, records=count).paths
    made = made.round({column: 1 if column[0] == "rain" else 2 for column in made})
    if source.suffix == ".nc":
        import xarray as xr

        stations = {"time": made.index.to_numpy(), "station": [f"{n:04}" for n in range(count)]}
        series = {name: (("time", "station"), made[name].to_numpy()) for name in frame}
        xr.Dataset(series, stations).to_netcdf(source)
        return
    source.mkdir()
    for number in range(1, count + 1):
        made.xs(number, axis=1, level="record").to_csv(source / f"{number:04}.csv")


def memory(first: psutil.Process) -> tuple[int, int]:
    proportional = resident = 0
    with suppress(psutil.Error):
        for process in [first, *first.children(recursive=True)]:
            found = process.memory_full_info()
            proportional += getattr(found, "pss", found.rss)
            resident += found.rss
    return proportional, resident


def children_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def measure(source: Path, out: Path) -> None:
    began, before, peaks = time.monotonic(), children_seconds(), (0, 0)
    run = psutil.Popen(
        [sys.executable, "-m", "hydrovol", "batch", source, "--suggest", "--out", out]
    )
    while run.poll() is None:
        peaks = tuple(map(max, peaks, memory(run)))
        time.sleep(0.5)
    if run.returncode:
        raise subprocess.CalledProcessError(run.returncode, run.args)
    seconds, cpu, table = time.monotonic() - began, children_seconds() - before, pd.read_csv(out)
    print(
        f"Models: {table['model'].value_counts().to_dict()}; {table['converged'].sum()} converged"
    )
    print(f"{seconds:.0f} s; CPU {cpu:.1f} s, which is {cpu / len(table):.2f} s for each catchment")
    print(
        "Peak memory: {:.0f} MB proportional, {:.0f} MB resident".format(
            *(p / MEGABYTE for p in peaks)
        )
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--catchments", type=int, default=200)
    parser.add_argument("--netcdf", action="store_true", help="one file of stations")
    given = parser.parse_args()
    with TemporaryDirectory() as folder:
        source = Path(folder, "stations.nc" if given.netcdf else "catchments")
        writer = multiprocessing.get_context("spawn").Process(
            target=write_catchments, args=(source, given.catchments)
        )
        writer.start()
        writer.join()
        measure(source, Path(folder, "table.csv"))
