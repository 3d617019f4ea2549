"""Folders and projects whose files the first release read otherwise."""

import pandas as pd
import pytest

from studies.provenance.origins import files_read
from studies.workspace import originals
from studies.workspace.catalogue import Catalogue, Upload
from studies.workspace.project import open_project, save_project
from studies.workspace.rereading import READER
from studies.workspace.series import PALETTE, Series
from studies.workspace.workspace import Workspace

A, B = [n + 0.5 for n in range(40)], [n % 7 * 25.0 for n in range(40)]


def rows(form):
    days = pd.date_range("2001-01-01", periods=40)
    return "".join(form.format(d=d, a=a, b=b) + "\n" for d, a, b in zip(days, A, B, strict=True))


def stored(folder, text, step, columns):
    """A folder that lists `columns`, by their series' names, with a fit of each."""
    workspace = Workspace(folder)
    upload = Upload("0" * 20, originals.name_of(text.encode()), "old.txt", {})
    workspace.store.write_bytes(f"uploads/{upload.file}", text.encode())
    catalogue = Catalogue(workspace.store)
    catalogue.uploads[upload.id] = upload
    for name, column in columns.items():
        catalogue.series[name] = Series(name, "", PALETTE[0], step, upload.source(column))
    catalogue.write()
    for name in columns:
        workspace.save_analysis("fit", {"spec": {"series": [name]}})
    return workspace


def analysed(workspace):
    frames = (one.series.frame(one.series) for one in workspace.analyses())
    return {name: list(frame[name].dropna()) for frame in frames for name in frame}


KEYWORD = "2001-01-01 00:00:00 1.0 40\n:Parameters,RAIN,PET\n" + rows("{a},{b}")
CASES = {
    "wrong columns": (
        (KEYWORD, "step", {":Parameters": ":Parameters", "evaporation": "RAIN"}),
        {":Parameters": A, "RAIN": A},
        ["RAIN", "PET"],
    ),
    "“da” is now “rain, mm”": (
        (
            "Passo da Medicao:\n\nData Medicao;rain, mm;flow\n" + rows("{d:%F};{a};{b}"),
            "day",
            {"da": "da", "my flow": "Medicao:"},
        ),
        {"rain, mm": A, "my flow": B},
        ["rain, mm", "my flow"],
    ),
    "“q_source” is no longer a series": (
        ("date,q,q_source\n" + rows("{d:%F},{a},{b}"), "day", {"q": "q", "how": "q_source"}),
        {"q": A, "how": B},
        ["q"],
    ),
    "it has dates": (
        (rows("{d:%Y%m%d}/1200 {a}"), "step", {"old": "old"}),
        {"old": A},
        ["old"],
    ),
    "values or dates are corrected": (
        (
            "S = snow\n 997 patchy\n\ndate,S\n" + rows("{d:%F},{a}") + "2001-02-10,997",
            "day",
            {"S": "S"},
        ),
        {"S": A},
        ["S"],
    ),
    "in doubt": (
        ("KEY,a,b\n" + rows("{a},{b}"), "step", {"KEY": "KEY", "a": "a"}),
        {"KEY": A, "a": B},
        ["KEY", "a"],
    ),
    "gives series": (
        ("date,hour,a,b\n" + rows("{d:%F},0,{a},\n{d:%F},12,,{b}"), "day", {}),
        {},
        ["a", "b"],
    ),
}


@pytest.mark.parametrize("said", CASES)
def test_the_change_is_told_once_and_every_analysis_has_its_data(said, tmp_path):
    old, values, listed = CASES[said]
    workspace = stored(tmp_path, *old)
    workspace.mend()
    (notice,) = workspace.losses
    assert notice.startswith("old.txt is read differently") and said in notice
    assert analysed(workspace) == values and list(workspace.series) == listed
    steps = {one.step for result in workspace.analyses() for one in result.series.values()}
    assert steps <= {one.step for one in workspace.series.values()}
    assert bool(files_read(workspace.analyses())) == bool(values)
    workspace.forget_losses()
    workspace.mend()
    assert not workspace.losses


def test_a_project_file_opens_whole(tmp_path):
    old, values, listed = CASES["wrong columns"]
    saved, opened = stored(tmp_path / "old", *old), Workspace(tmp_path / "new")
    saved.remember("reader", READER)  # Or saving would bring it up to date first.
    open_project(opened, save_project(saved))
    assert analysed(opened) == values and list(opened.series) == listed
    assert "wrong columns" in opened.losses[0]


def test_nothing_is_said_or_offered_again_where_nothing_changed(tmp_path):
    workspace = stored(tmp_path / "old", "date,a,b\n" + rows("{d:%F},{a},{b}"), "day", {"a": "a"})
    fresh = Workspace(tmp_path / "new")
    fresh.add_file(CASES["values or dates are corrected"][0][0].encode(), "snow.txt")
    for one in (workspace, fresh):
        one.mend()
        assert not one.losses and len(one.series) == 1
