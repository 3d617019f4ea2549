"""Whether a level stays put: unit roots, trends, and what persistence alone explains."""
