import pandas as pd
import pytest

from ingest import Ambiguity, ReadError, join


def test_absent_dates_become_gaps_and_newest_first_is_turned(seen):
    text = "date,q\n2001-01-05,5\n2001-01-02,2\n2001-01-01,1\n"
    assert seen(text) == ("2001-01-01", {"q": [1, 2, None, None, 5]})


def test_exact_duplicates_collapse_with_a_note(read):
    table = read("date,q\n2001-01-01,1\n2001-01-01,1\n2001-01-02,2\n")
    assert list(table.frame.q) == [1, 2]
    assert "collapsed" in table.notes[0]


@pytest.mark.parametrize(
    ("choice", "value"), [("first", 1), ("last", 3), ("mean", 2), ("gap", None)]
)
def test_the_user_settles_conflicting_duplicates(choice, value, seen):
    text = "date,q\n2001-01-01,1\n2001-01-01,3\n2001-01-02,7\n"
    with pytest.raises(Ambiguity, match=r"2001-01-01 .* 1 on line 2 and 3 on line 3"):
        seen(text)
    assert seen(text, duplicates=choice)[1] == {"q": [value, 7]}


def test_quarter_hours_are_aggregated_as_the_user_says(seen):
    times = pd.date_range("2001-01-01", periods=10, freq="15min")
    text = pd.DataFrame({"rain": range(10)}, index=times).to_csv()
    with pytest.raises(Ambiguity, match="several readings in one hour"):
        seen(text)
    assert seen(text, aggregate="sum")[1] == {"rain": [6, 22, None]}
    assert seen(text, aggregate="mean")[1] == {"rain": [1.5, 5.5, 8.5]}


def test_a_longer_step_sums_only_whole_months(seen):
    text = pd.DataFrame({"rain": 1}, index=pd.date_range("2001-01-02", "2001-03-31")).to_csv()
    assert seen(text, step="month", aggregate="sum") == ("2001-01", {"rain": [None, 28, 31]})


def test_join_lines_up_dates_and_renames_repeats(read):
    early, late = read("date,q\n2001-01,1\n2001-02,2\n"), read("date,q\n2001-02,3\n2001-03,4\n")
    assert join([early, late]).frame.fillna(0).to_dict("list") == {"q": [1, 2, 0], "q 2": [0, 3, 4]}
    with pytest.raises(ReadError, match="Aggregate the daily"):
        join([early, read("date,r\n2001-01-01,1\n2001-01-02,2\n")])
