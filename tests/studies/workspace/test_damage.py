"""Whatever befalls a data folder, the work is whole or its owner is told what is gone."""

import random
import re
import shutil

import pytest

import tests.rig  # noqa: F401
from components.shell.background import QueueManager
from ingest import ReadError, ReadOptions
from models.series.derived import Recipe
from studies.failures import StudyError
from studies.jobs.execution import execute
from studies.workspace.project import save_project
from studies.workspace.projects import Projects
from studies.workspace.workspace import Workspace
from tests.studies.workspace.test_project import SAMPLES, record

FILES = {"site.csv": record(1), "unused.csv": record(2)}


def change_a_digit(path, rng):
    """The worst case, since what is left still parses."""
    content = bytearray(path.read_bytes())
    # A record's first line is its version, and a higher one is refused in so many words.
    digits = [one.start() for one in re.finditer(rb"\d", content) if one.start() > 16]
    if digits:
        content[rng.choice(digits)] ^= 1
    path.write_bytes(content)


def halve(path, rng=None):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


DAMAGE = [change_a_digit, halve, lambda path, _: path.write_bytes(b""), lambda p, _: p.unlink()]


def fill(workspace):
    workspace.add_file(FILES["site.csv"], "site.csv", ReadOptions(missing=("777",)))
    workspace.add_file(FILES["unused.csv"], "unused.csv")
    workspace.edit_series("rain", "gauge", "mm")
    workspace.derive(Recipe("running_sum", "gauge", {"steps": 3}), "sum")
    result = workspace.save_analysis("errand", {"series": ["sum"]}, "Wet spells")
    workspace.keep_analysis(result.id)
    workspace.remember("report", {"title": "Floods of 1995"})
    result.result()
    return workspace


@pytest.fixture
def workspace(tmp_path):
    return fill(Workspace(tmp_path))


def everything(workspace):
    series = workspace.series
    return (
        workspace.uploads,
        dict(series),
        [series.frame([name]).iloc[:, 0].to_numpy().tobytes() for name in series],
        [(one.to_dict(), one.result().to_numpy().tobytes()) for one in workspace.analyses()],
        workspace.choices(),
    )


def told(workspace):
    workspace.mend()
    return " ".join([*workspace.damaged_files(), *workspace.losses])


def test_each_file_is_damaged_or_removed_in_turn(tmp_path):
    rng, sound = random.Random(18), tmp_path / "sound"
    projects = Projects(Workspace(sound))
    own = projects.start("Rhine")
    projects.note_opened(own)
    whole = everything(fill(own.workspace))
    paths = sorted(path.relative_to(sound) for path in sound.rglob("*") if path.is_file())
    assert {"uploads", "analyses", "spare", "cache"} <= {part for p in paths for part in p.parts}
    for number, (path, damage) in enumerate((p, d) for p in paths for d in DAMAGE):
        folder = shutil.copytree(sound, tmp_path / str(number))
        name = next((n for n, held in FILES.items() if held == (folder / path).read_bytes()), None)
        damage(folder / path, rng)
        project = Projects(Workspace(folder)).nearest()
        workspace = project.workspace
        if name:
            shutil.rmtree(workspace.folder / "cache")
            assert f"copy of {name} is damaged" in told(workspace)
            for use in (everything, save_project):
                with pytest.raises(StudyError, match=name):
                    use(workspace)
            workspace.add_file(FILES[name], "found again.csv")
        assert (project.name, told(workspace)) == ("Rhine", ""), path
        assert everything(workspace) == whole, path


def test_a_record_that_was_restored_outlasts_the_loss_of_its_other_copy(workspace):
    whole = everything(workspace)
    for side in (0, 1, 0):
        for name in workspace.store.records():
            halve(workspace.store.copies(name)[side])
        assert not told(workspace)
    assert everything(workspace) == whole


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_lost_list_is_made_again_and_no_original_is_swept(workspace, damage):
    _, series, values, results, _ = everything(workspace)
    for path in workspace.store.copies("workspace.json"):
        damage(path, random.Random(1))
    workspace = Workspace(workspace.folder)
    with pytest.raises(ReadError):
        workspace.add_file(b"%PDF-1.7\n", "paper.pdf")
    assert {path.read_bytes() for path in workspace.folder.glob("uploads/*")} == {*FILES.values()}
    assert "list of your files and series was damaged" in told(workspace)
    assert f"listed as “{workspace.uploads[1].filename}”" in told(workspace)
    after = everything(workspace)
    assert (after[1]["sum"], after[3]) == (series["sum"], results)
    assert sorted(after[2]) == sorted(values)
    workspace.forget_losses()
    assert not told(workspace)


def test_a_lost_result_is_named_and_its_file_is_kept(workspace):
    workspace.remove_file(workspace.uploads[0].id)
    workspace.delete_series("sum")
    for path in workspace.store.copies(f"analyses/{workspace.analyses()[0].id}.json"):
        halve(path)
    workspace.remove_file(workspace.uploads[0].id)
    assert "The result “Wet spells” was damaged" in told(workspace)
    assert [path.read_bytes() for path in workspace.folder.glob("uploads/*")] == [FILES["site.csv"]]


def test_lost_choices_block_nothing(workspace):
    for path in workspace.store.copies("choices.json"):
        halve(path)
    workspace.remember("series", ["sum"])
    assert workspace.recall("series") == ["sum"]
    assert "the report's title" in told(workspace)


def test_version_1_gains_spares_and_an_altered_request_is_caught(tmp_path):
    workspace = Workspace(shutil.copytree(SAMPLES / "data-folder-1", tmp_path / "data"))
    series, (forecast, *fits) = dict(workspace.series), workspace.analyses()
    path = workspace.folder / f"analyses/{forecast.id}.json"
    path.write_bytes(path.read_bytes().replace(b'"steps": 3', b'"steps": 2'))
    assert f"“{forecast.title}” was damaged" in told(workspace)
    for name in workspace.store.records():
        (workspace.folder / name).unlink()
    assert dict(workspace.series) == series
    assert [one.to_dict() for one in workspace.analyses()] == [one.to_dict() for one in fits]


def test_the_cache_can_be_deleted_while_it_is_in_use(workspace):
    (result,) = workspace.analyses()
    assert result.ready
    shutil.rmtree(workspace.folder / "cache")
    assert not result.ready
    execute(workspace.folder, result.id)
    assert result.ready


def test_a_damaged_database_does_not_stop_the_server(tmp_path):
    (tmp_path / "cache.db").write_bytes(b"not a database" * 100)
    assert QueueManager(tmp_path).get_or_create_signing_secret(lambda: b"key") == b"key"


def test_deleted_data_leave_the_cache(workspace, monkeypatch):
    (first,) = workspace.analyses()
    other = workspace.save_analysis("errand", {"series": ["flow"]})
    other.result()
    workspace.store.cache.set(("residuals", first.key, "sum"), [1.5])
    workspace.delete_analysis(first.id)
    assert (first.ready, other.ready) == (False, True)
    for upload in workspace.uploads:
        workspace.remove_file(upload.id)
    workspace.delete_series("sum")

    def deleted_meanwhile(analysis, _):
        workspace.delete_analysis(other.id)
        analysis.store.cache.set(("result", analysis.key), [2.5])

    monkeypatch.setattr(type(other), "result", deleted_meanwhile)
    execute(workspace.folder, other.id)
    assert not [*workspace.folder.glob("cache/*/*"), *workspace.folder.glob("uploads/*")]
