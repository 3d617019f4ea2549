"""Takes a file out of whatever holds it: to finished series, or to a table still to be read."""

from dataclasses import dataclass, replace

from ingest.containers import waterml
from ingest.containers.archives import unpacked
from ingest.containers.as_text import as_csv
from ingest.containers.json_tables import is_json, json_rows, parse_json
from ingest.containers.netcdf import is_netcdf, read_netcdf, size_limit
from ingest.containers.parquet import is_parquet, parquet_rows
from ingest.dates.steps import Record
from ingest.options import Log, ReadOptions
from ingest.table import ReadError


@dataclass(frozen=True)
class Unread:
    """A text table or a workbook, with the options that its container has settled."""

    content: bytes
    name: str
    options: ReadOptions


def open_container(
    content: bytes, name: str, options: ReadOptions, log: Log
) -> Unread | tuple[list[Record], list[str]]:
    """A format that names its own dates and series gives them, and lines that describe them."""
    if len(content) > (limit := size_limit(content)):
        raise ReadError(
            f"{name or 'The file'} is larger than the limit of {limit >> 20} MB. Keep fewer "
            "columns or a shorter period."
        )
    content, name = unpacked(content, name, options, log)
    called = name or "The file"
    if is_netcdf(content):
        return read_netcdf(content, called, options, log)
    if waterml.is_waterml(content):
        return waterml.to_records(waterml.from_xml(content, called), called, options, log)
    if is_json(content):
        document = parse_json(content, called)
        if (series := waterml.from_json(document, called)) is not None:
            return waterml.to_records(series, called, options, log)
        rows = json_rows(document, called, log)
    elif is_parquet(content):
        rows = parquet_rows(content, called, log)
    else:
        return Unread(content, name, options)
    header = 1 if options.header_row is None else options.header_row
    settled = replace(options, encoding="utf-8", separator="comma", header_row=header)
    return Unread(as_csv(rows, called), name, settled)
