"""How often the 95 % intervals of GARCH(1,1), fitted under the normal law, hold the truth."""

import argparse

import numpy as np
import pandas as pd

from models import ModelError, Spec, fit
from models.forecasting.bootstrap import bootstrap_plan, intervals
from models.forecasting.refitting import run_rounds
from models.garch.simulation.given import simulate_at

TRUTH = pd.Series({"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8})
SHOCKS: dict[str, dict[str, float]] = {"normal": {}, "t": {"nu": 5.0}}


def one_record(law: str, steps: int, rounds: int, seed: int) -> pd.DataFrame | None:
    """Whether each kind of interval holds each parameter, and its width."""
    frame = simulate_at(Spec(series=("y",), dist=law), TRUTH.to_dict() | SHOCKS[law], steps, seed)
    fitted = fit(frame)
    try:
        plan = bootstrap_plan(fitted, frame, seed)
        table = intervals(plan, [run_rounds(plan, range(rounds))]).table
    except ModelError:
        return None
    half = 1.96 * np.array([one.se or 0 for one in fitted.params.values()])
    return pd.DataFrame(
        {
            "errors hold": (table["estimate"] - TRUTH).abs() <= half,
            "bootstrap holds": TRUTH.between(table["lower"], table["upper"]),
            "errors' width": 2 * half,
            "bootstrap's width": table["upper"] - table["lower"],
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=250)
    parser.add_argument("--rounds", type=int, default=79)
    parser.add_argument("--steps", type=int, default=400)
    parser.add_argument("--law", choices=SHOCKS, action="append")
    options = parser.parse_args()
    for law in options.law or SHOCKS:
        found = [one_record(law, options.steps, options.rounds, s) for s in range(options.records)]
        kept = [one for one in found if one is not None]
        each = pd.concat(kept).groupby(level=0, sort=False)
        held = 100 * each[["errors hold", "bootstrap holds"]].mean()
        print(f"{law} shocks: {len(kept)} of {options.records} gave intervals")
        widths = each[["errors' width", "bootstrap's width"]].median().round(3)
        print(held.round(1).join(widths).to_string())
        print(held.mean().round(1).to_string(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
