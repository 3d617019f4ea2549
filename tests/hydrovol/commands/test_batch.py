"""Many catchments at once, by command and by call."""

import json

import pandas as pd
import pytest
import xarray as xr

import hydrovol
from hydrovol import Spec
from hydrovol.cli import run
from hydrovol.flags.spec import ModelFlags
from ingest import ReadOptions
from studies.batch import Plan, run_batch, running
from studies.failures import StudyError
from studies.jobs.parallel import SPREAD

PLAN = Plan(ModelFlags({"model": "constant"}, False), ReadOptions())


@pytest.fixture
def folder(tmp_path, example, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "gauges").mkdir()
    for name, first in (("=a", "1960"), ("b", "1980"), ("c", "2000")):
        example("soi")[first:][:120].to_csv(folder / f"{name}.csv")
    return folder


@pytest.fixture
def here():
    """Runs the tasks in this process, and lists them."""
    seen = []

    def spread(function, tasks):
        for position, task in enumerate(tasks):
            seen.extend(task if isinstance(task, dict) else ())
            yield position, function(task)

    before = SPREAD.set(spread)
    yield seen
    SPREAD.reset(before)


def test_each_catchment_has_its_row_and_a_bad_file_fails_alone(folder, capsys):
    (folder / "bad.csv").write_bytes(b"\0\1\2")
    (folder / ".hidden").touch()
    arguments = ["batch", "gauges", "--arima", "1,0,0", "--out", "gauges/table.csv"]
    assert run(arguments) == 0
    printed = capsys.readouterr()
    assert "4 catchments" in printed.out and "bad: " in printed.out and "4/4" in printed.err
    table = pd.read_csv(folder / "table.csv", index_col=0)
    assert table["error"].isna().to_dict() == {"'=a": True, "b": True, "bad": False, "c": True}
    alone = hydrovol.fit(hydrovol.read(folder / "c.csv"), Spec(arima=(1, 0, 0)))
    assert table.loc["c", list(alone.params)].to_dict() == alone.estimates
    assert table.loc["c", "trust_line"] == alone.trust.line


def test_a_folder_within_is_one_catchment_with_what_the_river_learnt(tmp_path, fulda, here):
    (folder := tmp_path / "Fulda").mkdir()
    for name in ("rain", "flow"):
        fulda[name]["1987":].to_csv(folder / f"{name}.csv")
    row = hydrovol.batch(tmp_path).loc["Fulda"]
    assert (row["model"], row["series"]) == ("River model", "rain, flow")
    assert 1 <= row["response_lag"] <= 3 and row["response_wet"] > row["response_dry"]
    assert row["rain_after_wet"] > row["rain_after_dry"]


def test_a_netcdf_file_gives_a_row_for_each_station(tmp_path, example, here):
    soi, path = example("soi")["soi"]["2010":], tmp_path / "stations.nc"
    values = {"flow": (("station", "time"), [soi, soi * float("nan"), 2 * soi])}
    xr.Dataset(values, {"time": soi.index.to_numpy(), "station": ["01", "02", "03"]}).to_netcdf(
        path
    )
    table = hydrovol.batch(path, Spec(model="constant"))
    assert table["error"].isna().to_dict() == {"01": True, "02": False, "03": True}
    assert table["mu"].dropna().tolist() == pytest.approx([soi.mean(), 2 * soi.mean()], rel=1e-4)
    assert list(hydrovol.batch(path, Spec(model="constant"), station="03").index) == ["03"]


def test_an_interrupted_run_goes_on_where_it_stopped(folder, here):
    journal = folder.parent / "journal"

    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    def table(plan=PLAN):
        here.clear()
        return run_batch(folder, plan, journal, lambda done, total: None)

    with pytest.raises(KeyboardInterrupt):
        run_batch(folder, PLAN, journal, interrupt)
    journal.write_text(journal.read_text() + '\n["half a li')
    resumed = table()
    assert here == ["c.csv"]
    (folder / "b.csv").write_text((folder / "b.csv").read_text() + "\n")
    pd.testing.assert_frame_equal(table(), resumed)
    assert here == ["b.csv"]
    table(Plan(ModelFlags({"model": "constant", "mean": "zero"}, False), ReadOptions()))
    assert len(here) == 3


def test_a_catchment_that_ends_its_process_fails_alone(folder, monkeypatch):
    def spread(function, tasks):
        """As a pool that has taken two tasks does when a process dies."""
        taken = [task for _, task in zip(range(2), tasks, strict=False)]
        if any("b.csv" in task for task in taken):
            raise StudyError("A worker was stopped.")
        return enumerate(map(function, taken))

    monkeypatch.setattr(running, "in_parallel", spread)
    table = run_batch(folder, PLAN, folder.parent / "journal", lambda done, total: None)
    assert table["error"].notna().to_dict() == {"=a": False, "b": True, "c": False}


def test_json_and_refusals(folder, here, capsys):
    for _ in range(2):
        assert (
            run(["batch", "gauges", "--model", "constant", "--out", "gauges/t.csv", "--json"]) == 0
        )
        rows = json.loads(capsys.readouterr().out)["catchments"]
        assert [(one["catchment"], one["nobs"], one["error"]) for one in rows] == [
            (name, 120, None) for name in ("=a", "b", "c")
        ]
    (folder.parent / "empty").mkdir()
    for arguments, words in (
        (["gauges", "--out", "gauges/b.csv"], "among the data"),
        (["gauges", "--out", "gone/t.csv"], "cannot be written"),
        (["gone", "--out", "t.csv"], "Cannot open"),
        (["gauges/b.csv", "--out", "t.csv"], "neither a folder"),
        (["empty", "--out", "t.csv"], "no catchment"),
        (["gauges", "--out", "t.csv", "--series", "flow"], "no series “flow”"),
    ):
        assert run(["batch", *arguments]) == 2
        assert words in capsys.readouterr().err
