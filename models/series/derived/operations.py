"""The registry of operations: for each, its function, its settings and its words."""

import math
import re

from models.series.derived.aggregation import PERIODS, STATISTICS, aggregate
from models.series.derived.indices import INDICES
from models.series.derived.seasonal import standardise
from models.series.derived.settings import DATE_HELP, MAX_MISSING, Operation, Setting, Values
from models.series.derived.steps import fill_gaps, lagged, running_sum, station_mean
from models.series.periods import ALL_MONTHS, MONTH_NAMES, name_months, select_months, select_period
from models.series.timeaxis import Step

_ADJECTIVES = {
    "day": "daily",
    "week": "weekly",
    "month": "monthly",
    "season": "seasonal",
    "year": "annual",
    "water year": "water-year",
}
_PERIOD_NOTES = {
    "week": " Weeks run from Monday to Sunday.",
    "season": " Each season is named for the year in which it ends.",
}
_MONTHS = tuple(enumerate(MONTH_NAMES, start=1))


def _span(values: Values) -> str:
    return f"{values['start'] or 'the start'} to {values['end'] or 'the end'}"


def _summed_unit(unit: str, step: Step) -> str:
    """mm and mm/day both add up to mm; a rate such as m³/s adds up to m³/s × day."""
    if per_step := re.fullmatch(rf"(.+?)\s*(/|per )\s*({step}|{step[0]}|{step[0]}r)", unit):
        return per_step[1]
    return f"{unit} × {step}" if re.search(r"/|-1|⁻¹|^(cfs|cms|cumecs?)$", unit) else unit


def _aggregate_words(values: Values) -> str:
    season = "" if values["months"] == ALL_MONTHS else f" {name_months(values['months'])}"
    return f"{_ADJECTIVES[values['to']]}{season} {STATISTICS[values['statistic']]}"


def _describe_aggregate(source: str, values: Values) -> str:
    text = f"The {_aggregate_words(values)} of {source}."
    if values["to"] == "water year":
        first = MONTH_NAMES[values["first_month"] - 1]
        text += f" A water year starts on 1 {first} and is named for the year in which it ends."
    text += _PERIOD_NOTES.get(values["to"], "")
    if not values["max_missing"]:
        return f"{text} A {values['to']} with any step missing is a gap."
    scaled = "; other totals are scaled up to full length" if values["statistic"] == "sum" else ""
    return f"{text} A {values['to']} missing over {values['max_missing']:g} % is a gap{scaled}."


def _describe_standardise(source: str, values: Values) -> str:
    waves = f"{values['count']} annual harmonics"
    how = {
        "month": "by calendar month",
        "harmonics": f"from {waves}",
        "auto": f"by calendar month for monthly data and otherwise from {waves}",
    }[values["method"]]
    return f"{source} less its seasonal mean, over its seasonal standard deviation, both {how}."


def _steps(count: int) -> str:
    return f"{count:,} step{'' if count == 1 else 's'}"


