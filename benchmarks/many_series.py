"""CPU time and peak memory of a DCC of many series, simulated from one.

uv run python benchmarks/many_series.py [--series 25] [--steps 10000]
"""

import argparse
import resource
import time

import numpy as np
import pandas as pd

from models import Spec, fit

A, B, CORRELATION = 0.02, 0.95, 0.4


def simulated(series: int, steps: int) -> pd.DataFrame:
    shocks = np.random.default_rng(0).standard_normal((steps, series))
    q = target = CORRELATION + (1 - CORRELATION) * np.eye(series)
    variance = np.ones(series)
    for row in shocks:
        z = np.linalg.cholesky(q) @ row / np.sqrt(q.diagonal())
        row[:] = z * np.sqrt(variance)
        q = (1 - A - B) * target + A * np.outer(z, z) + B * q
        variance = 0.05 + 0.1 * row**2 + 0.85 * variance
    return pd.DataFrame(shocks).add_prefix("gauge ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=25)
    parser.add_argument("--steps", type=int, default=10_000)
    flags = parser.parse_args()
    frame = simulated(flags.series, flags.steps)
    fit(frame.iloc[:500, :3], Spec(model="dcc"))
    began = time.process_time()
    fitted = fit(frame, Spec(model="dcc"))
    seconds = time.process_time() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{seconds:.1f} s; the whole process, {peak:.0f} MB")
    a, b = (fitted.estimates[f"dcc.{name}"] for name in "ab")
    print(
        f"a {a:.4f}, b {b:.4f}, log-likelihood {fitted.loglik:.3f}, converged: {fitted.converged}"
    )


if __name__ == "__main__":
    main()
