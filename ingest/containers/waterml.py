"""WaterML 1 and 2, and the USGS's JSON, which is WaterML 1 in other brackets."""

import datetime as dt
import html
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from ingest.containers.json_tables import MAX_DEPTH, too_deep
from ingest.dates.steps import Record
from ingest.options import Log, ReadOptions
from ingest.table import ReadError, check_size
from ingest.values.codes import Codes


@dataclass(frozen=True)
class Observed:
    """One variable at one site, as written. `details` tell it from others of the same name."""

    site: str
    variable: str
    details: tuple[str, ...]
    unit: str
    no_data: str
    readings: list[tuple[str, str]]


def is_waterml(content: bytes) -> bool:
    start = content[:4000].lower()
    xml = re.match(rb"(\xef\xbb\xbf)?\s*<", start) and b"<html" not in start
    return bool(xml and re.search(rb"waterml|timeseriesresponse", start))


def from_xml(content: bytes, name: str) -> list[Observed]:
    root = _parsed(content, name)
    return [*_version_1(root), *_version_2(root)]


def from_json(document: Any, name: str) -> list[Observed] | None:
    """None for JSON of any other shape."""
    value = document.get("value", document) if isinstance(document, dict) else None
    series = value.get("timeSeries") if isinstance(value, dict) else None
    if not isinstance(series, list) or not all(
        isinstance(s, dict) and "sourceInfo" in s for s in series
    ):
        return None
    try:
        return [one for each in series for one in _of_json(each)]
    except (LookupError, TypeError, AttributeError) as error:
        raise ReadError(f"{name} lacks parts of the USGS's JSON. Download it again.") from error


def to_records(
    series: list[Observed], name: str, options: ReadOptions, log: Log
) -> tuple[list[Record], list[str]]:
    """The series, and a line on each to stand for the file's first lines."""
    series = [one for one in series if one.readings]
    if not series:
        raise ReadError(
            f"{name} holds no values. Check the site and the period that you asked for."
        )
    check_size(0, len(series))
    codes, records = Codes([], options, log), []
    for one, title in zip(series, _names(series), strict=True):
        times = [_time(text, name) for text, _ in one.readings]
        moments = np.array([time.replace(tzinfo=None) for time in times], dtype="datetime64[s]")
        zones = [time.utcoffset() for time in times]
        offsets = np.array([np.nan if zone is None else zone.total_seconds() for zone in zones])
        values = np.array([_number(text) for _, text in one.readings])
        values[values == _number(one.no_data)] = np.nan
        column, counted = codes.clear(title, values)[:, None], np.arange(len(values)) + 1
        zoned = offsets if np.isfinite(offsets).any() else None
        records.append(Record([title], [one.unit], moments, column, counted, zoned))
    codes.report()
    lines = (" ".join([one.site, one.variable, *one.details, *one.readings[0]]) for one in series)
    return records, [line[:300] for line in lines][:100]


def _names(series: list[Observed]) -> list[str]:
    """By as much as tells them apart."""
    sites, kinds = {one.site for one in series}, {(one.variable, one.details) for one in series}
    names = []
    for one in series:
        twins = [details for variable, details in kinds if variable == one.variable]
        told = [text for n, text in enumerate(one.details) if len({d[n] for d in twins}) > 1]
        what = [one.variable, *told] if len(kinds) > 1 or len(sites) == 1 else []
        names.append(" ".join(filter(None, [one.site * (len(sites) > 1), *what])) or "value")
    return names


def _of_json(series: dict[str, Any]) -> Iterator[Observed]:
    variable = series["variable"]
    unit = str(variable.get("unit", {}).get("unitCode") or "")
    title = variable.get("variableName") or variable["variableCode"][0]["value"]
    statistic = (variable.get("options", {}).get("option") or [{}])[0].get("value")
    for block in series["values"]:
        method = (block.get("method") or [{}])[0].get("methodDescription")
        yield Observed(
            str(series["sourceInfo"]["siteCode"][0]["value"]),
            _without_unit(str(title), unit),
            (str(statistic or ""), str(method or "")),
            unit,
            str(variable.get("noDataValue")),
            [(str(one["dateTime"]), str(one["value"])) for one in block["value"]],
        )


def _parsed(content: bytes, name: str) -> Element:
    """With no namespaces, which differ between versions."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    depth = 0
    try:
        for event, element in iterparse(io.BytesIO(content.lstrip()), ("start", "end")):
            if (depth := depth + (1 if event == "start" else -1)) > MAX_DEPTH:
                raise too_deep(name)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException as error:
        raise ReadError(
            f"{name} defines XML entities, which are never resolved. Remove its DOCTYPE."
        ) from error
    except ReadError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise ReadError(
            f"{name} is XML that is damaged or cut short. Download it again."
        ) from error
    root: Element = element
    return root


def _version_1(root: Element) -> Iterator[Observed]:
    for series in root.iter("timeSeries"):
        unit = _text(series, "variable/unit/unitCode", "variable/unit/unitAbbreviation")
        unit = unit or _attribute(series.find("variable/units"), "unitsAbbreviation")
        title = _text(series, "variable/variableName", "variable/variableCode")
        statistic = _text(series, "variable/options/option", "variable/dataType")
        for block in series.findall("values"):
            yield Observed(
                _text(series, "sourceInfo/siteCode", "sourceInfo/siteName"),
                _without_unit(title, unit),
                (statistic, _text(block, "method/methodDescription")),
                unit,
                _text(series, "variable/noDataValue", "variable/NoDataValue"),
                [(one.get("dateTime", ""), one.text or "") for one in block.findall("value")],
            )


def _version_2(root: Element) -> Iterator[Observed]:
    holders = [*root.iter("OM_Observation")] or [root]
    for holder in holders:
        for series in holder.iter("MeasurementTimeseries"):
            points = series.findall("point/MeasurementTVP")
            statistic = _reference(series.find(".//interpolationType"))
            yield Observed(
                _reference(holder.find("featureOfInterest")),
                _reference(holder.find("observedProperty")),
                (statistic, _reference(holder.find("procedure"))),
                _attribute(series.find(".//uom"), "code", "title"),
                "",
                [(_text(one, "time"), _text(one, "value")) for one in points],
            )


def _text(element: Element, *paths: str) -> str:
    return next((text for path in paths if (text := element.findtext(path, "").strip())), "")


def _attribute(element: Element | None, *names: str) -> str:
    given = {} if element is None else {k.rpartition("}")[2]: v for k, v in element.items()}
    return next((given[name] for name in names if given.get(name)), "")


def _reference(element: Element | None) -> str:
    """What a link is called, or else the end of its address, or the name of what stands there."""
    named = _attribute(element, "title") or re.split("[/#=]", _attribute(element, "href"))[-1]
    return named or ("" if element is None else _text(element, ".//identifier", ".//name"))


def _without_unit(title: str, unit: str) -> str:
    """The USGS ends a name with its unit, escaped twice: "Streamflow, ft&#179;/s"."""
    start, _, end = html.unescape(title).rpartition(", ")
    is_unit = unit and (end == unit or re.search(r"[/°%³]|^(ft|feet|in|m|meters)$", end))
    return start if start and is_unit else html.unescape(title)


def _time(text: str, name: str) -> dt.datetime:
    try:
        return dt.datetime.fromisoformat(text.strip())
    except ValueError as error:
        raise ReadError(
            f"'{text[:40]}' in {name} is not a time. Each value needs one, as 1979-01-31T09:00."
        ) from error


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return np.nan
    return value if np.isfinite(value) else np.nan
