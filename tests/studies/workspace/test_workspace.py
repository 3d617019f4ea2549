import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import tests.rig  # noqa: F401
from ingest import Ambiguity, ReadError, ReadOptions
from models.series.derived import Recipe
from studies.advice.coverage import describe, filled_shares, gaps
from studies.advice.pairing import common_step, pair, usual_statistic
from studies.examples.records import EXAMPLES, open_example
from studies.failures import StudyError
from studies.workspace.chosen import Selection, select, selected
from studies.workspace.records import FORMAT
from studies.workspace.workspace import Workspace

DAYS = b"date,rain,flow\n2001-01-01,1,10\n2001-01-02,2,20\n2001-01-03,7,30\n2001-01-04,4,40\n"
LATER = b"date,rain\n2001-01-04,5\n2001-01-05,6\n2001-01-06,7\n"


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path / "data")
    workspace.add_file(DAYS, "days.csv")
    return workspace


def values(holder, name):
    return holder.frame([name])[name].tolist()


def without_cache(workspace):
    shutil.rmtree(workspace.folder / "cache")
    return Workspace(workspace.folder)


def test_files_are_joined_on_their_dates_under_distinct_names(workspace):
    workspace.add_file(LATER, "later.csv")
    workspace.add_file(LATER, "again.csv")
    assert list(workspace.series) == ["rain", "flow", "rain (later)"]
    frame = workspace.frame(["flow", "rain (later)"])
    assert len(frame) == 6
    assert frame.dropna().to_numpy().tolist() == [[40, 5]]
    assert len({series.colour for series in workspace.series.values()}) == 3


def test_a_refused_file_changes_nothing(workspace):
    before = (workspace.folder / "workspace.json").read_bytes()
    for content in (b"", b"%PDF-1.7\n1\n2\n3\n", b"date,rain\n"):
        with pytest.raises(ReadError):
            workspace.add_file(content, "bad")
    assert (workspace.folder / "workspace.json").read_bytes() == before
    assert [path.read_bytes() for path in workspace.folder.glob("uploads/*")] == [DAYS]


def test_an_ambiguous_file_waits_for_its_answer(workspace):
    upload = workspace.add_file(b"date,q\n01/02/2001,1\n03/04/2001,2\n05/07/2001,3\n", "q.csv")
    assert "q" not in workspace.series
    with pytest.raises(Ambiguity):
        workspace.table(upload)
    workspace.read_again(upload.id, ReadOptions(date_order="dmy"))
    assert workspace.frame(["q"]).index[0].month == 2


def test_reading_again_keeps_names_and_remakes_derived_series(workspace):
    (upload,) = workspace.uploads
    workspace.derive(Recipe("running_sum", "rain", {"steps": 2}), "sum")
    workspace.save_analysis("errand", {"series": ["sum"]})
    workspace.edit_series("rain", "gauge", "mm")
    workspace.delete_series("flow")
    assert workspace.read_again(upload.id, ReadOptions(missing=("1",))) == []
    assert list(workspace.series) == ["gauge", "sum"]
    assert workspace.series["gauge"].label == "gauge (mm)"
    assert "“gauge”" in workspace.series["sum"].origin
    assert workspace.frame(["sum"])["sum"].dropna().tolist() == [9, 11]
    assert workspace.analyses()[0].result()["sum"].dropna().tolist() == [3, 9, 11]

    with pytest.raises(ReadError):
        workspace.read_again(upload.id, ReadOptions(encoding="no such thing"))
    assert workspace.upload(upload.id).options == {"missing": ["1"]}


def test_swapping_names_and_removing_the_file_leave_an_analysis_its_values(workspace):
    workspace.save_analysis("errand", {"series": ["rain"]})
    workspace.edit_series("rain", "old")
    workspace.edit_series("flow", "rain")
    (saved,) = workspace.analyses()
    namesake = workspace.save_analysis("errand", {"series": ["rain"]})
    workspace.remove_file(workspace.uploads[0].id)

    reopened = without_cache(workspace)
    assert not reopened.series
    assert not reopened.analysis(saved.id).ready
    assert reopened.analysis(saved.id).result()["old"].tolist() == [1, 2, 7, 4]
    assert reopened.analysis(namesake.id).result()["rain"].tolist() == [10, 20, 30, 40]
    for analysis in (saved, namesake):
        reopened.delete_analysis(analysis.id)
    assert not list(reopened.folder.glob("uploads/*"))


def test_an_analysis_outlives_those_that_it_builds_on(workspace):
    parent = workspace.save_analysis("errand", {"series": ["flow"]})
    child = workspace.save_analysis("errand", {"analyses": [parent.id]})
    workspace.delete_analysis(parent.id)
    child = without_cache(workspace).analysis(child.id)
    assert child.parents[0].result()["flow"].sum() == 100
    assert child.follow_up("errand", {"series": ["flow"]}).id == parent.id


def test_asking_again_keeps_the_name_and_the_mark(workspace):
    first = workspace.save_analysis("errand", {"series": ["flow"]})
    workspace.rename_analysis(first.id, "Mine")
    workspace.keep_analysis(first.id)
    workspace.save_analysis("errand", {"series": ("flow",)})
    assert [(one.title, one.kept) for one in workspace.analyses()] == [("Mine", True)]


