"""New series from old ones: selections, aggregates, sums, anomalies and drought indices.

Each function takes a series on a regular time axis, with gaps as NaN, and returns one.
"""

from models.series.derived.aggregation import aggregate
from models.series.derived.drought import spei, spi, ssi
from models.series.derived.operations import OPERATIONS
from models.series.derived.recipe import Recipe
from models.series.derived.seasonal import Seasonality, seasonality, standardise
from models.series.derived.settings import Operation, Setting
from models.series.derived.steps import (
    fill_gaps,
    lagged,
    one_step_estimate,
    running_sum,
    station_mean,
)
from models.series.periods import select_months, select_period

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
    "spei",
    "spi",
    "ssi",
    "standardise",
    "station_mean",
]
