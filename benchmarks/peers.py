"""hydrovol beside other packages, on the Fulda example: time, memory, and the likelihood reached.

    uv run --group peers python benchmarks/peers.py [--only WORD] [--catchments] [--profile]

Each peer's estimates are scored by hydrovol's likelihood, so all are under one start-up rule.
Times are the least CPU time of several warm runs on one thread, with standard errors.
"""

import argparse
import statistics
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import multiarch
import multigarch
import numpy as np
import pandas as pd
import pymgarch
import scivol
from arch import arch_model
from catchments import catchments
from statsmodels.tsa import stattools
from statsmodels.tsa.arima.model import ARIMA
from threadpoolctl import threadpool_limits

from models import Spec, bds, fit
from models.estimation import race
from models.fitting import at_parameters
from models.garch import fitting
from models.garch.search import two_step

EXAMPLES = Path(__file__).parents[1] / "data"
FULDA = pd.read_csv(EXAMPLES / "fulda.csv", index_col=0, parse_dates=True)
TRENTON = pd.read_csv(EXAMPLES / "delaware.csv", index_col=0, parse_dates=True)["trenton"]
# In per cent, the scale that the peers ask for.
CHANGES = (100 * np.log(FULDA[["flow"]]).diff()).dropna()
CENTRED = CHANGES - CHANGES.mean()
PAIR = FULDA[["rain"]].join(CHANGES, how="inner")
LOG_FLOW = np.log(FULDA[["flow"]])

STAGES = {
    "scoring starts": [(race.Race, "score")],
    "climbs": [(race, "climb")],
    "checking the optimum, and errors": [
        (race, "best_optimum"),
        (two_step, "_cross_slopes"),
        (fitting, "reported"),
    ],
}

# A peer's fit gives its estimates in the order of hydrovol's parameters.
Peer = Callable[[pd.DataFrame], Any]


def with_arch(frame: pd.DataFrame, **options: Any) -> Any:
    result = arch_model(frame, rescale=False, **options).fit(disp="off")
    assert len(result.std_err)
    return result.params


def with_scivol(frame: pd.DataFrame) -> Any:
    model = scivol.GARCH(1, 1) + scivol.Normal()
    return model.fit(frame.to_numpy()[:, 0], method="qmle").params


def with_scivol_arma(frame: pd.DataFrame) -> Any:
    model = scivol.ARMA(2, 1) + scivol.GARCH(1, 1) + scivol.Normal()
    intercept, *rest = model.fit(frame.to_numpy()[:, 0], method="qmle").params
    return [intercept / (1 - sum(rest[:2])), *rest]


def with_multiarch(frame: pd.DataFrame) -> Any:
    result = multiarch.DCC(frame).fit()
    assert len(result.std_err)
    return result.params.to_numpy()[[0, 4, 1, 2, 3, 5, 6, 7, 8, 9]]


def with_multigarch(frame: pd.DataFrame) -> Any:
    result = multigarch.DCC(mean="constant").fit(frame.to_numpy())
    own = result.garch_models
    terms = [value for one in own for value in (one.omega, *one.alpha, *one.beta)]
    return [*(one.mu for one in own), *terms, result.a, result.b]


def with_pymgarch(frame: pd.DataFrame) -> Any:
    result = pymgarch.BEKK("diagonal").fit(frame)
    a, b = result.avec, result.bvec
    intercept = result.Sigma * (1 - np.outer(a, a) - np.outer(b, b))
    return [*result.mu, *intercept[np.triu_indices(2)], *a, *b]


def with_statsmodels(frame: pd.DataFrame) -> Any:
    return ARIMA(frame.to_numpy(), order=(13, 1, 4)).fit().params


@dataclass(frozen=True)
class Work:
    title: str
    frame: pd.DataFrame
    spec: Spec
    peers: dict[str, Peer]


def works() -> Iterator[Work]:
    garch = {"scivol": with_scivol, "arch": partial(with_arch, mean="Zero")}
    yield Work("GARCH(1,1)", CENTRED, Spec(mean="zero"), garch)
    yield Work("ARMA(2,1)-GARCH(1,1)", CHANGES, Spec(arima=(2, 0, 1)), {"scivol": with_scivol_arma})
    for model, theirs in (("egarch", "EGARCH"), ("pgarch", "APARCH")):
        peers = {"arch": partial(with_arch, vol=theirs, o=1)}
        yield Work(model.upper(), CHANGES, Spec(model=model), peers)
    yield Work(
        "FIGARCH", CHANGES, Spec(model="figarch"), {"arch": partial(with_arch, vol="FIGARCH")}
    )
    yield Work("CCC", PAIR, Spec(model="ccc"), {})
    dcc = {"multiarch": with_multiarch, "multigarch": with_multigarch}
    yield Work("DCC", PAIR, Spec(model="dcc"), dcc)
    yield Work("Diagonal BEKK", PAIR, Spec(model="dbekk"), {"pymgarch": with_pymgarch})
    for title, model in (("Diagonal VECH", "dvech"), ("BEKK", "bekk"), ("VECH", "vech")):
        yield Work(title, PAIR, Spec(model=model), {})
    large = {"arima": (13, 1, 4), "mean": "zero"}
    peers = {"statsmodels": with_statsmodels}
    yield Work("ARIMA(13,1,4)", LOG_FLOW, Spec(model="constant", **large), peers)
    for model in ("tgarch", "egarch", "pgarch"):
        spec = Spec(model=model, order=(3, 1), **large)
        yield Work(f"ARIMA(13,1,4)-{model.upper()}(3,1)", LOG_FLOW, spec, {})
    for years in (8, 80):
        changes = (100 * np.log(TRENTON).diff()).iloc[1 : 1 + years * 365].to_frame()
        yield Work(f"GARCH(1,1), Trenton, {years} years", changes, Spec(), {})


