"""What one step's rain does to the flow. It is set to an amount, and other steps keep theirs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats, Ints
from models.river.learnt.trials import Trials, even_chances, spread_over
from models.river.recursions import flow, rain
from models.river.recursions.pace import PACES

GROUNDS = ("wet", "dry")
_SHARE = 0.2
_PATHS, _AMOUNTS = 2000, 9
# An amount counts as seen on a ground once this many falls there have reached it.
_SEEN = 5
# Through time, each start has this many paths, and starts are thinned to this many steps in all.
_PATHS_EACH, _MOST_STEPS = 8, 400_000


@dataclass(frozen=True, eq=False)
class Response:
    """Flow is added by rain of `amount` in place of `least`, and most of all `lag` steps later.

    `by_lag` has the flow added on each ground. `by_amount` gives for each ground, by the amounts
    seen on it, the flow `added` at `lag` and the `chance` that the river then stands more than
    `rise` above where it was before the rain. `per_unit` is the flow added at `lag` for each unit
    of rain, by the date of the rain. `p_value` is of there being no answer to rain at any lag.
    """

    amount: float
    least: float
    lag: int
    rise: float
    by_lag: pd.DataFrame
    by_amount: dict[str, pd.DataFrame]
    per_unit: pd.Series
    p_value: float


def response_of(trials: Trials) -> Response | None:
    fit, least = trials.fit, trials.least_rain
    steps = PACES[fit.step].response + 1
    starts, fallen = trials.starts(steps), fit.values[:, 0]
    grounds = grounds_of(trials, starts)
    if min(map(len, grounds.values())) < _SEEN:
        return None
    most = {name: float(np.sort(fallen[own])[-_SEEN]) for name, own in grounds.items()}
    if min(most.values()) <= least:
        return None
    amount = _good_fall(fallen[fallen > least], least, min(most.values()))
    usual = _added(trials, spread_over(starts, _PATHS), amount, even_chances(_PATHS, steps))
    lag = int(usual.mean(axis=0).argmax())
    paths = {name: spread_over(own, _PATHS) for name, own in grounds.items()}
    chances = even_chances(_PATHS, steps)
    by_lag = {name: _added(trials, paths[name], amount, chances).mean(axis=0) for name in GROUNDS}
    rise = _marked_rise(fit.values[starts + lag, -1] - fit.values[starts - 1, -1])
    by_amount = {
        name: _by_amount(trials, paths[name], most[name], rise, chances[:, : lag + 1])
        for name in GROUNDS
    }
    per_unit = _through_time(trials, starts, amount, lag) / (amount - least)
    p_value = _p_value(trials, starts, steps)
    return Response(amount, least, lag, rise, pd.DataFrame(by_lag), by_amount, per_unit, p_value)


def grounds_of(trials: Trials, starts: Ints) -> dict[str, Ints]:
    """The wettest and the driest fifth, by the ranks of base flow and of the last weeks' rain."""
    states = trials.course.runs[-1].states[starts][:, [flow.BASE_FLOW, rain.WETNESS + 1]]
    order = np.argsort(pd.DataFrame(states).rank().sum(axis=1).to_numpy(), kind="stable")
    count = int(_SHARE * len(starts))
    return {"wet": np.sort(starts[order[::-1][:count]]), "dry": np.sort(starts[order[:count]])}


def _good_fall(wet: Floats, least: float, most: float) -> float:
    """A round amount that about one wet step in ten reaches, and no more than `most`."""
    aim = min(float(np.quantile(wet, 0.9)), most)
    rounds = np.array([1, 1.5, 2, 3, 5, 10]) * 10 ** np.floor(np.log10(aim))
    rounds = rounds[(rounds <= most) & (rounds > (least + aim) / 2)]
    return float(rounds[np.abs(np.log(rounds / aim)).argmin()]) if len(rounds) else aim


def _marked_rise(changes: Floats) -> float:
    """What a quarter of the recorded rises pass, to one digit. Any rise at all would be likelier on
    dry ground, where there is no recession to outweigh."""
    rises = changes[changes > 0]
    return float(f"{np.quantile(rises, 0.75):.0e}") if len(rises) else 0.0


def _added(trials: Trials, starts: Ints, amount: float, chances: Floats) -> Floats:
    without = trials.flows(starts, chances, trials.least_rain)
    return trials.flows(starts, chances, amount) - without


def _by_amount(
    trials: Trials, starts: Ints, most: float, rise: float, chances: Floats
) -> pd.DataFrame:
    amounts = np.interp(np.linspace(0, 1, _AMOUNTS) ** 1.5, [0, 1], [trials.least_rain, most])
    flows = np.array([trials.flows(starts, chances, amount)[:, -1] for amount in amounts])
    higher = trials.fit.values[starts - 1, -1] + rise
    columns = {"added": (flows - flows[0]).mean(axis=1), "chance": (flows > higher).mean(axis=1)}
    return pd.DataFrame(columns, amounts)


def _through_time(trials: Trials, starts: Ints, amount: float, lag: int) -> pd.Series:
    """Every start has the same few chances, so the path moves with the state alone."""
    stride = -(-len(starts) * _PATHS_EACH * (lag + 1) // _MOST_STEPS)
    kept = starts[starts % stride == 0]
    chances = np.tile(even_chances(_PATHS_EACH, lag + 1), (len(kept), 1))
    added = _added(trials, np.repeat(kept, _PATHS_EACH), amount, chances)[:, -1]
    index = trials.fit.index
    return pd.Series(added.reshape(len(kept), -1).mean(axis=1), index[kept]).reindex(
        index[::stride]
    )


def _p_value(trials: Trials, starts: Ints, steps: int) -> float:
    """The rain's residuals owe nothing to the season or the past, so their correlation with later
    changes of an unrelated flow is normal. One-sided, and multiplied by the number of lags."""
    levels = trials.part.gauge.roots(trials.fit.values[:, -1])
    changes = pd.DataFrame(levels[starts[:, None] + np.arange(steps)] - levels[starts - 1, None])
    ranks = changes.rank(pct=True)
    surprises = pd.Series(trials.fit.standardised_residuals[starts, 0])
    scores = ranks.corrwith(surprises) * np.sqrt(ranks.count())
    return float(min(steps * special.ndtr(-scores.max()), 1.0))