OPERATIONS: dict[str, Operation] = {
    "aggregate": Operation(
        "Aggregate",
        "One value for each day, week, month, season, year or water year.",
        aggregate,
        (
            Setting(
                "to",
                "Period",
                "choice",
                "month",
                "It must be longer than the series' own step.",
                tuple((period, period.capitalize()) for period in PERIODS),
            ),
            Setting(
                "statistic",
                "Statistic",
                "choice",
                "mean",
                "Usually the total for rain, and the mean for flow or temperature.",
                tuple((key, word.capitalize()) for key, word in STATISTICS.items()),
            ),
            MAX_MISSING,
            Setting(
                "first_month",
                "Water year starts in",
                "choice",
                10,
                "A water year is named for the year in which it ends.",
                _MONTHS,
                only_if=("to", "water year"),
            ),
            Setting(
                "months",
                "Months counted",
                "choices",
                ALL_MONTHS,
                "For a season, choose its months: Dec, Jan and Feb give each winter's figure.",
                _MONTHS,
            ),
        ),
        name=lambda source, values: f"{source} {_aggregate_words(values)}",
        describe=_describe_aggregate,
        unit=lambda unit, step, values: (
            _summed_unit(unit, step) if values["statistic"] == "sum" else unit
        ),
        step=lambda step, values: PERIODS[values["to"]],
    ),
    "period": Operation(
        "Select a period",
        "The part of the record between two dates.",
        select_period,
        (
            Setting("start", "From", "date", None, DATE_HELP.format("start")),
            Setting("end", "To", "date", None, DATE_HELP.format("end")),
        ),
        name=lambda source, values: f"{source} {_span(values).replace('the ', '')}",
        describe=lambda source, values: f"{source} from {_span(values)}.",
    ),
    "season": Operation(
        "Select a season",
        "The same months of every year, such as a river's wet season.",
        select_months,
        (Setting("months", "Months", "choices", (6, 7, 8), "The others become gaps.", _MONTHS),),
        name=lambda source, values: f"{source} {name_months(values['months'])}",
        describe=lambda source, values: (
            f"{source} in {name_months(values['months'])}; the other months are gaps."
        ),
    ),
    "running_sum": Operation(
        "Running sum",
        "Each step added to those just before it.",
        running_sum,
        (Setting("steps", "Steps", "integer", 3, "How many steps each sum covers.", minimum=2),),
        name=lambda source, values: f"{source} {values['steps']}-step sum",
        describe=lambda source, values: (
            f"The sum of {source} over each step and the {_steps(values['steps'] - 1)} before it."
        ),
        unit=lambda unit, step, values: _summed_unit(unit, step),
        caution="Neighbouring sums share most of their steps, so any model seems to fit them "
        "well. Judge it on the one-step estimates, not on the R² of the sums.",
    ),
    "lag": Operation(
        "Lag",
        "The series moved later in time, to pair it with one that responds late.",
        lagged,
        (Setting("steps", "Steps", "integer", 1, "How many steps later.", minimum=1),),
        name=lambda source, values: f"{source} lag {values['steps']}",
        describe=lambda source, values: f"{source} as it was {_steps(values['steps'])} earlier.",
    ),
    "station_mean": Operation(
        "Mean of stations",
        "The plain mean of several series in the same unit.",
        station_mean,
        (
            Setting(
                "min_stations",
                "Stations required",
                "integer",
                None,
                "Empty means all. With fewer, the variance rises whenever a station is missing.",
                minimum=1,
            ),
        ),
        name=lambda source, values: f"mean of {source}",
        describe=lambda source, values: (
            f"The mean of {source}; a gap unless {values['min_stations'] or 'all'} of them "
            "have a value."
        ),
        counts=(2, math.inf),
        takes="two or more series",
    ),
    "standardise": Operation(
        "Remove the seasons",
        "Departures from the seasonal mean, in seasonal standard deviations.",
        standardise,
        (
            Setting(
                "method",
                "Seasons",
                "choice",
                "auto",
                "Months suit monthly data. Harmonics give daily data a cycle without jumps.",
                (("auto", "To suit the step"), ("month", "By month"), ("harmonics", "Harmonics")),
            ),
            Setting(
                "count",
                "Harmonics",
                "integer",
                3,
                "More follow a sharper season. Not used by month.",
                minimum=1,
                maximum=12,
            ),
        ),
        name=lambda source, values: f"{source} standardised",
        describe=_describe_standardise,
        unit=lambda unit, step, values: "",
    ),
    "fill": Operation(
        "Fill short gaps",
        "Interpolate across short gaps. Models do not need this: they handle gaps.",
        fill_gaps,
        (
            Setting("longest", "Longest gap", "integer", 3, "In steps.", minimum=1),
            Setting(
                "method",
                "Method",
                "choice",
                "linear",
                "A geometric curve follows a river's recession. Neither suits daily rain.",
                (("linear", "Straight line"), ("geometric", "Geometric curve")),
            ),
        ),
        name=lambda source, values: f"{source} filled",
        describe=lambda source, values: (
            f"{source} with gaps of up to {_steps(values['longest'])} filled by "
            f"{values['method']} interpolation."
        ),
        caution="Filled steps are smoother than real ones, so they lower the variance.",
    ),
    **INDICES,
}
