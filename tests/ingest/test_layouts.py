import numpy as np
import pandas as pd
import pytest

from ingest import Ambiguity, ReadError

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
ROWS = "2001-01-01,1,4\n2001-01-02,2,5\n2001-01-03,3,6\n"


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


def years(first, offset=0):
    return "".join(line(first + n, *range(offset + 12 * n, offset + 12 * n + 12)) for n in (0, 1))


@pytest.mark.parametrize(
    "text",
    [
        'A "title\n\nExported,2024-05-01\nLatitude,45.3\n\ndate,a,b\n' + ROWS,
        "Title,,\nArea,12.5,km2\ndate,a,b\n,mm,mm\n" + ROWS + "Total,6,15\n\nSource: us, 2020\n",
        ",Readings,\ndate,a,b\n" + ROWS,
        "date,a,b,\n" + ROWS.replace("\n", ",\n\n"),
        "date,a,b\n" + ROWS.replace("2001-01-03", "# moved\ngauge moved\ndate,a,b\n2001-01-03"),
        "date,a,b\n" + ROWS.replace("2001-01-03", "Subtotal,3,9\n2001-01-03"),
        "```csv\ndate,a,b\n" + ROWS + "```\n",
        "date        a   b\n---------- --- ---\n" + ROWS.replace(",", "   "),
    ],
)
def test_text_around_the_table(text, seen):
    assert seen(text) == ("2001-01-01", {"a": [1, 2, 3], "b": [4, 5, 6]})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.5\n2.5\n-3\n", {"file": [1.5, 2.5, -3]}),
        ("q\n1.5\n\nNA\n2\n", {"q": [1.5, None, None, 2]}),
        ("q\nNA\n1,5\n2,5\n", {"q": [None, 1.5, 2.5]}),
        ("1,5\n2\n0,25\n", {"file": [1.5, 2, 0.25]}),
        ("Daily flow\n1990\n1985\n2003\n", {"Daily flow": [1990, 1985, 2003]}),
        ("a,b\n,1\n2,\n,\n3,4\n", {"a": [None, 2, None, 3], "b": [1, None, None, 4]}),
        ("a,b\n1.5,1\noops,2\n3,4\n", {"a": [1.5, None, 3], "b": [1, 2, 4]}),
        ("1.5 7\n2.5 3\n", {"column 1": [1.5, 2.5], "column 2": [7, 3]}),
        ("t,q\n1,5\n2,6\n3,4\n5,7\n", {"q": [5, 6, 4, None, 7]}),
    ],
)
def test_no_dates(text, values, seen):
    assert seen(text) == ("1", values)


def test_asks_whether_a_lone_comma_parts_columns(read):
    with pytest.raises(Ambiguity, match="one number"):
        read("12,5\n3,1\n7,4\n")


def test_blanks_in_aligned_columns_stay_in_place(seen):
    text = "Date         Rain   Mean flow\n2001-01-01    1.5        10.0\n"
    text += "2001-01-02                7.5\n2001-01-03   12.5\n"
    assert seen(text)[1] == {"Rain": [1.5, None, 12.5], "Mean flow": [10, 7.5, None]}


def test_a_separator_inside_a_number_is_refused(read):
    with pytest.raises(ReadError, match="Line 3"):
        read("date,a,b\n2001-01-01,900,4\n2001-01-02,1,200,5\n")


def test_names_stay_as_typed(read):
    names = ("<b>x</b>", "$a$", "a.b", "=1+1", "two lines")
    text = line("date", *names).replace("two lines", '"two\nlines"')
    assert read(text + "2001-01-01,1,2,3,4,5\n2001-01-02,2,3,4,5,6\n").names == names


@pytest.mark.parametrize(
    "head",
    [
        line("Year", *MONTHS),
        line("Year", *range(1, 13)),
        line("", *"JFMAMJJASOND"),
        "2001,2002\n",
        "",
    ],
)
def test_months_across(head, seen):
    assert seen(head + years(2001) + line("Mean", *range(12))) == (
        "2001-01",
        {"file": [*range(24)]},
    )


