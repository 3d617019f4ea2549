import numpy as np
import pandas as pd
import pytest

from ingest import Ambiguity


def column(cells, separator=";", name="q"):
    days = pd.date_range("2001-01-01", periods=len(cells)).strftime("%Y-%m-%d")
    rows = zip(["date", *days], [name, *cells], strict=True)
    return "".join(f"{day}{separator}{cell}\n" for day, cell in rows)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "1.234", "1.234.567,5"], [1.5, 1234, 1234567.5]),
        (["1.5", "1,234", "12,34,567.5"], [1.5, 1234, 1234567.5]),
        (["1 234,5", "2\u00a0000", "3'000"], [1234.5, 2000, 3000]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1.5E+02", "1.5D-01", "+.5", "−2", "3.5-"], [150, 0.15, 0.5, -2, -3.5]),
        (["12.3*", "4.1E", "e7", "2 A", "<0.1", "5 mm"], [12.3, 4.1, 7, 2, 0.1, 5]),
        (["1", "T", "Tr", "trace", "T"], [1, 0, 0, 0, 0]),
        (["1", "", "NA", "---", "Ice", "Eqp", "#DIV/0!", "inf", "M", "2"], [1, *[None] * 8, 2]),
        (["1", "-99.9", "-999", "-999999", "9999.9", "1e20", "-3"], [1, *[None] * 5, -3]),
        (["1", "-901", "-901", "2"], [1, None, None, 2]),
        (["1", "-100", "-100", "-3"], [1, -100, -100, -3]),
        (["44.300", "-999.000", "120.500"], [44.3, None, 120.5]),
        (["-80", "-99", "-105", "12"], [-80, -99, -105, 12]),
        (["-9.9", "-3.5", "2"], [-9.9, -3.5, 2]),
        (["850", "999", "700"], [850, 999, 700]),
        (["۱۲٫۵", "３"], [12.5, 3]),
    ],
)
def test_cells(cells, values, seen):
    assert seen(column(cells))[1] == {"q": values}


@pytest.mark.parametrize(
    ("cells", "separator", "point", "comma"),
    [(["1,234", "2,345"], "\t", 1234, 1.234), (["1.234", "987"], ";", 1.234, 1234)],
)
def test_asks_whether_three_digits_are_thousands(cells, separator, point, comma, read):
    text = column(cells, separator)
    with pytest.raises(Ambiguity, match=cells[0]):
        read(text)
    assert [read(text, decimal=mark).frame.q.iloc[0] for mark in ("point", "comma")] == [
        point,
        comma,
    ]


def test_asks_what_brackets_mean(seen):
    with pytest.raises(Ambiguity, match="negative"):
        seen(column(["(1.5)", "2"]))
    assert seen(column(["(1.5)", "2"]), brackets="negative")[1] == {"q": [-1.5, 2]}


def test_missing_codes_are_reported_and_can_be_overridden(read, seen):
    text = column(["1,5", "-999", "-999", "7"])
    assert "semicolons, decimal commas, 2 values of -999 read as missing" in read(text).summary
    assert seen(text, missing="7")[1] == {"q": [1.5, -999, -999, None]}


def test_codes_that_the_file_declares(seen):
    legend = "Missing values are -5\nq = rain (in 0.1 mm) (-1 for <0.05 mm)\n"
    assert seen(legend + column(["3", "-1", "-5"]))[1] == {"q": [3, 0, None]}


def test_suspect_values_stay_and_are_pointed_out(read):
    values = np.random.default_rng(0).gamma(2, 5, 200).round(2)
    values[3], values[50:58] = -1.5, 250
    table = read(column(values, name="flow"))
    assert list(table.frame.flow) == list(values)
    assert "negative" in table.notes[0] and "2001-01-04" in table.notes[0]
    assert "250, 8 times" in table.notes[1]


@pytest.mark.parametrize(
    ("head", "name"),
    [("date,Q (m3/s)", "Q (m3/s)"), ("date,Q\n,m3/s", "Q"), ("date,Q\n#,[m3/s]", "Q")],
)
def test_units(head, name, read):
    assert read(f"{head}\n2001-01-01,1\n2001-01-02,2\n").units == {name: "m3/s"}
