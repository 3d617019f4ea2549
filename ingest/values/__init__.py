"""Which columns are measurements, and what their cells mean."""
