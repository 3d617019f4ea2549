"""The wheel, built from the sdist and installed, used from a folder of files named like ours."""

import ast
import json
import re
import subprocess
import sys
import sysconfig
import tarfile
import venv
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import hydrovol
import models
from hatch_build import FOLDERS, NESTED, nested
from tests.serving.client import Client
from tests.serving.programs import ROOT, Program

SOI = ROOT / "data" / "soi.csv"
DECOY = "import pathlib\npathlib.Path(__file__).with_suffix('.ran').touch()\nOWNER = 'the user'\n"


def build(target, source, folder):
    command = [sys.executable, "-m", "hatchling", "build", "-t", target, "-d", folder / target]
    subprocess.run(command, cwd=source, check=True)
    (built,) = (folder / target).iterdir()
    return built


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    with tarfile.open(build("sdist", ROOT, folder)) as sdist:
        sdist.extractall(folder / "source", filter="data")
    (source,) = (folder / "source").iterdir()
    return build("wheel", source, folder)


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """An environment that borrows our libraries, to need no network, but not our checkout."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))
    python, command = (Path(paths["scripts"], name) for name in ("python", "hydrovol"))
    subprocess.run([python, "-m", "installer", wheel], cwd=folder, check=True)
    return SimpleNamespace(python=python, command=command)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    for name in NESTED:
        (tmp_path / f"{name}.py").write_text(DECOY)
    return tmp_path


def ran(home):
    return [path.stem for path in home.glob("*.ran")]


def test_the_wheel_holds_one_package(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"hydrovol"}
    needed = ("assets/style.css", "data/soi.csv", "components/exports/report/report.html")
    needed += ("py.typed", "docs/tutorial.md", "docs/images/fit.png")
    assert {f"hydrovol/{name}" for name in needed} <= set(names)


def test_it_fits_from_python_beside_the_users_own_modules(installed, home, example):
    script = f"""
import json, pathlib, sys
import hydrovol
found = {{"eager": "numpy" in sys.modules}}
from hydrovol import Fit, ModelError, Regressor, Spec, bds, fit
import pandas as pd
fitted = fit(pd.read_csv({str(SOI)!r}, index_col=0, parse_dates=True), Spec(series="soi"))
assert isinstance(fitted, Fit)
found["loglik"] = fitted.loglik
found["loaded"] = sorted({{"dash", "flask", "plotly", *{NESTED}}} & set(sys.modules))
found["shown"] = "alpha1" in str(fitted) and hydrovol.read("example:soi.csv").shape[1]
import plotly.io as pio
found["themes"] = [hydrovol.plot(fitted).layout.template.layout.font.size, pio.templates.default]
import app, models
found["owners"] = [app.OWNER, models.OWNER]
print(json.dumps(found))
"""
    found = json.loads(subprocess.check_output([installed.python, "-c", script], cwd=home))
    direct = models.fit(example("soi"), models.Spec(series="soi"))
    assert found == {
        "eager": False,
        "loglik": pytest.approx(direct.loglik),
        "loaded": [],
        "shown": 1,
        "themes": [12, "plotly"],
        "owners": ["the user"] * 2,
    }


def test_it_runs_a_job_through_the_server_and_none_of_the_users_files(installed, home):
    (home / "scipy.py").write_text(DECOY)
    command = [installed.command, "--no-browser", "--port", 0, "--data-dir", home / "work"]
    server = Program(home / "server.log", command, folder=home)
    try:
        client = Client(server.wait_for(r"(http://127\.0\.0\.1:\d+)/\n")[1])
        assert client.send("/assets/style.css").status == 200
        assert not client.upload(SOI.read_bytes(), SOI.name)
        client.open("volatility")
        shown = client.fit(models.Spec(series=("soi",)))
    finally:
        server.kill()
    assert client.state == "done", server.log
    assert '"className": "sentences"' in shown
    assert "Traceback" not in server.log
    assert ran(home) == []


def test_type_checkers_see_every_public_name(wheel):
    archive = zipfile.ZipFile(wheel)
    top = ast.parse(archive.read("hydrovol/__init__.py")).body
    (typed,) = (node for node in top if isinstance(node, ast.If))
    assert sorted(one.name for node in typed.body for one in node.names) == hydrovol.__all__
    modules = {f"{node.module.replace('.', '/')}/__init__.py" for node in typed.body}
    assert modules <= set(archive.namelist())


def test_a_checkout_gives_the_same_names():
    assert all(hasattr(hydrovol, name) for name in hydrovol.__all__)
    assert all(getattr(hydrovol, n) is getattr(models, n) for n in models.__all__ if n != "fit")


def test_only_our_imports_are_moved():
    source = b'import os; import pages as p\n"from models import x"\nif p: from app import (\na)\n'
    assert nested(source, "a.py") == (
        b'import os; from hydrovol import pages as p\n"from models import x"\n'
        b"if p: from hydrovol.app import (\na)\n"
    )
    with pytest.raises(ValueError, match=r"a\.py, line 1"):
        nested(b"import models.spec\n", "a.py")


def test_no_string_names_a_module_that_the_wheel_moves():
    dotted = re.compile(rf"({'|'.join(FOLDERS)})\.[\w.]*")
    paths = [path for folder in ("hydrovol", *FOLDERS) for path in (ROOT / folder).rglob("*.py")]
    named = [
        f"{path}: {node.value}"
        for path in [ROOT / "app.py", *paths]
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and dotted.fullmatch(str(node.value))
    ]
    assert named == []
