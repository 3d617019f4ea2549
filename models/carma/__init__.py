"""Contemporaneous ARMA: one ARMA model for each series, tied only by shocks of the same step."""

from models.carma.checks import Checks, check_residuals, li_mcleod
from models.carma.fitting import evaluate_carma, fit_carma
from models.carma.identification import Gain, Identification, gains, identify, separate_fits
from models.carma.simulation import CarmaForecast, forecast_carma, simulate_carma

__all__ = [
    "CarmaForecast",
    "Checks",
    "Gain",
    "Identification",
    "check_residuals",
    "evaluate_carma",
    "fit_carma",
    "forecast_carma",
    "gains",
    "identify",
    "li_mcleod",
    "separate_fits",
    "simulate_carma",
]
