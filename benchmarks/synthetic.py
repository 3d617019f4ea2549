"""Synthetic records against the observed ones, and how often the check passes true models.

    uv run --group peers python benchmarks/synthetic.py [rivers] [gauges] [check] [speed]

The catchments are read from the folder that HYDROVOL_TEST_DATA names, and left out without it. The
statistics here are worked out apart from the product's, on calendar years.
"""

import logging
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from real_records import EXAMPLES, catchments, examples

from models import Fit, Spec, fit
from models.synthesis.synthetic import synthesise
from studies.advice.suggestions import suggest

RECORDS, TRIALS = 30, 100
TARGETS = {"mean": 5, "sd": 15, "lag-1": 10, "flood": 25, "low": 25, "zeros": 3}


def statistics(records: pd.DataFrame) -> pd.DataFrame:
    years = records.index.year
    whole = records.iloc[:, 0].groupby(years).count() > 330
    return pd.DataFrame(
        {
            "mean": records.mean(),
            "sd": records.std(),
            "lag-1": records.corrwith(records.shift()),
            "flood": records.groupby(years).max()[whole].median(),
            "low": records.rolling(7).mean().groupby(years).min()[whole].median(),
            "zeros": (records == 0).sum() / records.count(),
            "yearly sd": records.groupby(years).mean()[whole].std(),
        }
    )


def errors(records: np.ndarray, observed: pd.Series) -> dict[str, str]:
    """The median record over the observed, in per cent. A star marks a miss."""
    drawn = pd.DataFrame(records.T, observed.index).where(observed.notna(), axis=0)
    made, seen = statistics(drawn).median(), statistics(observed.to_frame()).iloc[0]
    off = 100 * (made / seen - 1).where(made != seen, 0)
    off["zeros"] = 100 * (made["zeros"] - seen["zeros"])
    row = {
        name: f"{value:+.0f}" + "*" * (abs(value) > TARGETS.get(str(name), np.inf))
        for name, value in off.items()
    }
    largest = records.max() / observed.max()
    return row | {"largest": f"{largest:.1f}" + "*" * (not 1 < largest < 10)}


def kirsch_nowak(flow: pd.Series) -> dict[str, str]:
    """It takes no gaps, so they are filled with the day's median."""
    from synhydro.pipelines import KirschNowakPipeline

    logging.disable(logging.WARNING)
    filled = flow.fillna(flow.groupby(flow.index.day_of_year).transform("median"))
    try:
        generator = KirschNowakPipeline()
        generator.fit(filled.to_frame().asfreq("D"))
        made = generator.generate(RECORDS, n_years=len(flow) // 365 + 2, seed=0)
    except (ValueError, np.linalg.LinAlgError) as error:
        return {"check": f"fails: {error}"[:50]}
    columns = [one.iloc[:, 0].to_numpy() for one in made.data_by_realization.values()]
    first = flow.index[0].day_of_year - 1
    return errors(np.array(columns)[:, first : first + len(flow)], flow)


def rivers() -> None:
    rows = {}
    for name, frame in ({"fulda": examples()["fulda"][["rain", "flow"]]} | catchments()).items():
        frame = frame.set_axis(["rain", "flow"], axis=1)
        for label, series in (("flow with rain", ("rain", "flow")), ("flow alone", ("flow",))):
            fitted = fit(frame, Spec(model="river", series=series))
            made, seen = synthesise(fitted, RECORDS, mapped=True), frame.loc[fitted.index]
            verdict = {"check": "passes" if made.passed else made.check.failures["group"].iloc[0]}
            rows[label, name] = errors(made.values[..., -1], seen["flow"]) | verdict
            if len(series) == 2:
                rows["rain", name] = errors(made.values[..., 0], seen["rain"]) | {"check": ""}
        rows["Kirsch-Nowak", name] = kirsch_nowak(seen["flow"])
    print(pd.DataFrame(rows).T.fillna("").sort_index(level=0, sort_remaining=False).to_string())


def gauges() -> None:
    """The Delaware's gauges drawn together: the worst error in their correlations, in points."""
    daily = examples()["delaware"]["1995":"2019"]
    for step, frame in (("day", daily), ("month", examples()["delaware"].resample("MS").mean())):
        for model in ("ccc", "dcc", "carma"):
            fitted = fit(frame, suggest(frame, list(frame), model).spec)
            for mapped in (False, True):
                made = synthesise(fitted, RECORDS, mapped=mapped)
                table = made.check.statistics
                link = table.loc[table["statistic"] == "Cross-correlation", "error"]
                missed = ", ".join(dict.fromkeys(made.check.failures["group"])) or "passes"
                print(
                    f"{step:6}{model:6} mapped {mapped!s:6}{link.min():+4.0f} {link.max():+4.0f}",
                    missed,
                )


def true_models() -> dict[str, Fit]:
    shipped = examples()
    monthly = (
        shipped["delaware"][["port_jervis", "flat_brook"]].resample("MS").mean()["1980":"2019"]
    )
    annual = shipped["delaware"][["trenton"]].resample("YS").mean()
    seasonal = {"transform": "log", "arima": (1, 0, 0), "harmonics": 2}
    return {
        "daily river with rain": fit(
            shipped["fulda"], Spec(model="river", series=("rain", "flow"))
        ),
        "monthly CARMA, two gauges": fit(monthly, Spec(model="carma", **seasonal)),
        "monthly AR-GARCH": fit(shipped["soi"], Spec(arima=(1, 0, 0))),
        "annual AR": fit(annual, Spec(model="constant", transform="log", arima=(1, 0, 0))),
    }


def check() -> None:
    """Each trial takes one record of the model as observed, and checks others against it."""
    for name, model in true_models().items():
        truths = synthesise(model, TRIALS, seed=TRIALS).values
        passed = [
            synthesise(replace(model, values=values), RECORDS, seed=seed).passed
            for seed, values in enumerate(truths)
        ]
        print(f"{name:28} passes {sum(passed)} of {TRIALS}", flush=True)


def speed() -> None:
    """1,000 years of the Fulda's rain and flow: the records alone, and then the whole command."""
    fitted = fit(examples()["fulda"], Spec(model="river", series=("rain", "flow")))
    synthesise(fitted, 1, 10)
    began = time.process_time()
    synthesise(fitted, 1, 365_250, mapped=True)
    print(f"mapped, drawn and checked in {time.process_time() - began:.1f} s")
    flags = ["--series", "rain", "--series", "flow", "--model", "river", "--length", "365250"]
    with tempfile.TemporaryDirectory() as folder:
        command = ["hydrovol", "synthesize", EXAMPLES / "fulda.csv", *flags, "--records", "1"]
        subprocess.run(
            [sys.executable, "-m", *command, "--out", f"{folder}/records.csv"],
            check=True,
            capture_output=True,
        )
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"the command: {used.ru_utime + used.ru_stime:.1f} s, {used.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {"rivers": rivers, "gauges": gauges, "check": check, "speed": speed}
    for part in sys.argv[1:] or parts:
        parts[part]()
