"""The seasonal ARIMA mean and seasonal variance factor, which GARCH and CARMA share."""
