"""From lines and rows to tables of named columns."""
