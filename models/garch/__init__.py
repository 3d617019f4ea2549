"""The GARCH family: an ARIMA mean with a variance or covariance recursion."""
