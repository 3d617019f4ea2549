"""How often the tests on several series reject a true null at the 5 % level.

    uv run python benchmarks/joint_test_size.py [--records 1000] [--fit]

The shocks are two series with a constant correlation of 0.5. With --fit they drive GARCH(1,1)
variances, and the tests run on a fitted CCC model instead of on the shocks themselves.
"""

import argparse

import numpy as np
import pandas as pd

from models import Spec, fit
from models.diagnostics import engle_sheppard, portmanteau, tse

STEPS = 1000
LAWS = ("normal", "t, 8 degrees", "t, 5 degrees", "gamma, skewness 2", "normal, seasonal")


def shocks(law: str, generator: np.random.Generator) -> np.ndarray:
    draws = generator.normal(size=(STEPS, 2))
    if law.startswith("gamma"):
        draws = generator.gamma(1, size=(STEPS, 2)) - 1
    elif law.startswith("t"):
        nu = float(law.split()[1])
        draws *= np.sqrt((nu - 2) / generator.chisquare(nu, (STEPS, 1)))
    elif law.endswith("seasonal"):
        draws *= np.exp(0.4 * np.sin(2 * np.pi * np.arange(STEPS) / 365))[:, None]
    return draws @ np.linalg.cholesky([[1, 0.5], [0.5, 1]]).T


def with_garch(z: np.ndarray) -> pd.DataFrame:
    values, variance = np.empty_like(z), np.ones(2)
    for t in range(STEPS):
        values[t] = np.sqrt(variance) * z[t]
        variance = 0.1 + 0.1 * values[t] ** 2 + 0.8 * variance
    return pd.DataFrame(values, columns=["rain", "flow"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1000)
    parser.add_argument("--fit", action="store_true")
    options = parser.parse_args()
    print(f"{'% rejected':20} Tse, Engle-Sheppard, portmanteau, portmanteau on squares")
    for law in LAWS:
        generator, rejected = np.random.default_rng(0), []
        for _ in range(options.records):
            z = shocks(law, generator)
            source = fit(with_garch(z), Spec(model="ccc")) if options.fit else z
            found = [tse(source), engle_sheppard(source)]
            found += [portmanteau(source, 10, squares=squares) for squares in (False, True)]
            rejected.append([one.rejected for one in found])
        print(f"{law:20}", *(f"{100 * rate:5.1f}" for rate in np.mean(rejected, axis=0)))


if __name__ == "__main__":
    main()
