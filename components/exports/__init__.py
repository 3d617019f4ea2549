"""Results as files: numbers, tables, zips and the report."""
