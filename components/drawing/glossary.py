"""One line on each term. Sentences and table headings point to these wherever a term appears."""

import re
from typing import Any

import dash_mantine_components as dmc
from dash import html

GLOSSARY = {
    "ACF": "Autocorrelation function: how closely a series follows its own past, lag by lag.",
    "ADF": "Augmented Dickey-Fuller test. A small p-value says that the series is stationary.",
    "AIC": "Akaike's criterion: misfit plus a charge for each parameter. Lower is better.",
    "AICc": "AIC with a heavier charge for parameters in short records. Lower is better.",
    "ARCH effect": "Large surprises follow large ones, so the variance can be predicted.",
    "ARMA": "A model of the mean: each value follows from the latest values and surprises.",
    "BDS": "A test for dependence of any kind, non-linear too. A small p-value says there is some.",
    "BEKK": "A joint model of variances and covariances that always gives a valid matrix.",
    "BIC": "Like AIC, but it charges more for each parameter. Lower is better.",
    "Box-Cox": "A power of the values, such as the square root, chosen to remove skew.",
    "CARMA": "Contemporaneous ARMA: one ARMA for each series, tied by shocks of the same step.",
    "CCC": "Constant conditional correlation: the variances move, the correlation does not.",
    "climatology": "A forecast from the values of the same season in the fitted years alone.",
    "conditional correlation": "How closely two series' surprises go together at one step.",
    "conditional covariance": "The expected product of two series' surprises, given the past.",
    "conditional variance": "The expected squared surprise at one step, given the steps before it.",
    "CRPS": "The error of a whole forecast distribution, in the series' units. Lower is better.",
    "DCC": "Dynamic conditional correlation: a GARCH for each series, and a moving correlation.",
    "Diebold-Mariano": "A test of whether one fit scores better than another beyond chance.",
    "DVECH": "Diagonal VECH: each variance and covariance follows its own GARCH equation.",
    "EGARCH": "GARCH on the logarithm of the variance. Rises and falls may act differently.",
    "Engle-Sheppard": "A test for lasting changes in a correlation. A small p-value finds some.",
    "false discovery rate": "The share of the findings that is expected to be due to chance alone.",
    "GARCH": "The variance now is a blend of the latest squared surprise and the latest variance.",
    "half-life": "The time until half of a shock's effect has faded.",
    "harmonics": "Sine waves of one year, half a year and so on, which stand for the seasons.",
    "KPSS": "A test that starts from stationarity. A small p-value says the series is not.",
    "Li-McLeod": "Ljung-Box for several series at once. A small p-value says lagged links remain.",
    "Ljung-Box": "A test of all autocorrelations up to a lag. A small p-value says some remain.",
    "log Bayes factor": "How far the record favours a change: under 1 hardly, over 3 strongly.",
    "log score": "The mean log-likelihood of a step. Higher is better.",
    "log-likelihood": "How probable the model makes the observed record. Higher is better.",
    "on a bound": "At the edge of the range that the model allows, such as a weight of exactly 0.",
    "p-value": "The chance of a result at least this extreme if there were no effect.",
    "PACF": "Partial autocorrelation: the link with one lag once the shorter lags are allowed for.",
    "persistence": "The share of a shock that is left one step later. From 1 up, it never fades.",
    "PGARCH": "Power GARCH: the power of the standard deviation is estimated, not fixed at 2.",
    "QLIKE": "How far the fitted variances miss the squared surprises. Lower is better.",
    "rank correlation": "The correlation of the values' ranks, which a few floods cannot sway.",
    "spillover": "A surprise in one series that raises the later variance of another.",
    "SPEI": "As the SPI, of rain less potential evaporation.",
    "SSI": "Standardised Streamflow Index: flow against the season's usual. Below −1 is low.",
    "SPI": "Standardised Precipitation Index: rain against the season's usual. Below −1 is dry.",
    "standard error": "How far an estimate would typically move on another record of this length.",
    "standardised residuals": "Surprises divided by their conditional standard deviation.",
    "stationary": "With a level and spread that stay the same in the long run.",
    "surprises": "Each value less what the model expected one step before. Also called shocks.",
    "TGARCH": "Threshold GARCH: falls and rises may add different amounts to the variance.",
    "Tse": "A test of whether a correlation follows the last shock. A small p-value says so.",
    "volatility": "The size of the step-to-step surprises, whichever their sign.",
}
_MEANINGS = {name.lower(): meaning for name, meaning in GLOSSARY.items()}
# Spaces at which a line must not break: those in "5 %" and "p = 0.2".
_BREAKS = re.compile(r"(?<=\d) (?=%)|(?<=\bp) (?=[=<])|(?<=\bp [=<]) ")
_TERMS = re.compile(rf"(?<![\w-])({'|'.join(map(re.escape, GLOSSARY))})(?![\w-])", re.IGNORECASE)


def term(text: str, meaning: str | None = None) -> dmc.Tooltip:
    """Text that explains itself on hover, focus or touch: from the glossary, or by `meaning`."""
    return dmc.Tooltip(
        html.Span(text, className="term", tabIndex=0),
        label=meaning or _MEANINGS[text.lower()],
        multiline=True,
        maw=320,
        withArrow=True,
        events={"hover": True, "focus": True, "touch": True},
        boxWrapperProps={"component": "span", "display": "inline"},
    )


def with_terms(text: str) -> list[Any]:
    """The text, with the first mention of each glossary term explained."""
    pieces: list[Any] = _TERMS.split(_BREAKS.sub("\u00a0", text))
    unexplained = set(_MEANINGS)
    for position in range(1, len(pieces), 2):
        if (name := pieces[position].lower()) in unexplained:
            unexplained.remove(name)
            pieces[position] = term(pieces[position])
    return [piece for piece in pieces if piece != ""]
