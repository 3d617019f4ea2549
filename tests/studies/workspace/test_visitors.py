import os
import time

import pytest

from studies.examples.records import open_example
from studies.failures import StudyError
from studies.workspace.cache import Cache
from studies.workspace.storage import Store
from studies.workspace.visitors import Visitors
from studies.workspace.workspace import Workspace


def age(path, days):
    os.utime(path, (time.time() - days * 86400,) * 2)


def test_only_workspaces_left_too_long_are_deleted(tmp_path):
    own, visitors = Workspace(tmp_path), Visitors(tmp_path, 5, keep_days=7)
    open_example(own, "soi")
    for token, days in (("gone", 7.1), ("recent", 6.9), ("back", 30)):
        open_example(visitors.workspace(token), "soi")
        age(visitors.workspace(token).folder / "visited", days)

    visitors.workspace("back")
    visitors.sweep()
    assert len(list(tmp_path.glob("workspaces/*"))) == 2
    left = [list(visitors.workspace(token).series) for token in ("gone", "recent", "back")]
    assert left == [[], ["SOI"], ["SOI"]]
    assert Store(visitors.workspace("gone").folder).quota == 5 * 1024**2
    assert list(own.series) == ["SOI"]


def test_a_full_server_refuses_newcomers_unless_an_empty_workspace_is_idle(tmp_path):
    visitors = Visitors(tmp_path, 5, 7, most=2)
    worker, passer_by = visitors.workspace("worker"), visitors.workspace("passer-by")
    open_example(visitors.projects("worker").examples().workspace, "soi")
    age(worker.folder / "visited", 1)
    with pytest.raises(StudyError, match="its limit is 2 workspaces"):
        visitors.workspace("newcomer")
    age(passer_by.folder / "visited", 0.1)
    visitors.workspace("newcomer")
    assert list(visitors.projects("worker").examples().workspace.series) == ["SOI"]
    with pytest.raises(StudyError, match="is full"):
        visitors.check_room("passer-by")


def test_a_full_workspace_takes_no_more_but_can_be_tidied(tmp_path):
    workspace = Visitors(tmp_path, 2, 7).workspace("token")
    open_example(workspace, "soi")
    workspace.store.write_bytes("uploads/filler", bytes(2 * 1024**2 - 20_000))
    # As a job opens it.
    with pytest.raises(StudyError, match=r"holds 2\.0 of its 2 MB"):
        open_example(Workspace(workspace.folder), "fulda")
    workspace.remember("note", "x" * 30_000)
    assert list(workspace.series) == ["SOI"]
    workspace.remove_file(workspace.uploads[0].id)
    assert not workspace.series


def test_the_file_cache_drops_its_oldest_values_and_its_damaged_ones(tmp_path):
    cache = Cache(tmp_path, 25_000)
    cache.set(("status",), "small")
    for number in range(3):
        for path in tmp_path.iterdir():
            os.utime(path, (path.stat().st_mtime - 10,) * 2)
        cache.set(("value", number), bytes([number]) * 10_000)
    assert [("value", number) in cache for number in range(3)] == [False, True, True]
    assert cache.get(("value", 2)) == b"\2" * 10_000
    assert cache.get(("status",)) == "small"
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:8])
    assert cache.get(("value", 2), "lost") == "lost"
    assert ("value", 2) not in cache


def test_old_drafts_are_dropped(tmp_path):
    store = Store(tmp_path)
    for name in ("uploads/.old.draft", "uploads/.new.draft", "uploads/kept"):
        store.write_bytes(name, b"half")
        age(tmp_path / name, 0 if "new" in name else 1)
    store.tidy()
    assert sorted(path.name for path in tmp_path.glob("uploads/*")) == [".new.draft", "kept"]
