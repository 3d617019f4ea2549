"""False alarms and power of the tests of what a correlation follows: python benchmarks/links.py"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import signal

from models import Spec, fit
from models.estimation.cells import cells_of
from models.garch.correlation_curves import Curves
from models.garch.covariance.forward import FIXED
from models.garch.covariance.forward_loops import correlated
from models.garch.simulation.given import simulate_at
from models.links.drivers import p_value, suggested_harmonics
from models.links.season import link_by_month
from models.series.timeaxis import harmonics, step_of

RECORDS = {
    "10 years by month": pd.date_range("1981", periods=120, freq="MS"),
    "35 years by month": pd.date_range("1981", periods=420, freq="MS"),
    "10 years by day": pd.date_range("1981", periods=3652),
}
# The mean correlation, the t law's nu, DCC's a and b, and the effect of season and driver on z.
CASES = {
    "normal, 0.3": (0.3, np.inf, 0, 0, 0),
    "normal, 0.9": (0.9, np.inf, 0, 0, 0),
    "t(4), 0.8": (0.8, 4, 0, 0, 0),
    "DCC(0.05, 0.93), t(6), 0.6": (0.6, 6, 0.05, 0.93, 0),
    "an effect of 0.25, t(6), 0.8": (0.8, 6, 0, 0, 0.25),
}


def p_values(index, rho, nu, a, b, effect, generator):
    count, step = len(index), step_of(index)
    waves = harmonics(index, step, 2)
    memory = 0.8 if step == "month" else 0.99
    driver = signal.lfilter([1], [1, -memory], generator.normal(size=count))
    noise = generator.normal(size=(1, count, 2))
    if np.isfinite(nu):
        noise *= np.sqrt((nu - 2) / generator.chisquare(nu, (1, count, 1)))
    level = np.array([1, rho, 1])

    def shocks(term):
        if not effect:
            return correlated(noise, level, (1 - a - b) * level, a, b, 0.0, cells_of(2).at, FIXED)[
                0
            ][0]
        path, (first, second) = np.tanh(np.arctanh(rho) + effect * term / term.std()), noise[0].T
        return np.column_stack([first, path * first + np.sqrt(1 - path**2) * second])

    seasonal, every = shocks(waves[:, 0]), np.ones(4, dtype=bool)
    return {
        "months": link_by_month(pd.DataFrame(seasonal, index)).p_value,
        "harmonics": p_value(seasonal, waves, every),
        "driver": p_value(shocks(driver), driver[:, None], every[:1]),
        "suggested": float(not suggested_harmonics(seasonal, index, step)),
    }


def band_coverage(model, repeats):
    """Of the monthly curve, on 35 years by month with t(6) shocks, fitted under the normal law."""
    dates = pd.DataFrame(index=RECORDS["35 years by month"])
    spec = Spec(
        model=model, series=("a", "b"), mean="zero", variance="constant", correlation_harmonics=1
    )
    truth = {
        "a.omega": 1,
        "b.omega": 1,
        "cor.level[1,2]": 0.8,
        "cor.sin1[1,2]": 0.3,
        "cor.cos1[1,2]": 0,
        "nu": 6,
    }
    truth |= {"dcc.a": 0.05, "dcc.b": 0.85} if model == "dcc" else {}
    path, held = np.tanh(0.8 + 0.3 * np.sin(np.pi * np.arange(12) / 6)), []
    for seed in range(repeats):
        frame = simulate_at(replace(spec, dist="t"), truth, dates, seed)
        months = Curves(fit(frame, spec), frame, 0, 1).by_month()
        held.append(((months["lower"] < path) & (path < months["upper"])).mean())
    return 100 * np.mean(held)


def main(repeats: int) -> None:
    generator, rows = np.random.default_rng(0), {}
    for record, index in RECORDS.items():
        for name, case in CASES.items():
            found = pd.DataFrame(p_values(index, *case, generator) for _ in range(repeats))
            rows[record, name] = 100 * (found < 0.05).mean()
    print("Rejections at 5 %, in per cent", pd.DataFrame(rows).T.round(1).to_string(), sep="\n")
    for model in ("ccc", "dcc"):
        print(f"The band of {model} holds {band_coverage(model, repeats // 3):.1f} %")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