@pytest.mark.parametrize(("name", "message"), [("flow", "already called"), (" ", "Give the")])
def test_a_name_must_be_new_and_not_blank(workspace, name, message):
    with pytest.raises(StudyError, match=message):
        workspace.edit_series("rain", name)


def test_ids_and_kinds_are_checked(workspace):
    with pytest.raises(StudyError, match="no such result"):
        workspace.analysis("../workspace")
    with pytest.raises(StudyError, match="no analysis called"):
        workspace.save_analysis("os", {})


def test_threads_and_processes_lose_none_of_each_others_changes(workspace):
    script = (
        "import sys; from studies.workspace.workspace import Workspace; "
        "w = Workspace(sys.argv[1]); "
        "print(flush=True); [w.remember(f'process {n}', n) for n in range(40)]"
    )
    command = [sys.executable, "-c", script, str(workspace.folder)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as other, ThreadPoolExecutor(4) as pool:
        other.stdout.readline()
        list(pool.map(lambda n: workspace.remember(f"thread {n}", n), range(40)))
    for who in ("thread", "process"):
        assert [workspace.recall(f"{who} {n}") for n in range(40)] == list(range(40))


def test_a_failed_write_leaves_earlier_work(workspace, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StudyError, match="No space left"):
        workspace.edit_series("rain", "gauge")
    assert values(workspace, "rain") == [1, 2, 7, 4]
    assert not list(workspace.folder.glob("*.draft"))


def test_a_newer_folder_is_refused(workspace):
    (workspace.folder / "workspace.json").write_text(json.dumps({"version": FORMAT + 1}))
    with pytest.raises(StudyError, match="newer"):
        Workspace(workspace.folder)


def test_examples_open_once_however_often_they_are_asked_for(workspace, example):
    for key in EXAMPLES:
        open_example(workspace, key)
    workspace.edit_series("Wichita rain", "mine")
    before = json.loads((workspace.folder / "workspace.json").read_text())
    assert open_example(workspace, "drought")["Wichita rain"] == "mine"
    assert json.loads((workspace.folder / "workspace.json").read_text()) == before
    assert selected(workspace, most=2).series == ("SOI", "Wichita SPI-3")
    annual = example("delaware")["trenton"]["1945"].mean()
    assert values(workspace, "Trenton annual")[0] == pytest.approx(annual)


def test_mixed_steps_are_refused_and_can_be_brought_together(workspace, fulda):
    for key in ("soi", "fulda"):
        open_example(workspace, key)
    names = ("Fulda rain", "SOI")
    select(workspace, Selection(names))
    with pytest.raises(ReadError, match="Aggregate"):
        workspace.frame(names)
    assert usual_statistic(workspace.series["Fulda flow"]) == "mean"
    statistic = usual_statistic(workspace.series["Fulda rain"])
    pair(workspace, common_step(workspace.series, names), {"Fulda rain": statistic})
    paired = workspace.frame(selected(workspace).series).dropna()
    assert paired.iloc[:, 0].to_numpy() == pytest.approx(fulda["rain"].resample("MS").sum())


def test_gaps_are_those_within_the_record():
    days = pd.date_range("2001-01-01", periods=10)
    flow = pd.Series([np.nan, 1, np.nan, np.nan, 1, 1, np.nan, 1, np.nan, np.nan], days)
    assert gaps(flow)["steps"].tolist() == [2, 1]
    assert describe(pd.DataFrame({"flow": flow, "rain": 1.0}), "day") == [
        "These series have 4 days in common, 2001-01-02 to 2001-01-08.",
        "flow lacks 3 days in 2 gaps; the longest is 2 days from 2001-01-03.",
    ]


def test_coverage_is_on_one_axis_for_all_steps():
    days = pd.Series(1.0, pd.date_range("2000-01-01", "2009-12-31"))
    days["2002":"2003"] = np.nan
    years = pd.Series(1.0, pd.date_range("2005-06-01", periods=5, freq="12MS"))
    daily, yearly = filled_shares([days, years], 10)
    assert daily == pytest.approx([1, 1, 0, 0, 1, 1, 1, 1, 1, 1], abs=0.01)
    assert yearly == pytest.approx([np.nan] * 5 + [1] * 5, nan_ok=True)


def test_series_drawn_together_never_look_alike(tmp_path):
    workspace = Workspace(tmp_path)
    rows = "".join(f"{1990 + year}" + f",{year % 7}.5" * 9 + "\n" for year in range(30))
    workspace.add_file(f"year,a,b,c,d,e,f,g,h,i\n{rows}".encode(), "nine.csv")
    blue, orange, *_, amber = (workspace.series[name].colour for name in "abcde")
    assert (orange, amber) == ("#D55E00", "#E69F00")
    for both, colours in (("be", [orange, blue]), ("ai", [blue, orange]), ("ae", [blue, amber])):
        analysis = workspace.save_analysis("change", {"series": list(both)})
        assert [one.colour for one in analysis.series.values()] == colours
