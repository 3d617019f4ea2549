"""What a fit is used for: forecasts, their backtest, and verification."""
