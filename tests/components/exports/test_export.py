import numpy as np
import pandas as pd
import pytest

from components.blocks import FigureBlock, Note, Row, Section, TableBlock, Tabs
from components.drawing.tables import written
from components.escape import file_name, from_figure, plain
from components.exports.numbers import numbers_of, to_csv
from components.figures.theme import new_figure
from components.figures.timeseries import Panel, band, line, stacked
from models.series.timeaxis import axis
from tests.components.flattening import flatten

FIRST = pd.Timestamp(np.datetime64("1650-01-01", "s"))


@pytest.mark.parametrize("step", ["hour", "day", "week", "month", "year", "step"])
def test_a_figure_gives_back_its_numbers_on_their_dates(step):
    index = axis(1 if step == "step" else FIRST, step, 6)
    values = np.array([1, 2, np.nan, 4, 5, 6])
    traces = [*band(index, values - 1, values + 1, "95 %"), line(index, values, "<b>x</b>")]
    numbers = numbers_of(FigureBlock("", stacked([Panel("x", traces)])))
    assert list(numbers)[1:] == ["95 %, lower", "95 %, upper", "<b>x</b>"]
    assert (numbers.iloc[:, 0].to_numpy() == index.to_numpy()).all()
    np.testing.assert_array_equal(numbers.iloc[:, 1:].T, [values - 1, values + 1, values])


def test_traces_on_different_points_give_one_row_a_point():
    figure = new_figure(
        {"type": "bar", "x": [1, 2], "y": [3, 4], "name": "a"},
        {"type": "scatter", "x": [1.5], "y": [9], "name": "b"},
        xaxis_title="Lag",
    )
    assert numbers_of(FigureBlock("", figure)).to_dict("list") == {
        "series": ["a", "a", "b"],
        "Lag": [1, 2, 1.5],
        "value": [3, 4, 9],
    }


def test_a_spreadsheet_runs_no_text_and_keeps_negative_numbers():
    frame = pd.DataFrame({"=1+1": [-1.5, 2], "name": ["@x", "-3"]}, index=["+a", "m³"])
    text = to_csv(numbers_of(TableBlock("", frame))).decode("utf-8-sig")
    assert text == ",'=1+1,name\n'+a,-1.5,'@x\nm³,2.0,-3\n"


@pytest.mark.parametrize("name", ["<b>x</b>", "$a$", "%{y}", "a &amp; b"])
def test_names_in_figures_hold_no_markup_and_can_be_read_back(name):
    assert not set(plain(name)) & set("<>$%")
    assert from_figure(plain(name)) == name


def test_file_names_are_safe_and_keep_their_letters():
    assert file_name("../Débit <b>x</b>", "=1+1") == "débit-b-x-b_1-1"
    assert file_name("वर्षा (मिमी)", "น้ำฝน", "de\u0301bit") == "वर्षा-मिमी_น้ำฝน_débit"
    assert file_name("NUL") == "nul-1"
    for letter in "a", "ф", "雨", "𠀀":
        name = file_name(letter * 300, letter * 300)
        assert len(f"{name} (1).xlsx.crdownload".encode()) < 255 and name.count(letter) >= 50


@pytest.mark.parametrize(
    ("value", "column", "text"),
    [
        (-12161.344, "", "−12,161.34"),
        (0.00012345, "", "0.0001234"),
        (0.0002, "p-value", "< 0.001"),
        (1976, "", "1976"),
        (np.nan, "", "–"),
        (np.True_, "", "yes"),
        (pd.Timestamp("2001-01-02"), "", "2001-01-02"),
    ],
)
def test_cells_are_written_for_reading(value, column, text):
    assert written(value, column) == text


def test_sections_are_unfolded_in_reading_order():
    inner = Tabs([Section("b", lambda: [Note("b")]), Section("c", lambda: [Row([Note("c")])])])
    assert [note.text for note in flatten([Note("a"), inner])] == ["a", "b", "c"]
