"""Typed cells as CSV, so that their dates, stations and codes are found as in any table."""

import csv
import io
from collections.abc import Iterable

from ingest.containers.workbooks import cell_text
from ingest.table import MAX_BYTES, ReadError


def as_csv(rows: Iterable[Iterable[object]], name: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow("" if cell is None else cell_text(cell) for cell in row)
        if text.tell() > MAX_BYTES:
            raise too_large(name)
    return text.getvalue().encode("utf-8", "replace")


def too_large(name: str) -> ReadError:
    return ReadError(
        f"{name} unpacks to more than the limit of {MAX_BYTES >> 20} MB. Keep fewer columns or a "
        "shorter period."
    )
