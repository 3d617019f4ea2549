"""From a file's bytes to its text, its rows or its series."""