def measure(work: Callable[[], Any]) -> tuple[Any, float, float]:
    """The result, its time in ms, and its peak memory in MB."""
    work()
    times: list[float] = []
    while sum(times) < 1.0 and len(times) < 50:
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, 1000 * min(times), peak / 1e6


def show(title: str, package: str, ms: float, ours: float, memory: float, reached: str) -> None:
    print(
        f"{title:32} {package:12} {ms:9.1f} {ms / ours:7.2f} {memory:8.1f}  {reached}", flush=True
    )


def compare(work: Work) -> float:
    """Gives the last peer's time over hydrovol's."""
    fitted, ours, memory = measure(partial(fit, work.frame, work.spec))
    remark = "" if fitted.converged else ", not converged"
    show(work.title, "hydrovol", ours, ours, memory, f"{fitted.loglik:.2f}{remark}")
    ms = ours
    for package, peer in work.peers.items():
        estimates, ms, memory = measure(partial(peer, work.frame))
        values = dict(zip(fitted.params, estimates, strict=True))
        reached = at_parameters(work.frame, work.spec, values).loglik
        show("", package, ms, ours, memory, f"{reached:.2f}")
    return ms / ours


def compare_on_catchments() -> None:
    """Changes of log flow, with gaps closed up as arch needs, and 1 % of the mean added if dry."""
    ratios = []
    for name, frame in catchments().items():
        flow = frame["flow"] + 0.01 * frame["flow"].mean() * (frame["flow"] <= 0).any()
        changes = (100 * np.log(flow).diff()).dropna().reset_index(drop=True).to_frame()
        peers = {"arch": partial(with_arch, vol="EGARCH", o=1)}
        ratios.append(compare(Work(f"EGARCH, {name}", changes, Spec(model="egarch"), peers)))
    print(f"The median ratio is {statistics.median(ratios):.2f}")


def profile(work: Work) -> None:
    """The share of a fit's time in each stage. Nested calls count for the outermost."""
    spent, inside = dict.fromkeys(STAGES, 0.0), []

    def timed(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            inside.append(time.process_time())
            result = function(*arguments, **options)
            began = inside.pop()
            spent[stage] += 0 if inside else time.process_time() - began
            return result

        return call

    fit(work.frame, work.spec)
    with ExitStack() as stack:
        for stage, places in STAGES.items():
            for owner, name in places:
                stack.enter_context(patch.object(owner, name, timed(stage, getattr(owner, name))))
        began = time.process_time()
        for _ in range(30):
            fit(work.frame, work.spec)
        whole = time.process_time() - began
    spent["checks of input, paths and warnings"] = whole - sum(spent.values())
    print("    " + "; ".join(f"{stage} {100 * one / whole:.0f} %" for stage, one in spent.items()))


def compare_bds() -> None:
    changes = np.diff(np.log(TRENTON.to_numpy()[:11_001]))
    _, ours, memory = measure(partial(bds, changes, max_dim=5))
    show("BDS, n = 11,000", "hydrovol", ours, ours, memory, "")
    _, ms, memory = measure(partial(stattools.bds, changes, 5))
    show("", "statsmodels", ms, ours, memory, "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the rows whose title holds this")
    parser.add_argument("--catchments", action="store_true", help="EGARCH on every catchment")
    parser.add_argument("--profile", action="store_true", help="also say where the time goes")
    flags = parser.parse_args()
    warnings.simplefilter("ignore")
    scivol.settings.show_progress = False
    print(f"{'':32} {'':12} {'ms':>9} {'ratio':>7} {'MB':>8}  log-likelihood")
    with threadpool_limits(1):
        if flags.catchments:
            compare_on_catchments()
            return
        for work in works():
            if flags.only in work.title:
                compare(work)
                if flags.profile:
                    profile(work)
        if flags.only in "BDS":
            compare_bds()


if __name__ == "__main__":
    main()
