"""Tables of years by months with something else between their rows or their columns."""

import calendar

import numpy as np
import pytest

from ingest import Ambiguity, ReadError

MONTHS = calendar.month_abbr[1:]
RANDOM = np.random.default_rng(0)
VALUES = RANDOM.normal(size=(20, 12)).round(2)
COUNTS = RANDOM.integers(20, 90, VALUES.shape)
FLAGS = {
    "some": RANDOM.choice(["a", "z", "E", "", "", "", ""], VALUES.shape),
    "all": RANDOM.choice(["V", "E"], VALUES.shape),
    "marks": RANDOM.choice(["*", "-"], VALUES.shape),
    "numeric": RANDOM.integers(0, 3, VALUES.shape),
}
EXPECTED = ("1950-01", {"file": VALUES.ravel().tolist()})


def table(rows, separator):
    """Aligned, where there is no separator."""
    width = 0 if separator else 7
    return "".join(separator.join(f"{cell:>{width}}" for cell in row) + "\n" for row in rows)


def with_second_rows(seconds, year_again=True, annual=True):
    for year, (values, second) in enumerate(zip(VALUES, seconds, strict=True), 1950):
        yield [year, *values, *[values.mean().round(2)] * annual]
        yield [year if year_again else "", *second]


def with_flags(flags):
    for year, row in enumerate(zip(VALUES, flags, strict=True), 1950):
        yield [year, *(cell for pair in zip(*row, strict=True) for cell in pair)]


@pytest.mark.parametrize("separator", ["", ","])
@pytest.mark.parametrize("headed", [False, True])
@pytest.mark.parametrize(("year_again", "annual"), [(True, True), (False, True), (True, False)])
def test_rows_of_coverage_are_left_out(year_again, annual, headed, separator, seen, read):
    head = [["Year", *MONTHS, *["Annual"] * annual]] * headed
    text = table([*head, *with_second_rows(COUNTS, year_again, annual)], separator)
    assert seen(text) == EXPECTED
    assert f"left out, the first on line {2 + headed}." in read(text).notes[0]


def test_rows_of_coverage_may_be_double_spaced_and_end_in_point_zero(seen):
    text = table(with_second_rows(COUNTS.astype(float)), ",")
    assert seen(text.replace("\n", "\n\n")) == EXPECTED


def test_second_rows_that_could_be_the_values_are_asked_about(read):
    with pytest.raises(Ambiguity, match="conflicting"):
        read(table(with_second_rows(VALUES[::-1], annual=False), ","))


@pytest.mark.parametrize("separator", ["", " ", ",", "\t"])
@pytest.mark.parametrize("flags", FLAGS)
@pytest.mark.parametrize("headed", [False, True])
def test_letters_or_codes_between_the_months_are_flags(headed, flags, separator, seen):
    head = table([["Year", *MONTHS]] * headed, separator or " ")
    assert seen(head + table(with_flags(FLAGS[flags]), separator)) == EXPECTED


def test_flags_that_shift_the_values_along_the_line(seen):
    text = table(with_flags(FLAGS["some"]), " ")
    assert seen("\n".join(" ".join(line.split()) for line in text.splitlines())) == EXPECTED


def test_two_sets_of_measurements_under_twelve_months_are_refused(read):
    with pytest.raises(ReadError, match="Line 2 has 25"):
        read(table([["Year", *MONTHS], *with_flags(VALUES[::-1])], ","))


@pytest.mark.parametrize("separator", ["", ","])
def test_numeric_flags_that_the_header_leaves_room_for_are_left_out(separator, seen):
    head = ["Year", *(cell for month in MONTHS for cell in (month, ""))]
    assert seen(table([head, *with_flags(FLAGS["numeric"])], separator)) == EXPECTED
