"""Whether the models hold up on real records: the examples, and the catchments of the test data.

    uv run python benchmarks/real_records.py [convergence] [held-out] [steps] [nesting]

The catchments are read from the folder that HYDROVOL_TEST_DATA names, and left out without it.
"""

import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from models import Fit, ModelError, Spec, fit
from models.comparison import compare, hold_out
from models.comparison.predictive import crps
from models.fitting import nests
from models.garch.search.series import remembering
from studies.advice.suggestions import suggest, suggest_general

EXAMPLES = Path(__file__).parents[1] / "data"
HELD_OUT_SHARE = 0.25


def read(paths: list[Path]) -> dict[str, pd.DataFrame]:
    return {path.stem: pd.read_csv(path, index_col=0, parse_dates=True) for path in paths}


def catchments() -> dict[str, pd.DataFrame]:
    folder = os.environ.get("HYDROVOL_TEST_DATA")
    found = read(sorted(Path(folder).glob("catchments/*.csv")) if folder else [])
    return {name: frame[["precip", "flow"]] for name, frame in found.items()}


def examples() -> dict[str, pd.DataFrame]:
    return read(sorted(EXAMPLES.glob("*.csv")))


def timed(frame: pd.DataFrame, spec: Spec) -> tuple[Fit, str]:
    began = time.process_time()
    fitted = fit(frame, spec)
    reason = fitted.warnings[0] if not fitted.converged else None
    outcome = "converged" if reason is None else f"{reason.code}: {reason.message[26:70]}"
    return fitted, f"{fitted.loglik:12.2f} {time.process_time() - began:5.1f} s  {outcome}"


def convergence() -> None:
    """The suggested model; and each variance model, raw and with the suggested mean and law."""
    outcomes: Counter[tuple[str, bool]] = Counter()
    for record, frame in catchments().items():
        for name in frame:
            specs = {
                "suggested": suggest(frame, [name]).spec,
                "general": suggest_general(frame, [name]).spec,
            }
            for model in ("garch", "tgarch", "egarch", "pgarch"):
                specs[f"raw {model}"] = Spec(model=model, series=(name,))
                specs[f"full {model}"] = suggest(frame, [name], model).spec
            for label, spec in specs.items():
                fitted, line = timed(frame, spec)
                assert np.isfinite(fitted.covariance).all()
                outcomes[label, fitted.converged] += 1
                print(f"{record:24} {name:7} {label:12} {line}", flush=True)
    for (label, converged), count in sorted(outcomes.items()):
        print(f"{label:12} {'converged' if converged else 'did not':10} {count}")


def held_out() -> None:
    """Log score a step on the last quarter. The GARCH suggestion sees only the first three."""
    for record, frame in (examples() | catchments()).items():
        for name in frame:
            dates = frame[name].dropna().index
            split = int(len(dates) * (1 - HELD_OUT_SHARE))
            end, start = (str(date.date()) for date in dates[split - 1 : split + 1])
            specs = {
                "suggested": replace(suggest_general(frame, [name], end=end).spec, end=None),
                "plain": Spec(series=(name,)),
            }
            fits = {label: hold_out(frame, spec, start) for label, spec in specs.items()}
            ours, plain = (row["log_score"] for row in compare(fits, start).table().values())
            gain = np.nan if ours is None or plain is None else ours - plain
            print(f"{record:24} {name:12} gain {gain:+7.3f}", flush=True)


def falls_in_crps(frame: pd.DataFrame) -> dict[str, float]:
    """Per cent, one step ahead on the last 30 %, against the GARCH suggestion for the series."""
    split = int(0.7 * len(frame))
    rain, flow = frame

    def losses(spec: Spec) -> np.ndarray:
        fitted = hold_out(frame, spec, str(frame.index[split].date()))
        scores = pd.Series(crps(fitted, len(spec.series) - 1), fitted.index)
        return scores.reindex(frame.index[split:]).to_numpy()

    rivals = {name: losses(suggest_general(frame[:split], [name]).spec) for name in frame}
    falls = {}
    for label, series in {"rain": [rain], "flow": [flow], "flow with rain": [rain, flow]}.items():
        own = losses(Spec(model="rain" if label == "rain" else "river", series=tuple(series)))
        both = np.isfinite(own + rivals[series[-1]])
        falls[label] = 100 * (1 - own[both].mean() / rivals[series[-1]][both].mean())
    return falls


def steps() -> None:
    """Whether the models of rain and rivers still beat GARCH on weekly and monthly means."""
    records = {"fulda": examples()["fulda"][["rain", "flow"]]} | catchments()
    for step, fewest in (("W", 7), ("MS", 28)):
        falls = {}
        for record, daily in records.items():
            means = daily.resample(step).mean().where(daily.resample(step).count() >= fewest)
            try:
                falls[record] = falls_in_crps(means)
            except ModelError as error:
                print(f"{record}: {error}")
        table = pd.DataFrame(falls).T
        table.loc["median"] = table.median()
        print(step, table.round(1), sep="\n", flush=True)


def pairs() -> Iterator[tuple[str, pd.DataFrame]]:
    shipped = examples()
    yield "fulda", shipped["fulda"][["rain", "flow"]]
    yield "seattle", shipped["seattle"][["tmax", "tmin"]]
    yield "soi, wichita", shipped["soi"].join(shipped["wichita"], how="inner")
    yield "delaware", shipped["delaware"][["port_jervis", "trenton"]]
    yield from catchments().items()


def nesting() -> None:
    """No model may fit worse than one that it nests, and every H_t must be positive definite."""
    options = [{"model": m} for m in ("ccc", "dcc", "adcc", "dbekk", "dvech", "bekk", "vech")]
    options += [{"model": model, "order": (2, 2)} for model in ("ccc", "dvech")]
    for record, frame in pairs():
        transform = tuple("log" if frame[name].min() > 0 else "none" for name in frame)
        fits = []
        with remembering():
            for one in options:
                fitted, line = timed(frame, Spec(transform=transform, **one))
                assert np.linalg.eigvalsh(fitted.correlation).min() > 0
                fits.append(fitted)
                print(f"{record:24} {one['model']:6} {fitted.spec.order} {line}", flush=True)
        for larger in fits:
            for smaller in fits:
                if nests(larger.spec, smaller.spec) and larger.loglik < smaller.loglik - 1e-3:
                    both = larger.converged and smaller.converged
                    print(f"  OUT OF ORDER{'' if both else ', not converged'}:", end=" ")
                    print(larger.spec.model, larger.spec.order, "<", smaller.spec.model)


if __name__ == "__main__":
    parts = {"convergence": convergence, "held-out": held_out, "steps": steps, "nesting": nesting}
    for part in sys.argv[1:] or parts:
        parts[part]()
