"""The lines above a table are never its data or its names, but may name, date and explain it."""

import pandas as pd
import pytest

DAYS = pd.date_range("2001-01-13", periods=12)
FLOW = [n + 0.5 for n in range(12)]
RAIN = [n % 5 * 1.25 for n in range(12)]


def rows(form, days=DAYS):
    """Lines in which {d} is the day, {q} the flow and {p} the rain."""
    values = zip(days, FLOW, RAIN, strict=True)
    return "".join(form.format(d=d, q=q, p=p) + "\n" for d, q, p in values)


@pytest.mark.parametrize(
    ("head", "form"),
    [
        (":Parameters, FLOW, RAIN\n:Units, m3/s, mm/d", "{q},{p}"),
        (":Parameters,FLOW,RAIN\n:Units,m3/s,mm/d", "{q},{p},"),
        ("  :Parameters FLOW RAIN\n  :Units m3/s mm/d", "  {q} {p}"),
        (":Parameters FLOW RAIN\n:Units m3/s mm/d", "{q}, {p}"),
        (":Parameters, FLOW, RAIN\n:Units, m3/s, mm/d", "{q:8} {p:8}"),
        (":Parameters\tFLOW\tRAIN\n:Units\tm3/s\tmm/d", "\t{q}\t{p}"),
        (":Parameters FLOW RAIN\n:Units m3/s mm/d", "\t{q}\t{p}"),
        ("Columns: FLOW RAIN\nUnits: m3/s mm/d", "{q} {p}"),
        ("# columns: FLOW;RAIN\n# units: m3/s;mm/d", "{q};{p}"),
    ],
)
def test_a_keyword_before_the_names_shifts_none(head, form, read, seen):
    text = f":Gauge A\n:Latitude 45.5\n:Block\n2001-01-13 00:00:00 1.0 12\n{head}\n{rows(form)}:End"
    assert seen(text) == ("2001-01-13", {"FLOW": FLOW, "RAIN": RAIN})
    assert read(text).units == {"FLOW": "m3/s", "RAIN": "mm/d"}


@pytest.mark.parametrize(
    ("line", "step", "start"),
    [
        ("2001-01-13 00:00:00 1.0 12", "day", "2001-01-13"),
        ("  2001-01-13  00:00:00.0  1  12", "day", "2001-01-13"),
        ("2001-01-13 06:00:00 0.0416667 12", "hour", "2001-01-13 06:00"),
        ("2001-01-13 06:00:00 01:00:00 12", "hour", "2001-01-13 06:00"),
        ("13.01.2001 7", "week", "2001-01-13"),
        ("# Daily values\n# Start date: 13/01/2001", "day", "2001-01-13"),
        ("Period: 2001-01-01 to 2001-12-31", "month", "2001-01"),
        ("start = 2001-03", "month", "2001-03"),
    ],
)
def test_a_start_line_dates_the_rows(line, step, start, read, seen):
    text = f"{line}\n{rows('{q}')}"
    assert (read(text).step, seen(text)) == (step, (start, {"file": FLOW}))


def test_each_block_has_its_own_start_name_and_unit(read, seen):
    text = f":Data FLOW 7 m3/s\n2001-01-13 00:00:00 1 12\n{rows('{q}')}:End\n"
    text += f":Data RAIN mm/d\n2001-01-14 00:00:00 1 13\n{rows('{p}')}:End\n"
    assert seen(text) == ("2001-01-13", {"FLOW": [*FLOW, None], "RAIN": [None, *RAIN]})
    assert read(text).units == {"FLOW": "m3/s", "RAIN": "mm/d"}
    assert any("announces 13 rows, and there are 12" in note for note in read(text).notes)


@pytest.mark.parametrize("said", ["Exported", "Daily values from the archive, made on"])
def test_the_day_of_a_download_is_no_start(said, seen):
    assert seen(f"{said} 2024-05-01\nq\n{rows('{q}')}") == ("1", {"q": FLOW})


@pytest.mark.parametrize(
    ("head", "name", "unit"),
    [
        ("kind,name,Daily Flow\nkind,units,m3/s\nkind,period,Day\nkind,how,Mean", "file", "m3/s"),
        ("series,id,7\nseries,name,Flow\nseries,units,l/s\ndata,last,2001-01-24", "Flow", "l/s"),
        ("Parameter: Stage\nUnit: cm\nGauge zero: 12.5", "Stage", "cm"),
        ("Variable:,Stage\nUnit:,[cm]\nFormat:,2 decimals", "Stage", "cm"),
        ("Station,Alder\nLatitude,45.5\nElevation,120", "file", ""),
        ("Elevation,120", "file", ""),
        ("Date,2024-05-01", "file", ""),
        ("# Mean discharge [m3/s] at Alder\n# Area [km2] 12", "file", "m3/s"),
        ("#SYSTEM unknown\n#OPERATOR abc", "file", ""),
        ("Station: Alder", "file", ""),
    ],
)
def test_facts_name_a_lone_series(head, name, unit, read, seen):
    text = f"{head}\n" + rows("{d:%Y-%m-%d},{q}").replace("3.5", "3.5,E")
    assert seen(text) == ("2001-01-13", {name: FLOW})
    assert read(text).units.get(name, "") == unit


