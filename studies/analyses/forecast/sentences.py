"""A forecast in words: whether to rely on it, what it says, and its track record."""

from collections.abc import Mapping

import numpy as np

from models import Fit
from models.diagnostics.findings import counted
from models.forecasting.ahead import Forecast
from models.registry import family_of
from models.series.timeaxis import label


def forecast_sentences(made: Forecast, fit: Fit, units_of: Mapping[str, str]) -> list[str]:
    """A doubt comes before all else. Rain that drives a river has no sentence of its own."""
    driving = family_of(fit.spec).driving(fit.spec)
    told = [name for name in made.series if name not in driving][:2]
    opening = "With the rain given, for" if any(made.given.values()) else "For"
    sentences = [doubt(made, fit)] * made.doubted
    for name in told:
        i = made.series.index(name)
        first, last = _ends(made, fit, fit.spec.each("lag")[i])
        low, middle, high = (
            [_number(value) for value in made.quantile(level)[[0, -1], i]]
            for level in (0.025, 0.5, 0.975)
        )
        units = f" {units_of.get(name, '')}".rstrip()
        sentence = (
            f"{opening} {first}, the median forecast of {name} is {middle[0]}{units}, with a 95 % "
            f"band from {low[0]} to {high[0]}"
        )
        if high[0] == low[0] == "0":
            sentence = f"{opening} {first}, {name} is 0, or dry, with a chance of over 97 %"
        later = f"; for {last} it is {middle[1]}{units} ({low[1]} to {high[1]})"
        if high[1] == low[1] == "0":
            later = (
                f"; for {last} it is as surely 0" if high[0] == "0" else f"; by {last} it is dry"
            )
        sentences.append(f"{sentence}{later * (len(made.index) > 1)}.")
    lags = dict(zip(fit.series, fit.spec.each("lag"), strict=True))
    for chance in made.chances[-1 if len(made.chances) > 2 else 0 :]:
        least = min(lags[one.series] for one in chance.thresholds)
        first, last = _ends(made, fit, least)
        event = " and ".join(
            f"{one}{f' ({counted(lead, fit.step)} earlier)' * bool(lead)}"
            for one in chance.thresholds
            for lead in [lags[one.series] - least]
        )
        together = " together" * (len(chance.thresholds) > 1)
        sentence = f"The chance of {event}{together} is {_chance(chance.at_step[0])} for {first}"
        later = f", and {_chance(chance.by_step[-1])} at least once by {last}"
        sentences.append(f"{sentence}{later * (len(made.index) > 1)}.")
    checked = told if made.long_run else []
    return [*sentences, *(_track(made, fit, name, len(told) > 1) for name in checked)]


def doubt(made: Forecast, fit: Fit) -> str:
    narrow = [(name, one) for name, one in made.tracks.items() if one.too_narrow]
    off = [(name, one) for name, one in made.long_run.items() if one.off]
    reasons = [
        f"from similar {fit.step}s in your record, its 95 % band held only {_share(track.held)} "
        f"of the outcomes of {name}, and {_share(track.above)} were above it"
        for name, track in sorted(narrow, key=lambda found: found[1].held)[:1]
    ]
    reasons += [
        f"in the long run the model's {level.statistic} of {name} is {_number(level.model)}, "
        f"where the record's is {_number(level.record)}"
        for name, level in off[:1]
    ]
    reach = "" if narrow else f" beyond the first {fit.step}s"
    return f"Do not rely on this forecast{reach}: {'; and '.join(reasons)}."


def _track(made: Forecast, fit: Fit, name: str, named: bool) -> str:
    if (track := made.tracks.get(name)) is None:
        return f"The record is too short to show how often such a band of {name} holds."
    reach = "at this range"
    if track.steps < len(made.index):
        reach = f"up to {counted(track.steps, fit.step)} ahead, as far as it can be checked"
    against = "did as well as climatology"
    if abs(track.skill) >= 0.005:
        size = _share(abs(track.skill)) if track.skill > -10 else "over ten times"
        against = f"{'beat' if track.skill > 0 else 'lost to'} climatology by {size}"
    return (
        f"From {track.cases} similar {fit.step}s in your record, this band held "
        f"{_share(track.held)} of outcomes{f' of {name}' * named} {reach}, and {against}."
    )


def _share(share: float) -> str:
    return f"{100 * share:.0f} %"


def _ends(made: Forecast, fit: Fit, lag: int) -> list[str]:
    """The first and last step ahead. A lagged series' values belong to earlier dates."""
    steps = fit.index.append(made.index)
    word = "step " * (fit.step == "step")
    return [word + label(steps[i - lag], fit.step) for i in (len(fit.index), len(steps) - 1)]


def _number(value: float) -> str:
    if 0 < abs(value) < 1e-6 or abs(value) >= 1e12:
        return f"{value:.1e}".replace("-", "−")
    text = np.format_float_positional(value + 0.0, 3, fractional=False, trim="-")
    return (f"{float(text):,.0f}" if abs(value) >= 1000 else text).replace("-", "−")


def _chance(share: float) -> str:
    if not 0.001 <= share <= 0.999:
        return "under 0.1 %" if share < 0.5 else "over 99.9 %"
    return f"{100 * share:.{0 if 0.05 <= share <= 0.95 else 1}f} %"
