"""GARCH on the daily flow of every perennial catchment: high orders, and the suggestion.

uv run python benchmarks/garch_on_flow.py [--only orders|suggestion]
"""

import argparse
import time

import numpy as np
import pandas as pd
from catchments import catchments

from models import Spec, fit
from studies.advice.suggestions import suggest

TEN_YEARS = 3653
HIGH = {"series": ("flow",), "transform": "log", "arima": (13, 1, 4), "order": (3, 1)}


def high_orders(name: str, frame: pd.DataFrame) -> None:
    for window, days in (("first", frame[:TEN_YEARS]), ("last", frame[-TEN_YEARS:])):
        for model in ("egarch", "pgarch") if window == "first" or len(frame) > TEN_YEARS else ():
            began = time.process_time()
            found = fit(days, Spec(model=model, **HIGH))
            how = "fell back" if found.spec.restricted else "free"
            seconds = time.process_time() - began
            print(name, window, model, found.converged, how, f"{seconds:.1f} s", flush=True)


def suggestion(name: str, frame: pd.DataFrame) -> None:
    for columns in (["flow"], ["rain", "flow"]):
        began = time.process_time()
        found = suggest(frame[columns], ["flow"], "garch")
        seconds, z = time.process_time() - began, fit(frame, found.spec).standardised_residuals
        moments = f"mean {np.nanmean(z):.2f}, sd {np.nanstd(z):.2f}"
        print(name, *columns, f"{seconds:.1f} s", moments, found.reason, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("orders", "suggestion"))
    only = parser.parse_args().only
    rivers = {name: one for name, one in catchments().items() if one["flow"].min() > 0}
    for model in ("egarch", "pgarch"):
        fit(rivers["fulda"][:400], Spec(model=model, **HIGH))
    for part, work in (("orders", high_orders), ("suggestion", suggestion)):
        for name, frame in rivers.items() if only in (None, part) else ():
            work(name, frame)


if __name__ == "__main__":
    main()
