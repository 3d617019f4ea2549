import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ingest import ReadOptions
from models import Spec
from models.series.derived import Recipe
from studies.failures import StudyError
from studies.workspace.project import archive, is_project, open_project, save_project
from studies.workspace.projects import Projects
from studies.workspace.storage import Store
from studies.workspace.workspace import Workspace

SAMPLES = Path(__file__).parents[2] / "samples"


def record(seed):
    values = np.random.default_rng(seed).gamma(4, size=(180, 2)).round(2)
    values[5, 0] = 777
    months = pd.date_range("1990-01", periods=180, freq="MS", name="date")
    return pd.DataFrame(values, months, ["rain", "flow"]).to_csv().encode()


def work(folder, seed=1):
    workspace = Workspace(folder)
    workspace.add_file(record(seed), "site.csv", ReadOptions(missing=("777",)))
    workspace.derive(Recipe("spi", "rain", {"scale": 3}), "drought")
    fit = workspace.save_analysis("fit", {"spec": Spec(series=("drought",)).to_dict()})
    workspace.keep_analysis(fit.id)
    workspace.save_analysis("forecast", {"analyses": [fit.id], "steps": 2})
    return workspace


def files_in(workspace):
    found = [*workspace.folder.glob("*.json"), *workspace.folder.glob("[au]*/*")]
    return {path.relative_to(workspace.folder): path.read_bytes() for path in found}


def repacked(content, change=lambda manifest: None, entries=lambda entries: None):
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        held = {name: old.read(name) for name in old.namelist()}
    manifest = json.loads(held["project.json"])
    change(manifest)
    held["project.json"] = json.dumps(manifest)
    entries(held)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name, one in held.items():
            new.writestr(name, one)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    return work(tmp_path_factory.mktemp("theirs"))


@pytest.fixture(scope="module")
def project(theirs):
    return save_project(theirs)


def test_an_empty_folder_gets_the_same_work_and_numbers(theirs, project, tmp_path):
    ours = Workspace(tmp_path)
    assert str(open_project(ours, project)) == "Opened the project: 3 series and 2 results."
    assert files_in(ours) == files_in(theirs)
    assert np.isnan(ours.frame(["rain"]).iloc[5, 0])
    (before,), (after,) = theirs.analyses("fit"), ours.analyses("fit")
    assert not after.ready
    assert after.result().params == before.result().params
    with pytest.raises(StudyError, match="only in an empty project"):
        open_project(ours, project)
    assert files_in(ours) == files_in(theirs)


def test_a_result_travels_with_the_file_that_only_it_still_reads(tmp_path):
    old, new = work(tmp_path / "old"), Workspace(tmp_path / "new")
    old.remove_file(old.uploads[0].id)
    old.delete_series("drought")
    old.delete_analysis(old.analyses("fit")[0].id)
    open_project(new, save_project(old))
    assert new.analyses()[0].series.frame(["drought"]).count().item() > 100


def upload_in(entries):
    return next(name for name in entries if name.startswith("uploads/"))


REFUSED = {
    "empty": (lambda p: b"", "damaged"),
    "cut short": (lambda p: p[: len(p) // 2], "damaged"),
    "newer": (lambda p: repacked(p, lambda m: m.update(version=2)), "newer hydrovol"),
    "no list": (lambda p: repacked(p, lambda m: m.pop("series")), "not in order"),
    "colour": (lambda p: repacked(p, lambda m: m["series"][0].update(colour="x")), "not in order"),
    "title": (lambda p: repacked(p, lambda m: m["analyses"][0].update(title=1)), "not in order"),
    "id": (lambda p: repacked(p, lambda m: m["analyses"][0].update(id="../x")), "altered"),
    "path": (
        lambda p: repacked(p, lambda m: m["series"][0]["source"].update(file="../lock")),
        "missing from it",
    ),
    "other zip": (lambda p: repacked(p, entries=lambda e: e.pop("project.json")), "not a hydrovol"),
    "no data": (lambda p: repacked(p, entries=lambda e: e.pop(upload_in(e))), "missing from it"),
    "edited": (lambda p: repacked(p, entries=lambda e: e.update({upload_in(e): "1"})), "altered"),
    "large": (lambda p: p + bytes(2**20), "too large: it takes"),
    "large unpacked": (
        lambda p: repacked(p, entries=lambda e: e.update(padding=bytes(2**21))),
        "too large: unpacked",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_file_is_refused_and_changes_nothing(case, project, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", 2**20)
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**21)
    spoil, words = REFUSED[case]
    ours = Workspace(tmp_path)
    ours.add_file(record(2), "mine.csv")
    before = files_in(ours)
    with pytest.raises(StudyError, match=words):
        open_project(ours, spoil(project))
    assert files_in(ours) == before


def test_any_flipped_byte_is_refused_or_harmless(project):
    whole = archive.unpack(project)
    for position in range(0, len(project), 3):
        spoilt = bytearray(project)
        spoilt[position] ^= 0x41
        try:
            manifest, files = archive.unpack(bytes(spoilt))
        except StudyError:
            continue
        assert manifest == whole[0]
        assert files.items() <= whole[1].items()


def test_a_failed_write_leaves_the_workspace_as_it_was(project, tmp_path, monkeypatch):
    ours = Workspace(tmp_path)
    before, write = files_in(ours), Store.write

    def fill_the_disk(store, name, content):
        if store is ours.store and name == "workspace.json":
            raise StudyError("No space left")
        write(store, name, content)

    monkeypatch.setattr(Store, "write", fill_the_disk)
    with pytest.raises(StudyError, match="No space"):
        open_project(ours, project)
    assert files_in(ours) == before


def test_a_reader_that_has_changed_its_mind_is_reported(project, tmp_path):
    def change(manifest):
        next(iter(manifest["decisions"].values()))["separator"] = "tab"

    (note,) = open_project(Workspace(tmp_path), repacked(project, change)).notes
    assert "reads site.csv differently" in note


def test_a_project_is_known_under_any_name(project):
    assert is_project(project, "renamed.zip")
    assert not is_project(record(1), "site.csv")


@pytest.mark.parametrize("sample", sorted(path.name for path in SAMPLES.glob("[!.]*")))
def test_every_version_still_opens(sample, tmp_path):
    """Never write these samples again: a release that cannot open them has broken a promise."""
    if sample.endswith(".hydrovol"):
        workspace = Workspace(tmp_path)
        assert not open_project(workspace, (SAMPLES / sample).read_bytes()).notes
    else:
        home = Workspace(shutil.copytree(SAMPLES / sample, tmp_path / "data"))
        workspace = Projects(home).nearest().workspace
    workspace.mend()
    assert not workspace.losses
    assert [one.label for one in workspace.series.values()] == [
        "Débit (m³/s)",
        "rain (mm)",
        "annual rain (mm)",
    ]
    (upload,) = (SAMPLES / "data-folder-1" / "uploads").iterdir()
    monthly = pd.read_csv(upload, sep=";", decimal=",", na_values="777")
    totals = monthly["rain"].to_numpy().reshape(-1, 12).sum(axis=1)
    np.testing.assert_allclose(workspace.frame(["annual rain"]).iloc[:, 0], totals)
    np.testing.assert_array_equal(workspace.frame(["Débit"]).iloc[:, 0], monthly["flow"])

    forecast, garch, plain = workspace.analyses()
    assert (garch.title, garch.kept, plain.kept) == ("Flow volatility", True, False)
    assert plain.result().estimates["mu"] == pytest.approx(totals.mean())
    assert garch.result().loglik == pytest.approx(-110.689, abs=0.01)
    assert len(forecast.result().index) == 3
