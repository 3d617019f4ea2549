import os
import runpy
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from numba.core import caching

from models import kernel_cache
from models.arrays import compiled

ROOT = Path(__file__).parents[2]
CALLER = """
from models.arrays import compiled
import callee
from callee import SHIFT

@compiled
def outer(x):
    return callee.inner(x) + SHIFT

print(outer(1), sum(outer.stats.cache_hits.values()))
"""
CALLEE = """
from models.arrays import compiled
from constants import SHIFT

@compiled
def inner(x):
    return {} * x
"""


@pytest.mark.thorough
def test_compiled_code_follows_what_it_uses_and_outlasts_damage(tmp_path):
    def answer_and_hits(factor, shift):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor))
        (tmp_path / "constants.py").write_text(f"SHIFT = {shift}")
        environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).strip()

    (tmp_path / "caller.py").write_text(CALLER)
    assert answer_and_hits(2, 10) == "12 0"
    assert answer_and_hits(2, 10) == "12 1"
    assert answer_and_hits(3, 10) == "13 0"
    assert answer_and_hits(3, 20) == "23 0"
    for path in tmp_path.rglob("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:40])
    assert answer_and_hits(3, 20) == "23 0"
    assert answer_and_hits(3, 20) == "23 1"


@pytest.fixture
def double(tmp_path, monkeypatch):
    """Makes the same kernel afresh at each call, as another process would."""
    (source := tmp_path / "kernel.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    return lambda: compiled(runpy.run_path(str(source), run_name=__name__)["double"])


def test_a_kernel_that_another_is_compiling_is_awaited_and_loaded(double, monkeypatch):
    theirs, ours = double(), double()
    theirs(2)
    (index,) = Path(theirs.stats.cache_path).glob("*.nbi")
    finished = index.read_bytes()
    index.unlink()
    lock, asked = ours._cache.turn(), threading.Event()
    monkeypatch.setattr(ours._cache, "turn", lambda: asked.set() or lock.acquire(timeout=600))
    with ThreadPoolExecutor(1) as pool:
        with theirs._cache.turn():
            answer = pool.submit(ours, 2)
            assert asked.wait(600)
            index.write_bytes(finished)
        assert answer.result() == 4
    assert sum(ours.stats.cache_hits.values()) == 1


def test_a_stalled_compiler_is_not_awaited_for_ever(double, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_PATIENCE_SECONDS", 0.1)
    with double()._cache.turn():
        assert double()(2) == 4


def test_with_nowhere_else_to_write_a_private_temporary_folder_is_used(
    double, tmp_path, monkeypatch
):
    # Files stand where folders are needed, since permissions would not stop root.
    (blocked := tmp_path / "__pycache__").touch()
    monkeypatch.setattr(caching.UserWideCacheLocator, "get_cache_path", lambda _: str(blocked))

    def answer_and_hits(temporary):
        monkeypatch.setattr(tempfile, "tempdir", str(temporary))
        kernel = double()
        return kernel(2), sum(kernel.stats.cache_hits.values())

    assert [answer_and_hits(tmp_path) for _ in range(2)] == [(4, 0), (4, 1)]
    assert answer_and_hits(blocked) == (4, 0)
    if os.name == "posix":
        next(tmp_path.glob("hydrovol-compiled-*")).chmod(0o777)
        assert answer_and_hits(tmp_path) == (4, 0)
