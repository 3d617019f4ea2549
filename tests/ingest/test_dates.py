import jdatetime
import numpy as np
import pandas as pd
import pytest

from ingest import Ambiguity, ReadError


def table(stamps, header="date;q"):
    return f"{header}\n" + "".join(f"{stamp};{n + 0.5}\n" for n, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    ("stamps", "start"),
    [
        (["31/01/1979", "01/02/1979"], "1979-01-31"),
        (["1/31/79", "2/1/79"], "1979-01-31"),
        (["31.12.99", "01.01.00"], "1999-12-31"),
        (["31-Jan-79", "01-Feb-79"], "1979-01-31"),
        (["January 31st, 1979", "February 1st, 1979"], "1979-01-31"),
        (["Wed, 31 Jan 1979", "Thu, 1 Feb 1979"], "1979-01-31"),
        (["31 de enero de 1979", "1 de febrero de 1979"], "1979-01-31"),
        (["31 janv. 1979", "1 févr. 1979"], "1979-01-31"),
        (["31JAN1979", "01FEB1979"], "1979-01-31"),
        (["31OCT1979", "01NOV1979"], "1979-10-31"),
        (["00:00:00 31/01/1979", "00:00:00 01/02/1979"], "1979-01-31"),
        (["23:00 31/01/1979", "00:00 01/02/1979"], "1979-01-31 23:00"),
        (["19790131 2300", "19790201 0000"], "1979-01-31 23:00"),
        (["19790131:0900", "19790201:0900"], "1979-01-31"),
        (["19790131/1200", "19790201/1200"], "1979-01-31"),
        (["1979-01-31 2300", "1979-02-01 0000"], "1979-01-31 23:00"),
        (["99364", "99365", "00001", "00002"], "1999-12-30"),
        (["36100", "36101", "36102"], "1998-11-01"),
        (["1979-12-00", "1980-01-00"], "1979-12"),
        (["1979年1月31日", "1979年2月1日"], "1979-01-31"),
        (["19790131", "19790201"], "1979-01-31"),
        (["31011979", "1021979"], "1979-01-31"),
        (["790131", "790201"], "1979-01-31"),
        (["1979365", "1980001"], "1979-12-31"),
        (["1979-365", "1980-001"], "1979-12-31"),
        (["28886", "28887"], "1979-01-31"),
        (["28886.375", "28887.375"], "1979-01-31"),
        (["28886.958333", "28887"], "1979-01-31 23:00"),
        (["946684800", "946771200"], "2000-01-01"),
        (["946684800000", "946771200000"], "2000-01-01"),
        (["1659-01-31", "1659-02-01"], "1659-01-31"),
        (["0850-01-31", "0850-02-01"], "0850-01-31"),
        (["1979-01-31 09:00", "1979-02-01 09:00"], "1979-01-31"),
        (["1979-01-31 24:00", "1979-02-01 24:00"], "1979-01-31"),
        (
            ["2020-03-28T00:00+01:00", "2020-03-29T00:00+01:00", "2020-03-30T00:00+02:00"],
            "2020-03-28",
        ),
        (["2020-03-28T00:00Z", "2020-03-29T00:00Z", "2020-03-29T23:00Z"], "2020-03-28"),
        (["2020-10-25 02:00+02:00", "2020-10-25 02:00+01:00"], "2020-10-25 00:00"),
        (["1/31/1979 11:00 PM", "2/1/1979 12:00 AM", "2/1/1979 1:00 AM"], "1979-01-31 23:00"),
        (["197901312300", "197902010000"], "1979-01-31 23:00"),
        (["1979-01-01", "1979-01-08", "1979-01-15"], "1979-01-01"),
        (["2020-W53", "2021-W01", "2021-W02"], "2020-12-28"),
        (["197912", "198001"], "1979-12"),
        (["1979M12", "1980M01"], "1979-12"),
        (["12/1979", "1/1980"], "1979-12"),
        (["12.1979", "01.1980"], "1979-12"),
        (["Dec-79", "Jan-80"], "1979-12"),
        (["1979.11", "1979.12", "1980.01"], "1979-11"),
        (["1979.958", "1980.042", "1980.125"], "1979-12"),
        (["1979.92", "1980.00", "1980.08"], "1979-12"),
        (["1979-01-31", "1979-02-28", "1979-03-31"], "1979-01"),
        (["1979-01-16 12:00", "1979-02-15 00:00", "1979-03-16 12:00"], "1979-01"),
        (["1979", "1980"], "1979"),
        (["1979.5", "1980.5"], "1979"),
        (["1979-80", "1980-81"], "1979"),
        (["1979-09-30", "1980-09-30"], "1979"),
        (["۱۳۷۰/۰۶/۳۱", "۱۳۷۰/۰۷/۰۱"], "1991-09-22"),
        (["1370/02/31", "1370/03/01"], "1991-05-21"),
        (["۳۱ شهریور ۱۳۷۰", "۱ مهر ۱۳۷۰"], "1991-09-22"),
        (["۱۳۷۰/۱۲", "۱۳۷۱/۰۱"], "1992-03"),
    ],
)
def test_spellings(stamps, start, seen):
    assert seen(table(stamps)) == (start, {"q": [n + 0.5 for n in range(len(stamps))]})


