import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
CALLER = """
from models.arrays import compiled
from callee import SHIFT, inner

@compiled
def outer(x):
    return inner(x) + SHIFT

print(outer(1), sum(outer.stats.cache_hits.values()))
"""
CALLEE = """
from models.arrays import compiled
from constants import SHIFT

@compiled
def inner(x):
    return {} * x
"""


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
