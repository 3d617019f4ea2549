"""From JSON to rows: records, columns or values keyed by date, wherever they lie in it."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ingest.containers.as_text import too_large
from ingest.options import Log
from ingest.table import ReadError

MAX_DEPTH = 40
_MAX_CELLS = 20_000_000

Records = list[dict[str, Any]]


def is_json(content: bytes) -> bool:
    return bool(re.match(rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[{\[])', content[:2000]))


def parse_json(content: bytes, name: str) -> Any:
    """One document, or a list of those that stand one to a line."""
    text = content.decode("utf-8-sig", "replace")
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except RecursionError as error:
        raise too_deep(name) from error
    except ValueError as error:
        raise ReadError(
            f"{name} is JSON that is damaged or cut short. Download it again."
        ) from error


def too_deep(name: str) -> ReadError:
    return ReadError(f"{name} is nested more than {MAX_DEPTH} deep. Save its table as CSV.")


def json_rows(document: Any, name: str, log: Log) -> Iterator[Sequence[object]]:
    """The columns' names, and then each row."""
    records = _Walk(name, log).records(document, 0)
    names = list(dict.fromkeys(key for record in records for key in record))
    if not names:
        raise ReadError(f"{name} is JSON with no list of records or of values. Save it as CSV.")
    if len(names) * len(records) > _MAX_CELLS:
        raise too_large(name)
    yield names
    yield from ([record.get(key) for key in names] for record in records)


class _Walk:
    def __init__(self, name: str, log: Log) -> None:
        self._name, self._log = name, log

    def records(self, node: Any, depth: int) -> Records:
        """The table within a node. Empty where it holds only single values."""
        if depth > MAX_DEPTH:
            raise too_deep(self._name)
        if isinstance(node, list):
            return self._of_list(node, depth)
        if not isinstance(node, dict):
            return []
        return _keyed_by_date(node) or _of_columns(node) or self._within(node, depth)

    def _of_list(self, items: list[Any], depth: int) -> Records:
        if items and all(map(_is_flat, items)):
            named = all(isinstance(cell, str) and not cell[:1].isdigit() for cell in items[0])
            names = items[0] if named else [f"column {n + 1}" for n in range(len(items[0]))]
            return [dict(zip(map(str, names), item, strict=False)) for item in items[named:]]
        records: Records = []
        for item in items:
            own = _fields(item) if isinstance(item, dict) else {}
            inner = [] if _is_flat(item) else self.records(item, depth + 1)
            # An item is a row, unless it holds rows of its own, as a station does.
            dated = inner and len(inner[0]) > 1 and _is_dated(inner[0])
            if not (dated or (len(inner) > 1 and not _is_dated(own))):
                records += [own] * bool(own)
                continue
            labels = {key: value for key, value in own.items() if _is_label(key, value)}
            if len(inner) * len(labels) > _MAX_CELLS:
                raise too_large(self._name)
            records += [labels | one for one in inner]
        return records

    def _within(self, node: dict[str, Any], depth: int) -> Records:
        found = {key: self.records(one, depth + 1) for key, one in node.items()}
        if not (tables := {key: one for key, one in found.items() if one}):
            return []
        largest = max(tables, key=lambda key: len(tables[key]) * len(tables[key][0]))
        alike = [key for key, one in tables.items() if one[0].keys() == tables[largest][0].keys()]
        if left := [key for key, one in tables.items() if key not in alike and _is_dated(one[0])]:
            self._log.note(f"The table '{largest}' was read, and not {', '.join(left[:12])}.")
        if len(alike) > 1:
            return [{"series": key} | one for key in alike for one in tables[key]]
        # Some services give the columns' units beside them.
        units = node.get(f"{largest}_units")
        if not isinstance(units, dict):
            return tables[largest]
        measured = (key for key, value in tables[largest][0].items() if not _is_date(value))
        names = {key: f"{key} ({units[key]})" for key in measured if key in units}
        return [{names.get(k, k): v for k, v in one.items()} for one in tables[largest]]


def _keyed_by_date(node: dict[str, Any]) -> Records:
    """{"2001-01-01": 3.2, ...}, or with a record for each date, or one of those for each name."""
    if _has_dates_for_keys(node):
        return [
            {"date": date} | (_fields(one) if isinstance(one, dict) else {"value": one})
            for date, one in node.items()
        ]
    columns: dict[str, Any] = {k: one for k, one in node.items() if isinstance(one, dict | list)}
    if not all(_has_dates_for_keys(one) and _is_flat([*one.values()]) for one in columns.values()):
        return []
    rows: dict[str, dict[str, Any]] = {}
    for name in columns:
        for date, value in node[name].items():
            rows.setdefault(date, {"date": date})[name] = value
    return list(rows.values())


def _has_dates_for_keys(node: Any) -> bool:
    if not node or not isinstance(node, dict):
        return False
    if not all(
        _is_date(key) or re.fullmatch(r"\d{4}|\d{6}|\d{8,14}|-\d{9,14}", key) for key in node
    ):
        return False
    # Stations are keyed by such numbers too, but hold lists or dates of their own.
    first = next(iter(node.values()))
    held = list(first.values()) if isinstance(first, dict) else [first]
    return not any(isinstance(one, list) for one in held) and not _has_dates_for_keys(first)


def _of_columns(node: dict[str, Any]) -> Records:
    """Lists of one length, or pandas' columns: split from their rows, or keyed by row number."""
    names, rows = node.get("columns"), node.get("data")
    if _is_flat(names) and isinstance(rows, list) and all(map(_is_flat, rows)):
        records = [dict(zip(map(str, node["columns"]), row, strict=False)) for row in rows]
        if _is_flat(node.get("index")) and records and not _is_dated(records[0]):
            return [{"date": at} | one for at, one in zip(node["index"], records, strict=False)]
        return records
    columns = {
        key: list(one.values()) if isinstance(one, dict) else one
        for key, one in node.items()
        if _is_flat(one) or (isinstance(one, dict) and list(one)[:2] == ["0", "1"])
    }
    length = max(map(len, columns.values()), default=0)
    columns = {key: one for key, one in columns.items() if len(one) == length}
    others = (
        one for key, one in node.items() if key not in columns and isinstance(one, list | dict)
    )
    if length < 2 or (len(columns) < 2 and any(others)) or "coordinates" in columns:
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _fields(record: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    """A record's single values, with those of the records in it named by their path."""
    fields: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth < 3:
            prefix = "" if key == "properties" else f"{key} "  # GeoJSON
            fields |= {prefix + k: v for k, v in _fields(value, depth + 1).items()}
        elif not isinstance(value, dict | list):
            fields[key] = value
    return fields


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(one, list | dict) for one in node)


def _is_date(value: Any) -> bool:
    return isinstance(value, str) and bool(re.match(r"\d{4}-\d\d\b|\d\d?[/.]\d\d?[/.]\d{4}", value))


def _is_dated(record: dict[str, Any]) -> bool:
    return "date" in record or any(map(_is_date, record.values()))


def _is_label(key: str, value: Any) -> bool:
    """Whether a station's field says which it is, unlike its height or the day that it opened."""
    if isinstance(value, str):
        return not _is_date(value) and not _is_date(key)
    return bool(re.search(r"(?i)(id|station|site|code)$", key))
