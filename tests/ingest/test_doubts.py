"""A reading that makes no sense is weighed against others or asked about, and can be put right."""

import pandas as pd
import pytest

from ingest import Ambiguity, ReadError

VALUES = [n + 0.5 for n in range(48)]


def table(stamps, head="date,q"):
    return f"{head}\n" + "".join(f"{s},{v}\n" for s, v in zip(stamps, VALUES, strict=False))


def asked(read, text, **options):
    with pytest.raises(Ambiguity) as question:
        read(text, **options)
    return question.value


@pytest.mark.parametrize("first", ["1955-01-01", "1982-06-01", "2010-01-01", "2037-01-01"])
@pytest.mark.parametrize(("every", "step"), [("MS", "month"), ("ME", "month"), ("D", "day")])
def test_serials_are_not_taken_for_packed_dates(first, every, step, read):
    days = pd.date_range(first, periods=48, freq=every)
    found = read(table((days - pd.Timestamp("1899-12-30")).days))
    assert (found.step, len(found.frame), str(found.frame.index[0])[:10]) == (step, 48, first)


def test_packed_dates_are_not_taken_for_serials(seen):
    stamps = pd.date_range("2004-12-13", periods=48).strftime("%y%m%d").str.lstrip("0")
    assert seen(table(stamps)) == ("2004-12-13", {"q": VALUES})


@pytest.mark.parametrize("head", ["year,q", ",q"])
@pytest.mark.parametrize("mark", [",", ".", "\u00a0"])
def test_years_with_a_thousands_mark(mark, head, seen):
    stamps = (f'"{year:,}"'.replace(",", mark) for year in range(1970, 2018))
    assert seen(table(stamps, head)) == ("1970", {"q": VALUES})


def test_rows_scattered_over_a_century_are_asked_about(read):
    text = table([*pd.date_range("2001-01-01", periods=47).strftime("%F"), "2101-02-17"])
    question = asked(read, text)
    assert "Only 48 of the 36,572 days" in question.question
    assert read(text, **dict([question.as_it_stands])).frame.q.count() == 48


def test_a_name_too_many_is_asked_about(read, seen):
    text = "FORCING,rain,pet\n1.5,7\n2.5,3\n0.5,4\n"
    question = asked(read, text)
    assert "Line 1 has 3 names, and the rows have 2 cells" in question.question
    assert "column 2 is pet" in question.choices[1].label
    assert seen(text, align_names="right")[1] == {"rain": [1.5, 2.5, 0.5], "pet": [7, 3, 4]}
    assert read(text, align_names="left").names == ("FORCING", "rain")
    assert read(text, align_names="none").names == ("column 1", "column 2")
    spaced = text.replace(",", " ")
    assert "3 words over 2 columns" in read(spaced).notes[0]
    assert read(spaced, header_row=1, align_names="right").names == ("rain", "pet")


def test_a_name_of_two_words_is_not_shared_out(read):
    text = "Date Mean flow Rain\n2001-01-01 1.5 7\n2001-01-02 112.5 3\n2001-01-03 0.5 14\n"
    assert asked(read, text).option == "align_names"


def test_one_name_over_three_columns_of_dates(read):
    text = "Date Rain Flow\n" + "".join(f"2001 1 {n} {n}.5 {n % 4}.5\n" for n in range(1, 20))
    assert asked(read, text).option == "align_names"
    assert read(text, align_names="right").names == ("Rain", "Flow")


def test_q1_to_q4_are_quarters_or_four_flows(read):
    text = "year,Q1,Q2,Q3,Q4\n2001,1,2,3,4\n2002,5,6,7,8\n"
    assert "quarters, or four series" in asked(read, text).question
    assert read(text, layout="rows").names == ("Q1", "Q2", "Q3", "Q4")
    quarterly = read(text, layout="grid").frame.file.dropna()
    assert list(quarterly.index) == list(pd.date_range("2001", periods=8, freq="QS"))


def test_last_cells_that_are_left_off_are_noted(read):
    found = read(table(["2001-01", "2001-02"], "date,q,level"))
    assert found.names == ("q",) and "so level has no values" in found.notes[0]


def test_dates_as_names_are_asked_about(read):
    text = "time,2001-01-01,2001-01-02\n2001-02-01,1,2\n2001-02-02,3,4\n"
    assert "which is a date" in asked(read, text).question
    assert read(text, header_row=1).names == ("2001-01-01", "2001-01-02")


