"""CPU time of `hydrovol fit` of a DCC on the Fulda, over that of importing pandas.

    uv run python benchmarks/command.py [--rounds 3]

The two are run in turn, so that both meet the machine in the same state. A first run has no
compiled models.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

FULDA = Path(__file__).parents[1] / "data" / "fulda.csv"
FIT = ["-m", "hydrovol", "fit", str(FULDA), "--series=rain", "--series=flow", "--model=dcc"]


def seconds(arguments: list[str], compiled: str) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": compiled, "OPENBLAS_NUM_THREADS": "1"}
    # An installed hydrovol has its bytecode.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    began = sum(os.times()[2:4])
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return sum(os.times()[2:4]) - began


def ratio(compiled: str) -> float:
    before, ours, after = (
        seconds(arguments, compiled)
        for arguments in (["-c", "import pandas"], FIT, ["-c", "import pandas"])
    )
    return 2 * ours / (before + after)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    first, later = [], []
    for _ in range(parser.parse_args().rounds):
        with tempfile.TemporaryDirectory() as compiled:
            first.append(ratio(compiled))
            later += [ratio(compiled) for _ in range(3)]
    for name, ratios in ("First run", first), ("Later runs", later):
        each = ", ".join(f"{one:.1f}" for one in ratios)
        print(f"{name}: {statistics.median(ratios):.1f} times ({each})")


if __name__ == "__main__":
    main()