def test_stacked_tables_are_named_by_their_titles(seen):
    head = line("Year", *MONTHS)
    text = f"Basin\nUpper\n{head}{years(2001)}\nBasin\nLower\n{head}{years(2003, 50)}"
    gap = [None] * 24
    assert seen(text)[1] == {"Upper": [*range(24), *gap], "Lower": [*gap, *range(50, 74)]}


def test_stacked_tables_without_headers(seen):
    text = f"Upper\n{years(2001)}Lower\n{years(2001, 50)}"
    assert seen(text)[1] == {"Upper": [*range(24)], "Lower": [*range(50, 74)]}


def test_water_years_across(seen):
    head = line("WY", *MONTHS[9:], *MONTHS[:9])
    with pytest.raises(Ambiguity, match="January"):
        seen(head + years(2001))
    assert seen(head + years(2001), water_year="end") == ("2000-10", {"file": [*range(24)]})
    assert seen(head + line("2000-01", *range(12))) == ("2000-10", {"file": [*range(12)]})


@pytest.fixture
def daily():
    days = pd.date_range("2003-01-01", "2004-12-31")
    values = np.random.default_rng(0).gamma(2, 3, len(days)).round(1)
    return pd.DataFrame({"year": days.year, "month": days.month, "day": days.day, "q": values})


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(("down", "across"), [("month", "day"), ("day", "month")])
def test_daily_grids(down, across, header, daily, seen):
    text = daily.pivot(index=["year", down], columns=across, values="q").to_csv(header=header)
    assert seen(text) == ("2003-01-01", {"file": list(daily.q)})


def test_yearbook_pages(daily, seen):
    text = "".join(
        f"Daily flow, {year}\n"
        + rows.pivot(index="day", columns="month", values="q").to_csv(header=MONTHS)
        + line("Mean", *range(12))
        for year, rows in daily.groupby("year")
    )
    assert seen(text) == ("2003-01-01", {"file": list(daily.q)})


def test_years_across(seen):
    rows = "".join(line(month, *range(n, 60, 12)) for n, month in enumerate(MONTHS))
    assert seen(line("Month", *range(2001, 2006)) + rows) == ("2001-01", {"file": [*range(60)]})


def test_dates_across(seen):
    text = line("site", *(f"2001-01-0{n}" for n in range(1, 5))) + "A,1,2,3,4\nB,5,6,7,8\n"
    assert seen(text) == ("2001-01-01", {"A": [1, 2, 3, 4], "B": [5, 6, 7, 8]})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (
            "date,where,q\n2001-01,A,1\n2001-01,B,2\n2001-02,A,3\n2001-02,B,4\n",
            {"A": [1, 3], "B": [2, 4]},
        ),
        (
            "station,date,q\n101,2001-01,1\n101,2001-02,2\n202,2001-03,3\n202,2001-04,4\n",
            {"101": [1, 2, None, None], "202": [None, None, 3, 4]},
        ),
        (
            "site,date,p,q\nA,2001-01,1,2\nA,2001-02,3,4\nB,2001-01,5,6\nB,2001-02,7,8\n",
            {"A p": [1, 3], "A q": [2, 4], "B p": [5, 7], "B q": [6, 8]},
        ),
        (
            "site,variable,date,value\nA,p,2001-01,1\nA,q,2001-01,2\nB,p,2001-01,3\n"
            "A,p,2001-02,4\nA,q,2001-02,5\nB,p,2001-02,6\n",
            {"A p": [1, 4], "A q": [2, 5], "B p": [3, 6]},
        ),
    ],
)
def test_long_tables(text, values, seen):
    assert seen(text) == ("2001-01", values)


def test_series_side_by_side_keep_their_own_dates(seen):
    text = "date,rain,date,flow\n2001-01-01,1,2001-01-02,5\n2001-01-02,2,2001-01-03,6\n"
    text += "2001-01-03,3,,\n"
    assert seen(text) == ("2001-01-01", {"rain": [1, 2, 3], "flow": [None, 5, 6]})
