"""Forecasts of the last 30 % of real records, by models estimated once on the first 70 %.

    uv run --group peers python benchmarks/held_out.py [rivers] [rain] [seasons] [snow]

No forecast knows any value after its origin, the coming rain included.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from catchments import catchments

from models import Regressor, Spec
from models.comparison import hold_out
from models.comparison.predictive import crps
from models.forecasting.backtest import HELD_OUT_SHARE, backtest
from models.forecasting.backtest_result import CLIMATOLOGY, MODEL, Backtest
from models.series.timeaxis import label, step_of
from studies.advice.suggestions import suggest

HORIZONS, FAR = (1, 3, 7), range(30, 366)
PAIR, ALONE = (Spec(model="river", series=names) for names in (("rain", "flow"), ("flow",)))


def split(frame: pd.DataFrame) -> int:
    return int(len(frame) * (1 - HELD_OUT_SHARE))


def tested(frame: pd.DataFrame, spec: Spec, steps: int, origins: int = 500) -> Backtest:
    start = label(frame.index[split(frame)], step_of(frame.index))
    return backtest(frame, spec, steps, start, refits=1, origins=origins)


def suggested(frame: pd.DataFrame, name: str, model: str | None = None) -> Spec:
    return suggest(frame[: split(frame)], [name], model).spec


def losses(result: Backtest, horizons=HORIZONS, forecaster: str = MODEL) -> pd.DataFrame:
    """The CRPS of the last series, by origin and horizon."""
    columns = np.array(horizons) - 1
    return pd.DataFrame(result.forecasts[forecaster].crps[:, columns, -1], result.origins, horizons)


def fall(ours: pd.DataFrame, rival: pd.DataFrame) -> np.ndarray:
    """Per cent by which our CRPS is below the rival's, on the cases that both have."""
    return 100 * (1 - (ours + 0 * rival).mean() / (rival + 0 * ours).mean()).to_numpy()


def held(result: Backtest, horizons=HORIZONS, rows=slice(None)) -> np.ndarray:
    """Per cent of the last series' outcomes that the 95 % band held."""
    lower, upper = result.forecasts[MODEL].limits[-2:, :, :, -1][:, rows]
    seen = result.observed[rows, :, -1]
    inside = np.where(np.isnan(seen), np.nan, (lower <= seen) & (seen <= upper))
    return 100 * np.nanmean(inside, axis=0)[np.array(horizons) - 1]


def ranked(result: Backtest) -> np.ndarray:
    """The same by the outcomes' ranks. A band from 0 to 0 holds every dry day, however right."""
    places = result.forecasts[MODEL].pit[:, np.array(HORIZONS) - 1, -1]
    return 100 * (np.abs(places - 0.5) < 0.475).sum(axis=0) / np.isfinite(places).sum(axis=0)


class Table:
    def __init__(self, *headings: str) -> None:
        self.rows: list[tuple[np.ndarray, ...]] = []
        print("\n| Record", *headings, sep=" | ", end=" |\n")

    def add(self, name: str, *cells: np.ndarray) -> None:
        self.rows.append(cells)
        written = (", ".join(f"{value:.1f}" for value in cell) for cell in cells)
        print(f"| {name}", *written, sep=" | ", end=" |\n", flush=True)

    def close(self) -> None:
        self.add("Median", *(np.median(column, axis=0) for column in zip(*self.rows, strict=True)))


def rivers() -> None:
    """The rival is the ARMA model with constant variance that is suggested for the flow."""
    import boosted_trees

    table = Table(
        *("Fall in CRPS, with rain", "Flow only", "Boosted trees, with rain"),
        *("In the 95 % band, with rain", "Flow only", "With rain, from the highest fifth of flows"),
        "With rain, ties broken at random",
    )
    for name, frame in catchments().items():
        pair, alone = (tested(frame, spec, max(HORIZONS)) for spec in (PAIR, ALONE))
        rival = losses(tested(frame, suggested(frame, "flow", "constant"), max(HORIZONS)))
        trees = {h: boosted_trees.crps(frame, pair.origins, h) for h in HORIZONS}
        trees = pd.DataFrame(trees, pair.origins) + 0 * losses(pair)
        falls = (fall(ours, rival) for ours in (losses(pair), losses(alone), trees))
        high = (frame["flow"][pair.origins].rank(pct=True) > 0.8).to_numpy()
        table.add(name, *falls, held(pair), held(alone), held(pair, rows=high), ranked(pair))
    table.close()


def rain() -> None:
    """One day ahead, on every held-out day, against the suggested ARMA models."""
    table = Table("Fall in CRPS against constant variance, and against TGARCH")
    for name, frame in catchments().items():
        ours = next_day(frame, Spec(model="rain", series=("rain",)))
        rivals = (next_day(frame, suggested(frame, "rain", one)) for one in ("constant", "tgarch"))
        table.add(name, np.array([fall(ours, rival)[0] for rival in rivals]))
    table.close()


def seasons() -> None:
    """Against climatology: over all horizons from 30 to 365 days, then at the two ends."""
    table = Table("Fall in CRPS, with rain", "Flow only", "In the band, with rain", "Flow only")
    for name, frame in catchments().items():
        falls, bands = [], []
        for spec in (PAIR, ALONE):
            result = tested(frame, spec, FAR[-1], origins=80)
            ours, usual = (losses(result, FAR, one) for one in (MODEL, CLIMATOLOGY))
            whole = 100 * (1 - np.nansum(ours) / np.nansum(usual))
            falls.append(np.append(whole, fall(ours, usual)[[0, -1]]))
            bands.append(np.array([held(result, FAR).mean()]))
        table.add(name, *falls, *bands)
    table.close()


def snow() -> None:
    """What the day's highest temperature adds one day ahead, if it is known for that day."""
    table = Table("Fall in CRPS, all year and December to April", "The same, known a day late")
    for name, frame in catchments().items():
        if "tmax" in frame:
            plain, *warm = (
                next_day(frame, replace(PAIR, regressors=regressors))
                for regressors in ((), *((Regressor("tmax", lag, of="flow"),) for lag in (0, 1)))
            )
            table.add(name, *(fall(one, plain) for one in warm))


def next_day(frame: pd.DataFrame, spec: Spec) -> pd.DataFrame:
    fitted = hold_out(frame, spec, label(frame.index[split(frame)], "day"))
    scores = pd.Series(crps(fitted, len(spec.series) - 1), fitted.index)[split(frame) :]
    return pd.DataFrame({"all": scores, "winter": scores[scores.index.month % 12 < 5]})


if __name__ == "__main__":
    parts = {one.__name__: one for one in (rivers, rain, seasons, snow)}
    for part in sys.argv[1:] or parts:
        parts[part]()
