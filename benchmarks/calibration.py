"""Whether the intervals and the spillover test of the covariance models keep their promises.

    uv run python benchmarks/calibration.py [--scale 1]

Records are simulated at known parameters under the normal law, and fitted again. --scale multiplies
their number. Fits that do not converge are counted, and left out.
"""

import argparse
from collections.abc import Mapping
from functools import partial

import numpy as np

from models import Spec, fit
from models.diagnostics.findings import LEVEL, NORMAL_LIMIT
from models.fitting import at_parameters
from models.garch.simulation.given import simulate_at
from models.links import correlation_band, spillovers
from models.registry import MODELS
from studies.jobs.parallel import in_parallel

STEPS, BAND_DRAWS, LEAD_IN = 3650, 79, 30_000
GARCH = {"omega": 0.1, "alpha1": 0.15, "beta1": 0.75}
MARGINS = {f"{name}.{term}": value for name in "ab" for term, value in GARCH.items()}
W = {"W[1,1]": 0.1, "W[1,2]": 0.04, "W[2,2]": 0.15}
DIAGONAL = {**W, "A[1,1]": 0.4, "A[2,2]": 0.3, "B[1,1]": 0.85, "B[2,2]": 0.88}
VECH_A = [[0.15, 0.0, 0.0], [0.0, 0.1, 0.0], [0.06, 0.0, 0.15]]

# Each model's number of records, and its truth. In BEKK and VECH, a spills over into b only.
STUDIES: dict[str, tuple[int, Mapping[str, float]]] = {
    "ccc": (100, {**MARGINS, "rho[1,2]": 0.5}),
    "dcc": (120, {**MARGINS, "dcc.a": 0.08, "dcc.b": 0.85}),
    "adcc": (80, {**MARGINS, "dcc.a": 0.05, "dcc.b": 0.82, "dcc.g": 0.1}),
    "dbekk": (100, DIAGONAL),
    "dvech": (
        80,
        W
        | {"A[1,1]": 0.15, "A[1,2]": 0.08, "A[2,2]": 0.12}
        | {"B[1,1]": 0.75, "B[1,2]": 0.7, "B[2,2]": 0.78},
    ),
    "bekk": (200, {**DIAGONAL, "A[1,2]": 0.25, "A[2,1]": 0.0, "B[1,2]": 0.0, "B[2,1]": 0.0}),
    "vech": (
        80,
        W
        | {f"A[{r + 1},{c + 1}]": VECH_A[r][c] for r in range(3) for c in range(3)}
        | {f"B[{r + 1},{c + 1}]": 0.65 * (r == c) for r in range(3) for c in range(3)},
    ),
}


def one_record(model: str, seed: int) -> dict[str, float]:
    """What was covered and rejected, each from 0 to 1. Nothing, if the fit did not converge."""
    spec, truth = Spec(model=model, series=("a", "b"), mean="zero"), STUDIES[model][1]
    # The true path is filtered through a long lead-in, so that it owes little to the fitted
    # record's own mean correlation.
    whole = simulate_at(spec, truth, LEAD_IN + STEPS, seed, correlation=0.4)
    true_path = at_parameters(whole, spec, truth).correlation[LEAD_IN:, 0, 1]
    frame = whole.iloc[LEAD_IN:]
    fitted = fit(frame, spec)
    if not fitted.converged:
        return {}
    band = correlation_band(fitted, frame, draws=BAND_DRAWS, seed=seed)
    found = {"band": float(np.mean((band.lower <= true_path) & (true_path <= band.upper)))}
    for name, one in fitted.params.items():
        found[name] = abs(one.estimate - truth[name]) <= NORMAL_LIMIT * (one.se or 0)
    if "spillover" in MODELS[model].offers:
        real, absent = spillovers(fitted)
        found |= {"power": real.either.p_value < LEVEL, "size": absent.either.p_value < LEVEL}
    return found


def share(outcomes: list[dict[str, float]], *keys: str) -> str:
    """In per cent, with the standard error between records."""
    each = 100 * np.array([np.mean([one[key] for key in keys]) for one in outcomes])
    return f"{each.mean():.1f} ± {each.std(ddof=1) / len(each) ** 0.5:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--model", choices=STUDIES, action="append")
    options = parser.parse_args()
    for model in options.model or STUDIES:
        records, truth = max(round(STUDIES[model][0] * options.scale), 3), STUDIES[model][1]
        # The first record loads the compiled code for the workers.
        every = [one_record(model, 0)]
        every += [one for _, one in in_parallel(partial(one_record, model), range(1, records))]
        kept = [one for one in every if one]
        each = {name: 100 * np.mean([one[name] for one in kept]) for name in truth}
        worst = min(each, key=each.__getitem__)
        parts = [
            f"{model}: {len(kept)} of {records} converged",
            f"intervals cover {share(kept, *truth)} (least, {worst}: {each[worst]:.1f})",
            f"band covers {share(kept, 'band')}",
        ]
        if "spillover" in MODELS[model].offers:
            parts += [f"spillover {key} {share(kept, key)}" for key in ("size", "power")]
        print("; ".join(parts), flush=True)


if __name__ == "__main__":
    main()