@pytest.mark.parametrize(
    "text",
    [
        table((f"wk{n % 52 + 1}of2001" for n in range(48)), "when,q"),
        table((f"{2001 + n // 36},{n % 36 + 1}" for n in range(48)), "a,dekad,q"),
    ],
)
def test_what_looks_like_dates_is_not_passed_over(text, read):
    assert "looks like dates" in asked(read, text).question
    assert read(text, date_columns="none").step == "step"


def test_a_start_with_no_step_is_asked_about(read, seen):
    text = "Start: 2001-01-13\nq\n" + "\n".join(map(str, VALUES))
    assert asked(read, text).option == "step"
    assert seen(text, step="month") == ("2001-01", {"q": VALUES})
    assert seen(text, first_date="1979-01-31", step="day")[0] == "1979-01-31"
    assert seen(text, date_columns="none")[0] == "1"


def test_a_few_scattered_whole_numbers_are_pointed_out(read):
    days = pd.date_range("2001-01-01", periods=40)
    text = "date,Smx\n" + "".join(f"{d:%F},{(0, 25, 35)[d.day % 3]}\n" for d in days)
    assert "may be codes" in read(text).doubts["Smx"][0]


@pytest.mark.parametrize("odd", ["Alder\u00a0Bridge", "Alder  Bridge", "ALDER BRIDGE"])
def test_one_station_in_two_spellings(odd, seen):
    text = f"date,site,q\n2001-01,{odd},1\n2001-02,Alder Bridge,2\n2001-03,Alder Bridge,3\n"
    assert seen(text)[1] == {"q": [1, 2, 3]}
    assert list(seen(text + "2001-01,Elm,4\n")[1]) == ["Alder Bridge", "Elm"]


@pytest.mark.parametrize(
    ("text", "options", "start"),
    [
        ("q\n1.5\n2.5\n", {"first_date": "1979-01-31", "step": "day"}, "1979-01-31"),
        ("q\n1.5\n2.5\n", {"first_date": "1979-01-31 23:00", "step": "hour"}, "1979-01-31 23:00"),
        ("q\n1.5\n2.5\n", {"first_date": "1979-12"}, "1979-12"),
        ("q\n1.5\n2.5\n", {"first_date": "1979"}, "1979"),
        ("date,q\nday 1,1.5\nday 2,2.5\n", {"first_date": "1979-12"}, "1979-12"),
        ("year,q\n2001,1.5\n2002,2.5\n", {"first_date": "1979-12"}, "1979-12"),
        ("date,q\n1900-01,7\n1900-02,8\n2001-01,1.5\n2001-02,2.5\n", {"first_row": 4}, "2001-01"),
        ("q\n99\n99\n1.5\n2.5\n", {"header_row": 1, "first_row": 4}, "1"),
        ("d,q\nx,y\n5,5\n2001-01,1.5\n2001-02,2.5", {"header_row": 1, "first_row": 4}, "2001-01"),
    ],
)
def test_the_user_puts_a_reading_right(text, options, start, seen):
    assert seen(text, **options) == (start, {"q": [1.5, 2.5]})


@pytest.mark.parametrize(("calendar", "last"), [("no-leap", "03-20"), ("360-day", "03-18")])
def test_rows_are_counted_through_the_months_of_a_model(calendar, last, read):
    text = "q\n" + "\n".join(map(str, VALUES))
    flow = read(text, first_date="2004-02-01", step="day", calendar=calendar).frame.q
    assert list(flow.dropna()) == VALUES and flow.index[-1] == pd.Timestamp(f"2004-{last}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"first_date": "soon", "step": "day"}, "'soon' is not a date"),
        ({"first_date": "1979-02-30", "step": "day"}, "not a date"),
        ({"first_date": "1979-01-31"}, "How far apart"),
        ({"first_date": "9999"}, "pass the year 9999"),
        ({"first_row": 0}, "counted from 1"),
        ({"first_row": 9}, "no line 9"),
        ({"first_row": 2, "header_row": 2}, "above the first line"),
    ],
)
def test_corrections_that_cannot_be(options, message, read):
    with pytest.raises(ReadError, match=message):
        read("q\n1.5\n2.5\n", **options)
