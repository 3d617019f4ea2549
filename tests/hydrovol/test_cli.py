import io
import json
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from hydrovol.cli import run
from hydrovol.output import print_json

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["inspect", "no-such-file.csv"], "Cannot open"),
        (["inspect"], "hydrovol inspect --help"),
        (["--port", "many"], "hydrovol serve --help"),
        (["dance"], "No such command"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message, capsys):
    assert run(arguments) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert message in printed.err
    assert printed.err.count("\n") == 1


def test_json_is_strict(capsys):
    print_json({"path": np.array([1, np.nan, np.inf]), "in": {"ok": np.True_}})
    assert json.loads(capsys.readouterr().out) == {"path": [1, None, None], "in": {"ok": True}}


def test_app_py_says_when_its_port_is_taken(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        flags = ["--no-browser", "--port", str(taken.getsockname()[1]), "--data-dir", str(tmp_path)]
        command = [sys.executable, ROOT / "app.py", *flags]
        ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 2
    assert "it is in use" in ended.stderr
    assert "Traceback" not in ended.stderr


def test_output_in_a_code_page_spells_out_what_it_lacks(tmp_path, monkeypatch):
    (path := tmp_path / "q.csv").write_bytes("przepływ,λ ≥ −1 m³ é,ροή\n1.5,2.5,3.5\n".encode())
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert run(["inspect", str(path)]) == 0
    assert run(["inspect", "ł−.csv"]) == 2
    printed = sys.stdout.buffer.getvalue().decode("cp1252")
    for name in (r"przep\u0142yw", "lambda >= -1 m³ é", r"\u03c1\u03bf\u03ae"):
        assert name in printed
    assert rb"Cannot open \u0142-.csv" in sys.stderr.buffer.getvalue()
