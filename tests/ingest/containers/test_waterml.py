"""WaterML 1 and 2, and the USGS's JSON."""

import json
from xml.etree import ElementTree

import pytest

from ingest import ReadError, read_path

READINGS = {"2001-01-01T22:00-05:00": 4, "2001-01-01T23:00-05:00": -1, "2001-01-02T00:00-05:00": 6}


def version_1(*series, doctype=""):
    values = "".join(f'<value dateTime="{at}">{value}</value>' for at, value in READINGS.items())
    body = "".join(
        f"<timeSeries><sourceInfo><siteCode>{site}</siteCode></sourceInfo><variable>"
        "<variableName>Flow, ft&amp;#179;/s</variableName><unit><unitCode>cfs</unitCode></unit>"
        f"<options><option>{statistic}</option></options><noDataValue>-1.0</noDataValue>"
        f"</variable><values>{values}</values></timeSeries>"
        for site, statistic in series
    )
    return f'{doctype}<timeSeriesResponse xmlns="urn:waterML/1.1/">{body}</timeSeriesResponse>'


def version_2():
    points = "".join(
        f"<w:point><w:MeasurementTVP><w:time>{at}</w:time><w:value>{value if value > 0 else ''}"
        "</w:value></w:MeasurementTVP></w:point>"
        for at, value in READINGS.items()
    )
    return (
        '<w:Collection xmlns:w="urn:waterml/2.0" xmlns:x="urn:xlink"><OM_Observation>'
        '<observedProperty x:href="urn:parameters/Flow"/><featureOfInterest x:title="Ems"/>'
        '<w:MeasurementTimeseries><w:defaultPointMetadata><w:uom code="cfs"/>'
        f"</w:defaultPointMetadata>{points}</w:MeasurementTimeseries></OM_Observation>"
        "</w:Collection>"
    )


def usgs_json():
    variable = {"variableName": "Flow, ft&#179;/s", "unit": {"unitCode": "cfs"}, "noDataValue": -1}
    values = [{"value": [{"dateTime": at, "value": str(value)} for at, value in READINGS.items()]}]
    series = {"sourceInfo": {"siteCode": [{"value": "01"}]}, "variable": variable, "values": values}
    return json.dumps({"value": {"timeSeries": [series]}})


@pytest.mark.parametrize("text", [version_1(("01", "Mean")), version_2(), usgs_json()], ids="12j")
def test_values_units_gaps_and_zones(text, read, seen):
    assert seen(text) == ("2001-01-02 03:00", {"Flow": [4, None, 6]})
    assert read(text).units == {"Flow": "cfs"}


def test_series_are_named_by_what_tells_them_apart(read):
    assert read(version_1(("01", "Mean"), ("02", "Mean"))).names == ("01", "02")
    assert read(version_1(("01", "Mean"), ("01", "Max"))).names == ("Flow Mean", "Flow Max")


def test_xml_that_is_refused(read, tmp_path):
    (other := tmp_path / "other").write_text("01")
    refused = [
        ("entities", version_1(("&e;", ""), doctype=f"<!DOCTYPE a [<!ENTITY e {entity}>]>"))
        for entity in ('"01"', f'SYSTEM "{other.as_uri()}"')
    ]
    refused += [
        ("nested more than", version_1(("<a>" * 50 + "</a>" * 50, ""))),
        ("cut short", version_2()[:-20]),
        ("holds no values", version_1()),
        ("other than WaterML", '<?xml version="1.0"?><a/>'),
    ]
    for message, text in refused:
        with pytest.raises(ReadError, match=message):
            read(text)


def test_the_agency_s_own_files(outside_data):
    path = outside_data / "containers" / "usgs_waterml.xml"
    values = ElementTree.parse(path).findall(".//{*}value")
    flow = read_path(path).frame["Streamflow"].dropna()
    expected = {one.get("dateTime")[:10]: float(one.text) for one in values}
    expected = {day: value for day, value in expected.items() if value != -999999}
    assert dict(zip(flow.index.strftime("%Y-%m-%d"), flow, strict=True)) == expected
    frame = read_path(path.with_name("usgs_iv.json")).frame
    assert frame.loc["2018-01-24"].to_dict() == {"03339000": 1, "05447500": 2}
