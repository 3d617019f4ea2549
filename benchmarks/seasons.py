"""How often clustering is claimed on seasonal records, with and without true GARCH(0.1, 0.85).

    uv run python benchmarks/seasons.py [--records 100] [--only WORD] [--test]

The verdict is that of the suggestion and of Explore; `--test` adds the season-or-clustering test.
"""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import signal

from models.comparison.season import season_or_clustering
from studies.advice.suggestions import suggest_general
from studies.examples.records import FOLDER

DAYS = pd.date_range("2000-01-01", periods=3650)
HOURS = pd.date_range("2020-05-01", periods=2880, freq="h")
MONTHS = pd.date_range("1960-01-01", periods=720, freq="MS")
_DAY, _HOUR = DAYS.day_of_year.to_numpy(), HOURS.hour.to_numpy()
_SUN = np.sin(2 * np.pi * (_HOUR - 9) / 24)
# Each record's dates, standard deviation, mean and AR(1) weight.
SHAPES = {
    "wet from June to August": (DAYS, np.where(DAYS.month.isin([6, 7, 8]), 3, 1), 0, 0),
    "wet from 15 June to 20 September": (DAYS, np.where((_DAY > 165) & (_DAY < 264), 3, 1), 0, 0),
    "a month of snowmelt": (DAYS, 1 + 3 * np.exp(-(((_DAY - 110) / 15) ** 2)), 0, 0.7),
    "a smooth wave": (DAYS, np.exp(0.5 * np.sin(2 * np.pi * _DAY / 365)), 0, 0),
    "no season": (DAYS, np.ones(len(DAYS)), 0, 0),
    "hourly, a daily wave": (HOURS, 1 + 0.6 * _SUN, 5 * _SUN, 0.8),
    "hourly, stormy afternoons": (HOURS, np.where((_HOUR > 12) & (_HOUR < 19), 3, 1), _SUN, 0.5),
    "monthly, wet from June to August": (
        MONTHS,
        np.where(MONTHS.month.isin([6, 7, 8]), 3, 1),
        0,
        0,
    ),
}
SHUFFLED = "the Fulda's rain, shuffled within months"


def record(shape: str, generator: np.random.Generator, clustered: bool) -> pd.DataFrame:
    if shape == SHUFFLED:
        rain = pd.read_csv(FOLDER / "fulda.csv", index_col=0, parse_dates=True)["rain"]
        return rain.groupby(rain.index.month).transform(generator.permutation).to_frame("x")
    index, spread, mean, memory = SHAPES[shape]
    shocks, variance = generator.standard_normal(len(index)), 1.0
    for t in range(len(index) * clustered):
        shocks[t] *= variance**0.5
        variance = 0.05 + 0.1 * shocks[t] ** 2 + 0.85 * variance
    return pd.DataFrame({"x": mean + signal.lfilter([1], [1, -memory], spread * shocks)}, index)


def suggested(frame: pd.DataFrame) -> bool:
    return suggest_general(frame, ["x"]).spec.model != "constant"


def tested(frame: pd.DataFrame) -> bool:
    spec = suggest_general(frame, ["x"]).spec
    return season_or_clustering(frame, spec).clustering.rejected


def claims(
    verdict: Callable[[pd.DataFrame], bool], shape: str, clustered: bool, records: int
) -> int:
    generator = np.random.default_rng(0)
    return sum(verdict(record(shape, generator, clustered)) for _ in range(records))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100)
    parser.add_argument("--only", default="")
    parser.add_argument("--test", action="store_true")
    options = parser.parse_args()
    print(f"Claims in {options.records} records: without ARCH, with GARCH")
    for shape in (name for name in (*SHAPES, SHUFFLED) if options.only in name):
        cells = (
            ", ".join(
                str(claims(verdict, shape, clustered, options.records))
                for clustered in (False, True)[: 1 + (shape in SHAPES)]
            )
            for verdict in (suggested, tested)[: 1 + options.test]
        )
        print(f"| {shape}", *cells, sep=" | ", end=" |\n", flush=True)


if __name__ == "__main__":
    main()
