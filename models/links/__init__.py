"""What a fit of several series says about their links, and how surely."""

from models.links.association import association_p_value
from models.links.band import Band, correlation_band
from models.links.drivers import DriverTest, driver_tests
from models.links.impulse import Impulse, impulse_response, largest_shocks, nearest_shock
from models.links.season import SeasonalLink, seasonal_link
from models.links.spillover import Spillover, spillovers

__all__ = [
    "Band",
    "DriverTest",
    "Impulse",
    "SeasonalLink",
    "Spillover",
    "association_p_value",
    "correlation_band",
    "driver_tests",
    "impulse_response",
    "largest_shocks",
    "nearest_shock",
    "seasonal_link",
    "spillovers",
]
