"""The mean of one series, its seasonal variance factor, and the search for its orders."""
