"""Maximum likelihood for any model: parameter layout, the search, and standard errors."""
