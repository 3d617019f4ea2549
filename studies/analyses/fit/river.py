"""What a model of rain or of a river has learnt, in a hydrologist's words."""

import numpy as np
import pandas as pd

from models import Fit
from models.diagnostics.findings import LEVEL, counted, p_text
from models.diagnostics.views import path_of
from models.river.learnt.response import Response
from models.river.result import RiverFit, river_fit
from models.river.suitability import knows_the_seasons
from models.series.timeaxis import STEPS_PER_YEAR
from studies.analyses.fit.sentences import amount_text, month_name, signed
from studies.workspace.series import SeriesSet

# Less than this share of the largest is "next to nothing".
_NEGLIGIBLE = 0.005
# An autocorrelation of sizes below this is too slight to call clustering, however long the record.
_SLIGHT = 0.05
# Months that differ by less than this are not worth a sentence.
_SEASON_RATIO = 1.2


def prepare(fit: Fit) -> None:
    """What it learnt takes a second to read off, and is then stored with the fit."""
    if fit.converged:
        _ = river_fit(fit).learnt


def sentences(fit: Fit, series: SeriesSet) -> list[str]:
    fit = river_fit(fit)
    first, last = (series[fit.series[i]].units for i in (0, -1))
    if not fit.model.flow:
        depth = depth_units(first, fit)
        found = [_wet_steps(fit, depth), _rainy_season(fit, depth)]
    elif fit.model.rain:
        link = _link(fit, depth_units(first, fit), last)
        found = [*link, _spread(fit, last), _dry_bed(fit), _clustering(fit)]
    else:
        found = [_spread(fit, last), _dry_bed(fit), recession_sentence(fit, last), _clustering(fit)]
    return [one for one in found if one]


def depth_units(units: str, fit: Fit) -> str:
    """Those of one step's rain: "mm/day" is "mm" in a daily record."""
    depth, _, per = units.partition("/")
    return depth.strip() if per.strip() in (fit.step, fit.step[0]) else units


def fall_text(fit: Fit, response: Response, depth: str) -> str:
    """The rain that is tried: "10 mm of rain in a day"."""
    amount, within = _plain(response.amount), f"in {_one(fit)}"
    text = f"{amount} {depth} of rain {within}" if depth else f"rain of {amount} {within}"
    return f"{text}, rather than {_plain(response.least)}," if response.least else text


def later(fit: Fit, lag: int) -> str:
    return f"{counted(lag, fit.step)} later" if lag else f"in the same {fit.step}"


def recession_sentence(fit: RiverFit, units: str) -> str:
    if (recession := fit.learnt.recession) is None:
        return ""
    curve = recession["model"]
    start = f"Once high water has begun to fall, typically from {_with(curve.iloc[0], units)}, it"
    halved = curve.index[curve <= curve.iloc[0] / 2]
    if len(halved):
        return f"{start} halves within {counted(halved[0], fit.step)} unless it rises again."
    steps, left = counted(curve.index[-1], fit.step), curve.iloc[-1] / curve.iloc[0]
    return f"{start} still has {_percent(left)} of that after {steps} without a rise."


def _link(fit: RiverFit, depth: str, units: str) -> list[str]:
    (rain, flow), response = fit.series, fit.learnt.response
    if response is None:
        return [f"Too little {rain} falls in this record to show how {flow} answers it."]
    added = response.by_lag.loc[response.lag]
    if not response.p_value < LEVEL or added.max() <= 0:
        steps = counted(len(response.by_lag) - 1, fit.step)
        return [
            f"This fit does not establish that {flow} rises within {steps} of {rain} "
            f"({p_text(response.p_value)}). Check their order, their dates and their catchment."
        ]
    if fit.nobs < STEPS_PER_YEAR[fit.step]:
        return [
            f"The river answers rain most strongly {later(fit, response.lag)}. With under a year "
            "of record, do not rely on the difference between wet and dry land."
        ]
    wet, dry = (
        _with(one, units, 2) if one > _NEGLIGIBLE * added.max() else "" for one in added.to_numpy()
    )
    fall = fall_text(fit, response, depth)
    answer = (
        f"{fall[0].upper()}{fall[1:]} adds {f'about {wet}' if wet else 'next to nothing'} to "
        f"{flow} {later(fit, response.lag)} when the land is wet, and "
        f"{dry or 'next to nothing'} when it is dry."
    )
    return [answer, _season_of_response(fit, response), _correlation(fit, response)]


