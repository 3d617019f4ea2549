"""What a backtest found: its forecasts, their scores, and how reliable their chances were."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.comparison import Difference, diebold_mariano
from models.errors import ModelError
from models.forecasting.thresholds import Threshold
from models.series import timeaxis

MODEL, CONSTANT, CLIMATOLOGY = "model", "constant variance", "climatology"
BANDS = (50, 80, 95)
_CHANCE_CLASSES = (0, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 1)


@dataclass(frozen=True, eq=False)
class Event:
    """By (origin, horizon): the model's chance that a threshold is passed at least once by then,
    and whether it was. Either is NaN where it is not known."""

    threshold: Threshold
    chances: Floats
    outcomes: Floats

    def reliability(self, horizon: int) -> pd.DataFrame:
        """For each class of chance: its cases, their mean chance, and the share that happened."""
        cases = self._cases(horizon)
        classes = pd.cut(cases["chance"], _CHANCE_CLASSES, include_lowest=True)
        grouped = cases.groupby(classes, observed=True)
        return grouped.mean().assign(cases=grouped.size()).reset_index(drop=True)

    def skill(self, horizon: int) -> float:
        """The share by which the Brier score is below that of always giving the event's rate."""
        cases = self._cases(horizon)
        plain = cases["happened"].var(ddof=0)
        brier = ((cases["chance"] - cases["happened"]) ** 2).mean()
        return float(1 - brier / plain) if plain > 0 else np.nan

    def _cases(self, horizon: int) -> pd.DataFrame:
        columns = {"chance": self.chances, "happened": self.outcomes}
        return pd.DataFrame({name: own[:, horizon - 1] for name, own in columns.items()}).dropna()


@dataclass(frozen=True, eq=False)
class Forecasts:
    """One forecaster's record, by (origin, horizon, series). NaN where there is nothing to score.

    `limits` leads with an axis for the median and then each of BANDS, lower before upper.
    """

    limits: Floats
    crps: Floats
    log_score: Floats
    pit: Floats


@dataclass(frozen=True, eq=False)
class Backtest:
    """`origins` are the last steps that each forecast knew; `spacing` steps lie between them.

    `quantiles` are the model's, at CRPS_LEVELS, where they were asked for.
    """

    series: tuple[str, ...]
    step: timeaxis.Step
    origins: pd.Index
    spacing: int
    observed: Floats  # (origins, horizons, k)
    forecasts: dict[str, Forecasts]
    refits: int
    notes: tuple[str, ...]
    events: tuple[Event, ...]
    quantiles: Floats | None  # (levels, origins, horizons, k)

    def table(self, position: int = 0) -> pd.DataFrame:
        """By forecaster and horizon. A log score is NaN unless every case has one."""
        rows = {}
        for name, made in self.forecasts.items():
            for h, seen in enumerate(self.observed[:, :, position].T):
                if not (known := np.isfinite(seen)).any():
                    continue
                limits = made.limits[1:, known, h, position]
                inside = (limits[::2] <= seen[known]) & (seen[known] <= limits[1::2])
                rows[name, h + 1] = {
                    "cases": int(known.sum()),
                    **{f"coverage_{b}": c for b, c in zip(BANDS, inside.mean(axis=1), strict=True)},
                    "crps": made.crps[known, h, position].mean(),
                    "log_score": made.log_score[known, h, position].mean(),
                }
        return pd.DataFrame.from_dict(rows, "index").rename_axis(["forecaster", "horizon"])

    def pit_shares(self, name: str, horizon: int, position: int = 0) -> Floats:
        """The share of outcomes in each tenth of the forecast: 0.1 each, if it is calibrated."""
        pit = self.forecasts[name].pit[:, horizon - 1, position]
        counts = np.histogram(pit[np.isfinite(pit)], bins=10, range=(0, 1))[0]
        return counts / max(counts.sum(), 1)

    def difference(self, rival: str, horizon: int, position: int = 0) -> Difference | None:
        """Diebold-Mariano on CRPS, the model first; None where there are too few cases."""
        ours, theirs = (self.forecasts[n].crps[:, horizon - 1, position] for n in (MODEL, rival))
        try:
            return diebold_mariano(ours, theirs, overlap=(horizon - 1) // self.spacing)
        except ModelError:
            return None
