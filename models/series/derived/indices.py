"""The drought indices as operations: their settings and their words."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from models.series.derived import drought
from models.series.derived.settings import DATE_HELP, MAX_MISSING, Operation, Setting, Values

_SCALE = Setting(
    "scale",
    "Months",
    "integer",
    3,
    "3 follows soil moisture; 12 follows rivers and reservoirs.",
    minimum=1,
    maximum=120,
)
_PERIOD = (
    Setting("start", "Calibrate from", "date", None, DATE_HELP.format("start")),
    Setting("end", "Calibrate to", "date", None, DATE_HELP.format("end")),
)
_ZEROS = Setting(
    "zeros",
    "Rainless totals",
    "choice",
    "classic",
    "Where most years are rainless, the classic index calls no rain wet. Centring avoids that.",
    (("classic", "Classic"), ("centred", "Centred")),
)
_NO_FLOW = replace(
    _ZEROS,
    label="Months of no flow",
    help="Where a river is dry in most years, the classic index calls that wet. Centring does not.",
)
_LAW = Setting(
    "law",
    "Law",
    "choice",
    "gamma",
    "The log-logistic law follows very skewed flows better.",
    tuple((law, law.capitalize()) for law in drought.LAWS),
)


def _calibration(sources: pd.DataFrame, values: Values) -> str:
    months = drought.calibration(
        sources, *(values[name] for name in ("scale", "start", "end", "max_missing"))
    )
    if months.empty:
        return "The record has no complete month in that period."
    counts = months.month.value_counts()
    years, fewest = counts.max(), counts.min()
    some = f", and only {fewest} for some months" * bool(fewest < 0.8 * years)
    words = f"Its laws are fitted to {months[0].year} to {months[-1].year} ({years} years{some})."
    if years < drought.USUAL_YEARS or (some and fewest < drought.USUAL_YEARS):
        words += f" That is few: {drought.USUAL_YEARS} are usual, so its extremes are uncertain."
    return words


def _index(
    name: str, function: Callable[..., pd.Series], law: str, about: str, *settings: Setting
) -> Operation:
    def describe(source: str, values: Values) -> str:
        source = source.replace("”, “", "” less “")
        text = f"The {values['scale']}-month {name} of {source}, with {values.get('law', law)} laws"
        if values["start"] or values["end"]:
            asked = f"{values['start'] or 'its start'} to {values['end'] or 'its end'}"
            text += f", calibrated on whatever the record holds from {asked}"
        text += "."
        if values.get("zeros") == "centred":
            text += " Totals of zero take half the probability of zero."
        if values["max_missing"]:
            text += f" Months missing up to {values['max_missing']:g} % count as whole."
        return text

    return Operation(
        f"Drought index ({name})",
        f"{about}: negative when drier than usual for the season.",
        function,
        (*settings, MAX_MISSING),
        name=lambda source, values: f"{source} {name}-{values['scale']}",
        describe=describe,
        unit=lambda unit, step, values: "",
        step=lambda step, values: "month",
        caution="Beyond a scale of one month, neighbouring values share months, so the index is "
        "autocorrelated by construction. Give it an ARMA mean.",
        calibration=_calibration,
    )


INDICES = {
    "spi": _index(
        "SPI",
        drought.spi,
        "gamma",
        "The Standardised Precipitation Index",
        _SCALE,
        *_PERIOD,
        _ZEROS,
    ),
    "ssi": _index(
        "SSI",
        drought.ssi,
        "gamma",
        "The Standardised Streamflow Index",
        replace(_SCALE, default=1, help="How many monthly mean flows each value covers."),
        *_PERIOD,
        _NO_FLOW,
        _LAW,
    ),
    "spei": replace(
        _index(
            "SPEI",
            drought.spei,
            "log-logistic",
            "The index of a water balance, from rain and then potential evaporation in one unit, "
            "or from their difference",
            _SCALE,
            *_PERIOD,
        ),
        counts=(1, 2),
        takes="rain and then potential evaporation, or one series of their difference,",
    ),
}