def _season_of_response(fit: RiverFit, response: Response) -> str:
    if not knows_the_seasons(fit.values, fit.step):
        return ""
    path = response.per_unit.dropna()
    months = path.groupby(path.index.month).median().rename(month_name)
    most, least = months.max(), months.min()
    if most <= 0 or most < _SEASON_RATIO * least:
        return ""
    opening = f"In this record the same rain brings most flow in {months.idxmax()}"
    barren = months.index[months <= _NEGLIGIBLE * most]
    if len(barren):
        when = barren[0] if len(barren) == 1 else f"{len(barren)} months of the year"
        return f"{opening}, and next to none in {when}."
    return f"{opening}, {amount_text(most / least, 2)} times as much as in {months.idxmin()}."


def _correlation(fit: RiverFit, response: Response) -> str:
    path, added = path_of(fit, "correlation"), response.by_lag.sum(axis=1)
    subject = f"Within the same {fit.step}, the conditional correlation of rain and flow averages"
    if added[0] < added[response.lag] / 2:
        return (
            f"{subject} {signed(path.mean())}. That understates the link, since most of the "
            "river's answer comes later."
        )
    low, high = map(signed, path.quantile([0.05, 0.95]))
    return f"{subject} {signed(path.mean())}, and is mostly between {low} and {high}."


def _spread(fit: RiverFit, units: str) -> str:
    deviation = path_of(fit, "deviation", len(fit.series) - 1)[fit.scored[:, -1]]
    before = pd.Series(fit.values[:, -1], fit.index).shift()[fit.scored[:, -1]]
    low, high = before[before > 0].quantile([0.2, 0.8])
    calm, stirred = deviation[(before > 0) & (before <= low)], deviation[before >= high]
    return (
        f"The next {fit.step}'s flow is typically uncertain by {_with(stirred.median(), units, 2)} "
        f"when the river is high (from {_with(high, '', 2)} up), and by "
        f"{_with(calm.median(), units, 2)} when it is low (up to {_with(low, '', 2)}), as a "
        "standard deviation."
    )


def _dry_bed(fit: RiverFit) -> str:
    flow = pd.Series(fit.values[:, -1], fit.index).dropna()
    dry = flow == 0
    if dry.mean() < 0.01:
        return ""
    opening = f"In this record the river is dry for {_percent(dry.mean())} of {fit.step}s"
    months = dry.groupby(dry.index.month).mean().rename(month_name)
    return (
        f"{opening}: from {_percent(months.min())} in {months.idxmin()} to "
        f"{_percent(months.max())} in {months.idxmax()}."
    )


def _wet_steps(fit: RiverFit, depth: str) -> str:
    assert fit.learnt.wet_steps
    after, step = fit.learnt.wet_steps.after.dropna(), fit.step
    if len(after) < 2:
        deviation = _with(path_of(fit, "deviation").median(), depth, 2)
        return (
            f"The next {step}'s rain is typically uncertain by {deviation}, as a standard "
            "deviation."
        )
    wet, dry = after.loc["wet"], after.loc["dry"]
    return (
        f"After a wet {step} the chance of rain is {_percent(wet['chance'])}, and after a dry one "
        f"{_percent(dry['chance'])}. When it comes, it averages {_with(wet['amount'], depth, 2)} "
        f"and {_with(dry['amount'], depth, 2)} respectively."
    )


def _rainy_season(fit: RiverFit, depth: str) -> str:
    path = path_of(fit, "deviation").dropna()
    months = path.groupby(path.index.month).mean().rename(month_name)
    if not knows_the_seasons(fit.values, fit.step) or months.max() < _SEASON_RATIO * months.min():
        return ""
    return (
        f"It is hardest to foresee in {months.idxmax()}, with a standard deviation of "
        f"{_with(months.max(), depth, 2)}, against {_with(months.min(), depth, 2)} in "
        f"{months.idxmin()}."
    )


def _clustering(fit: RiverFit) -> str:
    before, left = fit.learnt.clustering[-1].loc[1, ["record", "state"]]
    noticed = max(_SLIGHT, 2 / np.sqrt(fit.nobs))
    if not before > noticed or not np.isfinite(left):
        return ""
    known = "the rain and " * (len(fit.series) > 1) + "the river's state"
    share = "little of that is left" if left < before / 3 else "some of that is still left"
    return (
        f"Large changes of flow come in clusters (their sizes correlate at {signed(before)} from "
        f"one {fit.step} to the next). Given {known}, {share} ({signed(left)})."
    )


def _one(fit: Fit) -> str:
    return "an hour" if fit.step == "hour" else f"a {fit.step}"


def _plain(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def _with(value: float, units: str, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{amount_text(rounded, digits)} {units}".rstrip()


def _percent(share: float) -> str:
    return f"{100 * share:.{1 if 0 < share < 0.02 else 0}f} %"
