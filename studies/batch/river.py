"""What a model of rain or of a river has learnt, as numbers that compare between catchments."""

from models import Fit
from models.river.result import river_fit


def numbers(fit: Fit) -> dict[str, float]:
    learnt = river_fit(fit).learnt
    found: dict[str, float] = {}
    if response := learnt.response:
        added = response.by_lag.loc[response.lag]
        found |= {"response_lag": response.lag, "response_rain": response.amount - response.least}
        found |= {"response_wet": added["wet"], "response_dry": added["dry"]}
        found["response_p"] = response.p_value
    if learnt.recession is not None:
        curve = learnt.recession["model"]
        found["halving_steps"] = curve.index[curve <= curve.iloc[0] / 2].min()
    if learnt.wet_steps:
        for ground, chance in learnt.wet_steps.after["chance"].items():
            found[f"rain_after_{ground}"] = chance
    return found
