"""Screening: one covariance model fitted to many pairs of series."""
