import sys

import pytest

import tests.rig  # noqa: F401
from studies.examples.records import open_example
from studies.workspace import fingerprint, storage
from studies.workspace.storage import Store
from studies.workspace.workspace import Workspace

LARGE = list(range(50_000))


class Renamed:
    """Stands for a class that an upgrade takes away."""


@pytest.fixture
def analysis(tmp_path):
    workspace = Workspace(tmp_path)
    open_example(workspace, "soi")
    return workspace.save_analysis("errand", {"series": ["SOI"]})


def again(analysis):
    """As the next start of hydrovol finds it."""
    return Workspace(analysis.store.folder).analysis(analysis.id)


def cached_files(folder):
    return [path for path in (folder / "cache").rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:1000]),
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes().replace(b"M\x01\x01", b"M\x02\x01")),
        lambda path: path.unlink(),
    ],
    ids=["truncated", "empty", "garbled", "gone"],
)
def test_a_damaged_result_is_absent_and_is_computed_again(analysis, damage):
    before = set(cached_files(analysis.store.folder))
    analysis.store.cache.set(("result", analysis.key), LARGE)
    (path,) = set(cached_files(analysis.store.folder)) - before
    assert analysis.ready
    damage(path)
    assert not again(analysis).ready
    assert len(analysis.result()) == 828
    assert again(analysis).ready


def test_a_result_whose_class_is_gone_is_absent(analysis, monkeypatch):
    analysis.store.cache.set(("result", analysis.key), Renamed())
    analysis.save_partial(Renamed())
    monkeypatch.delattr(sys.modules[__name__], "Renamed")
    assert analysis.partial() is None
    assert not analysis.ready
    assert len(analysis.result()) == 828


def test_a_corrected_result_replaces_a_wrong_one(analysis, monkeypatch):
    analysis.store.cache.set(("result", analysis.key), "wrong")
    assert again(analysis).result() == "wrong"
    monkeypatch.setattr(storage, "CODE", "0" * 20)
    assert not again(analysis).ready
    assert len(again(analysis).result()) == 828


def test_only_what_other_code_cached_is_cleared_away(tmp_path, monkeypatch):
    folder = tmp_path
    old = Store(folder).cache
    old.set(("old",), LARGE)
    for name in ("cache.db", f"{'a' * 32}.value", "my notes.txt"):
        (folder / "cache" / name).touch()
    monkeypatch.setattr(storage, "CODE", "0" * 20)
    store = Store(folder)
    store.cache.set(("new",), LARGE)
    store.tidy()
    assert {path.name for path in (folder / "cache").iterdir()} == {"0" * 20, "my notes.txt"}
    assert store.cache.get(("new",)) == LARGE


def test_the_fingerprint_follows_the_code_and_not_the_machine(tmp_path, monkeypatch):
    def of(place, source, name="mean.py"):
        (tmp_path / place / "models").mkdir(parents=True)
        (tmp_path / place / "models" / name).write_bytes(source)
        return fingerprint.fingerprint(tmp_path / place)

    first = of("here", b"x = 1\n")
    assert of("windows", b"x = 1\r\n") == first
    assert of("corrected", b"x = 2\n") != first
    assert of("renamed", b"x = 1\n", "average.py") != first
    monkeypatch.setattr(fingerprint, "version", lambda library: "99")
    assert of("upgraded", b"x = 1\n") != first
