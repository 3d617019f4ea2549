"""What a fit is used for: forecasts, their backtest, synthetic records, and verification."""