@pytest.mark.parametrize(
    ("header", "stamps", "start"),
    [
        ("Jahr;Monat;Tag;q", ["1979;1;31", "1979;2;1"], "1979-01-31"),
        ("day;month;year;q", ["1;Jan;1979", "2;Jan;1979"], "1979-01-01"),
        ("yy;mm;dd;q", ["99;12;31", "00;1;1"], "1999-12-31"),
        ("year;month;q", ["1979;11", ";12", "1980;1", ";2"], "1979-11"),
        ("YR;MO;DA;HR;q", ["1979;1;1;23", "1979;1;2;0"], "1979-01-01 23:00"),
        ("date;time;q", ["1979-01-01;23:00", "1979-01-02;00:00"], "1979-01-01 23:00"),
        ("Data Medicao;Hora Medicao;q", ["1979-01-01;2300", "1979-01-02;0000"], "1979-01-01 23:00"),
        ("time (days since 1950-01-01);q", ["18262.5", "18263.5"], "2000-01-01"),
        ("# time: hours since 1950-01-01 06:00\ntime;q", ["0", "1"], "1950-01-01 06:00"),
        ("# months since 1960-01-01\ntime;q", ["-0.5", "0.5"], "1959-12"),
        ("# days since 1950-01-01, 360_day\ntime;q", ["3605", "3606"], "1960-01-06"),
        ("vuosi;kk;pv;q", ["1979;1;29", "1979;1;30", "1979;1;31"], "1979-01-29"),
        ("a;b;c;q", ["29;1;1979", "30;1;1979", "31;1;1979"], "1979-01-29"),
        ("wy;month;q", ["1979-80;12", "1979-80;1", "1979-80;2"], "1979-12"),
    ],
)
def test_dates_in_several_columns(header, stamps, start, seen):
    assert seen(table(stamps, header)) == (start, {"q": [n + 0.5 for n in range(len(stamps))]})


@pytest.mark.parametrize(
    ("header", "form"),
    [
        *(("date;q", form) for form in ("{y}Q{q}", "{y}-Q{q}", "Q{q} {y}", "{q}T{y}")),
        ("year;quarter;q", "{y};{q}"),
        ("year;part;q", "{y};Q{q}"),
    ],
)
def test_quarters_stand_in_their_first_months(header, form, read):
    quarters = pd.period_range("1979Q3", periods=6, freq="Q")
    found = read(table((form.format(y=one.year, q=one.quarter) for one in quarters), header))
    assert found.names == ("q",) and "quarterly" in found.notes[0]
    assert found.frame.q.dropna().to_dict() == {
        q.start_time: n + 0.5 for n, q in enumerate(quarters)
    }


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y"])
def test_the_regular_reading_settles_the_order(pattern, read):
    months = pd.date_range("2003-01-01", periods=36, freq="MS")
    assert list(read(table(months.strftime(pattern))).frame.index) == list(months)


def test_asks_when_both_orders_are_regular(read):
    text = table(f"{n:02}/01/1979" for n in range(1, 13))
    with pytest.raises(Ambiguity) as asked:
        read(text)
    assert asked.value.option == "date_order"
    assert [read(text, date_order=order).step for order in ("dmy", "mdy")] == ["day", "month"]


def test_two_digit_years_over_more_than_a_century(seen):
    text = table(pd.date_range("1895-01-01", "2010-12-01", freq="MS").strftime("%b-%y"))
    assert seen(text)[0] == "1895-01"
    assert seen(text, century=1700)[0] == "1795-01"


def test_hijri_leap_years_leave_no_gap(read):
    days = pd.date_range("1995-01-01", "2001-01-01")
    stamps = [jdatetime.date.fromgregorian(date=day).strftime("%Y/%m/%d") for day in days.date]
    assert list(read(table(stamps)).frame.index) == list(days)


def test_asks_which_calendar(read, seen):
    text = table(["1370-01", "1370-02", "1370-03"])
    with pytest.raises(Ambiguity, match="calendar"):
        read(text)
    assert seen(text, calendar="gregorian")[0] == "1370-01"


def test_asks_how_water_years_are_named(read, seen):
    months = pd.date_range("1979-10-01", periods=24, freq="MS")
    text = table((f"{m.year + (m.month > 9)};{m.month}" for m in months), "year;month;q")
    with pytest.raises(Ambiguity, match="January"):
        read(text)
    assert seen(text, water_year="end") == ("1979-10", {"q": list(np.arange(24) + 0.5)})


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (["1979-02-28", "1979-02-30", "1979-03-01"], "Line 3: '1979-02-30'"),
        (["13/01/1979", "01/14/1979", "15/01/1979"], "Line 3"),
        (["1-Jan", "2-Jan", "3-Jan", "1-Feb", "2-Feb"], "no year"),
        (["Q1 of 79", "Q2 of 79"], "not a date"),
        (["1979-11-01", "1979-12-01", "13/01/1979", "14/01/1979"], "swapped"),
    ],
)
def test_bad_dates_are_named(stamps, message, read):
    with pytest.raises(ReadError, match=message):
        read(table(stamps))


@pytest.mark.parametrize("level", [1950, 30_000, 199_000])
def test_measurements_are_not_taken_for_dates(level, read):
    values = np.random.default_rng(1).normal(size=(200, 2)).cumsum(axis=0).round() + level
    found = read(pd.DataFrame(values, columns=["a", "b"]).to_csv(index=False))
    assert (found.step, found.names) == ("step", ("a", "b"))