@pytest.mark.parametrize(
    ("head", "form", "names"),
    [
        ("Periodo da: Mensal\n\nData Medicao;A, mm;B;", "{d:%F};{q};{p};", ("A, mm", "B")),
        ("Time step: daily\n\nwhen;a;b", "{d:%F};{q};{p}", ("a", "b")),
        ("Station: Alder Bridge", "{d:%F} {q} {p}", ("column 2", "column 3")),
        ("# time series of", "{d:%F} {q} {p}", ("column 2", "column 3")),
        ("Records of Alder", "{d:%F} {q} {p}", ("column 2", "column 3")),
        ("Station,A,B\nLatitude,45.5,46.5\nElevation,120,130", "{d:%F},{q},{p}", ("A", "B")),
        ("Station:,A,B", "{d:%F},{q},{p}", ("A", "B")),
        ("unit,date,mean flow,b", "X,{d:%F},{q},{p}", ("mean flow", "b")),
        ("date,a,b\nUnits:,m3/s,deg C", "{d:%F},{q},{p}", ("a", "b")),
        ("@DATE a b", "{d:%F} {q} {p}", ("a", "b")),
        ("Record,date,a,b", "{d:%F},{q},{p}", ("a", "b")),
    ],
)
def test_the_words_of_a_fact_are_no_names(head, form, names, seen):
    expected = dict(zip(names, (FLOW, RAIN), strict=True))
    assert seen(f"{head}\n{rows(form)}") == ("2001-01-13", expected)


@pytest.mark.parametrize("separator", [";", "   "])
@pytest.mark.parametrize("clock", ["", " 00:00:00"])
@pytest.mark.parametrize("between", ["Unit: ;m\nValues:", "Area: ;12.5"])
def test_a_dated_history_is_no_data(between, clock, separator, seen):
    head = f"Datum of gauge:\n since: ;Height:\n 01.01.1960;212.35\n 15.01.2001;211.35\n{between}\n"
    text = head + rows("{d:%d.%m.%Y}" + clock + ";{q}")
    assert seen(text.replace(";", separator)) == ("2001-01-13", {"file": FLOW})


def test_a_remark_after_the_first_rows_loses_none(seen):
    text = "Station: A\n" + rows("{d:%F},{q}").replace("2001-01-15", "Note: moved\n2001-01-15")
    assert seen(text) == ("2001-01-13", {"file": FLOW})


@pytest.mark.parametrize("mark", ["*", "!", "//"])
def test_comments_that_number_the_columns_over_a_row_of_coordinates(mark, read, seen):
    legend = ["-----", " Year: 2001", " 1 station number", " 2 year", " 3 day", " 4 flow (m3 s-1)"]
    head = "".join(f"{mark}{line}\n" for line in [*legend, " 5 rain  (mm d-1)", "", "-----"])
    body = rows("   1 2001 {d.day} {q:5} {p:5}").replace(
        "   1 2001 15", "-999 2001 15     1     3\n   1 2001 15"
    )
    text = f"{head}  6.10 52.40 11.\n{body}"
    assert seen(text) == ("2001-01-13", {"flow": FLOW, "rain": RAIN})
    assert read(text).units == {"flow": "m3 s-1", "rain": "mm d-1"}


@pytest.mark.parametrize(
    ("legend", "cells", "values"),
    [
        ("S = snow\n  997 patchy\n  998 drifts", [3, 997, 998, 0], [3, None, None, 0]),
        ("S = snow:\n\n1  1 cm\n996  996 cm\n997 thin < 1 cm\n5 blanks", [5, 997, 2], [5, None, 2]),
        ("S: snow (997=patchy, 998=drifts)", [3, 997, 998, 0], [3, None, None, 0]),
        ("S = wind (360=north, 90=east, 0=calm)", [360, 90, 0, 350], [360, 90, 0, 350]),
        ("Notes\n8888: not measured\n-7 = trace", [3, 8888, -7, 5], [3, None, 0, 5]),
        ("T = heat\n  997 broken\nS = flow", [3, 997, 40, 0], [3, 997, 40, 0]),
    ],
)
def test_codes_that_the_legend_defines(legend, cells, values, seen):
    body = "".join(f"{day:%F},{cell}\n" for day, cell in zip(DAYS, cells, strict=False))
    assert seen(f"{legend}\n\ndate,S\n{body}")[1] == {"S": values}


@pytest.mark.parametrize(
    "head", ["date,q,q_source", "date,q,Source", "how: 0 = read, 25 = guessed\ndate,q,how"]
)
def test_columns_of_codes_are_no_series(head, seen):
    body = "".join(f"{day:%F},{n}.5,{n % 2 * 25}\n" for n, day in enumerate(DAYS))
    assert seen(f"{head}\n{body}")[1] == {"q": FLOW}
