"""Synthetic records: drawn from any fit, held to the observed climate, and checked against it."""
