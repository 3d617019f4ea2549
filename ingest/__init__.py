"""Files as hydrologists have them, read into tables of dated series."""

from ingest.joining import join
from ingest.options import ReadOptions
from ingest.reader import read_path, read_table, stations_in
from ingest.table import MAX_BYTES, Ambiguity, Choice, Decision, ReadError, Table

__all__ = [
    "MAX_BYTES",
    "Ambiguity",
    "Choice",
    "Decision",
    "ReadError",
    "ReadOptions",
    "Table",
    "join",
    "read_path",
    "read_table",
    "stations_in",
]
