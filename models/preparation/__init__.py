"""New series from old ones: selections, aggregates, sums, seasonal anomalies and the SPI.

Each function takes a series on a regular time axis, with gaps as NaN, and returns one.
"""

from models.preparation.aggregation import aggregate
from models.preparation.operations import OPERATIONS, Operation
from models.preparation.recipe import Recipe
from models.preparation.seasonal import Seasonality, seasonality, standardise
from models.preparation.selection import select_months, select_period
from models.preparation.settings import Setting
from models.preparation.spi import spi
from models.preparation.steps import fill_gaps, lagged, one_step_estimate, running_sum, station_mean

__all__ = [
    "OPERATIONS",
    "Operation",
    "Recipe",
    "Seasonality",
    "Setting",
    "aggregate",
    "fill_gaps",
    "lagged",
    "one_step_estimate",
    "running_sum",
    "seasonality",
    "select_months",
    "select_period",
    "spi",
    "standardise",
    "station_mean",
]
