"""The time of a DCC screen of 25 daily series of ten years.

    uv run python benchmarks/screen.py

The series are simulated, with GARCH variances and moving correlations. CPU time takes in the
workers'. The compiled models are loaded first, as they are in a running app.
"""

import os
import time

import pandas as pd

from models import Spec
from models.garch.simulation.given import simulate_at
from studies.analyses.screen.plan import Plan
from studies.analyses.screen.running import run_screen
from studies.jobs.parallel import cores

NAMES = tuple(f"site {number}" for number in range(1, 26))
GARCH = {"omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def record() -> pd.DataFrame:
    truth = {f"{name}.{term}": value for name in NAMES for term, value in GARCH.items()}
    dates = pd.DataFrame(index=pd.date_range("2001-01-01", "2010-12-31"))
    spec = Spec(model="dcc", series=NAMES, mean="zero")
    return simulate_at(spec, truth | {"dcc.a": 0.03, "dcc.b": 0.93}, dates, correlation=0.4)


def main() -> None:
    frame, given = record(), {"model": "dcc", "series": NAMES}
    run_screen(Plan(given | {"series": NAMES[:2]}), frame)
    plans = {
        "one target, raw series": Plan(given, NAMES[:1]),
        "one target, suggested": Plan(given, NAMES[:1], suggested=True),
        "all pairs, raw series": Plan(given),
    }
    print(f"{cores()} cores")
    for name, plan in plans.items():
        began, used = time.perf_counter(), sum(os.times()[:4])
        links = run_screen(plan, frame).links
        print(
            f"{name:24}{sum(link.converged for link in links):4} of {len(links):3} converged"
            f"{time.perf_counter() - began:6.1f} s{sum(os.times()[:4]) - used:6.1f} s of CPU"
        )


if __name__ == "__main__":
    main()
