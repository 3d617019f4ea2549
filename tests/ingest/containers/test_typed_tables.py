"""JSON and Parquet, whose tables are read as any other."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from ingest import ReadError

DAYS, RAIN = ["2001-01-01", "2001-01-02", "2001-01-03"], [1.234, None, 987.0]
RECORDS = [{"date": day, "rain": rain} for day, rain in zip(DAYS, RAIN, strict=True)]
FRAME = pd.DataFrame({"rain": RAIN}, pd.to_datetime(DAYS))
POINT = {"type": "Point", "coordinates": [9.5, 50.5]}
SHAPES = {
    "records": RECORDS,
    "wrapped": {"count": 3, "links": [{"rel": "self"}], "result": {"items": RECORDS}},
    "columns": {"latitude": 50.5, "daily": {"time": DAYS, "rain": RAIN}},
    "rows": [["date", "rain"], *zip(DAYS, RAIN, strict=True)],
    "features": {"features": [{"geometry": POINT, "properties": one} for one in RECORDS]},
    "keyed": {"geometry": POINT, "parameter": {"rain": {"20010101": 1.234, "20010103": 987}}},
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "pandas, numbered": pd.DataFrame(RECORDS).to_json(),
    **{
        f"pandas, {way}": FRAME.to_json(orient=way, date_format="iso")
        for way in ("columns", "index", "split", "table")
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_of_json(shape, seen):
    given = SHAPES[shape]
    text = given if isinstance(given, str) else json.dumps(given)
    assert seen(text) == ("2001-01-01", {"rain": RAIN})


def test_json_of_several_stations_or_variables(seen):
    doubled = [one | {"rain": 2.5} for one in RECORDS]
    expected = ("2001-01-01", {"Ems": RAIN, "Aa": [2.5] * 3})
    listed = [
        {"station": name, "height": 12.5, "opened": "1950-01-01", "data": data}
        for name, data in (("Ems", RECORDS), ("Aa", doubled))
    ]
    keyed = {"Ems": dict(zip(DAYS, RAIN, strict=True)), "Aa": dict.fromkeys(DAYS, 2.5)}
    for document in (listed, keyed, {"Ems": RECORDS, "Aa": doubled}):
        assert seen(json.dumps(document)) == expected


def test_units_beside_the_columns_and_a_table_left_out(read):
    daily, units = {"time": DAYS, "rain": RAIN}, {"time": "iso8601", "rain": "mm"}
    hourly = {"time": DAYS[:2], "wind": [1, 2]}
    table = read(json.dumps({"daily": daily, "daily_units": units, "hourly": hourly}))
    assert table.units == {"rain (mm)": "mm"} and "and not hourly" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"error": "no such site"}', "no list of records"),
        (json.dumps(RECORDS)[:-9], "cut short"),
        ("[" * 100 + "]" * 100, "nested more than 40"),
        ("[" * 100_000, "nested more than 40"),
        (json.dumps([{f"k{n}": 1} for n in range(5000)]), "unpacks to more"),
    ],
    ids=range(5),
)
def test_json_that_is_refused(text, message, read):
    with pytest.raises(ReadError, match=message):
        read(text)


def parquet(**columns):
    write_parquet(Table.from_pydict(columns), buffer := io.BytesIO(), compression="snappy")
    return buffer.getvalue()


def test_parquet(seen):
    seconds = Array.from_numpy(np.array(DAYS, "datetime64[s]").astype(np.int64) * 1000 - 3_600_000)
    values = Array(RAIN, DataType.float32())
    for dates in (
        Array(DAYS, DataType.string()).cast(DataType.date32()),
        Array(DAYS, DataType.string()).cast(DataType.timestamp("ns")),
        seconds.cast(DataType.timestamp("ms", tz="UTC")).cast(
            DataType.timestamp("ms", tz="Europe/Berlin")
        ),
    ):
        content = parquet(rain=values, __index_level_0__=dates)
        assert seen(content) == ("2001-01-01", {"rain": RAIN})
    with pytest.raises(ReadError, match="damaged Parquet"):
        seen(content[:-30])


def test_parquet_that_unpacks_too_far(read):
    text = Array(["x" * 300_000], DataType.string()).take(Array.from_numpy(np.zeros(200, "u4")))
    with pytest.raises(ReadError, match="unpacks to more"):
        read(parquet(text=text))
