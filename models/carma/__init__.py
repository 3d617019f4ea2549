"""Contemporaneous ARMA: one ARMA model for each series, tied only by shocks of the same step."""

from models.carma.fitting import evaluate_carma, fit_carma
from models.carma.simulation import CarmaForecast, forecast_carma, simulate_carma

__all__ = ["CarmaForecast", "evaluate_carma", "fit_carma", "forecast_carma", "simulate_carma"]
