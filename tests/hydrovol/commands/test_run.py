"""`hydrovol run`, and the commands that results show."""

import json
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from hydrovol.cli import run
from ingest import ReadOptions
from models import Regressor, Spec
from models.series.derived import Recipe
from studies.provenance.commands import commands
from studies.workspace.project import save_project
from studies.workspace.workspace import Workspace


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Workspace(tmp_path / "data")


def load(workspace, filename, columns, options=None, first="1990-01"):
    values = np.random.default_rng(len(filename)).gamma(4, size=(150, len(columns))).round(2)
    values[7] = 777
    months = pd.date_range(first, periods=150, freq="MS", name="date")
    content = pd.DataFrame(values, months, columns).to_csv().encode()
    (workspace.folder.parent / filename).write_bytes(content)
    return list(workspace.series_of(workspace.add_file(content, filename, options)))


def fit(workspace, *series, **spec):
    return workspace.save_analysis("fit", {"spec": Spec(series=series, **spec).to_dict()})


def output_of(analysis, capsys):
    assert run([*shlex.split(commands(analysis)[0].line)[1:], "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_shown_command_gives_the_same_numbers(workspace, capsys):
    options = ReadOptions(missing=("777", "-1"))
    load(workspace, "-my flow.csv", ["Q.obs"], options)
    load(workspace, "rain.csv", ["débit & rain", "other"], options, first="1989-06")
    workspace.edit_series("Q.obs", "flow")
    workspace.edit_series("débit & rain", "rain")
    regressors = (Regressor("rain", 1, of="flow"),)
    settings = {"arima": (2, 0, 0), "omit": ("flow.ar1",), "transform": "log", "start": "1990-04"}
    analysis = fit(workspace, "flow", regressors=regressors, **settings)
    assert "“flow” is the column “Q.obs”" in commands(analysis)[0].where
    printed = output_of(analysis, capsys)
    assert printed["loglik"] == analysis.result().loglik
    estimates = [one["estimate"] for one in printed["params"].values()]
    assert estimates == list(analysis.result().estimates.values())

    threshold = {"series": "flow", "value": 2.5, "below": True}
    request = {"steps": 4, "seed": 3, "shocks": "resample", "thresholds": [threshold]}
    ahead = workspace.save_analysis("forecast", {"analyses": [analysis.id], **request})
    printed = output_of(ahead, capsys)
    assert printed["series"]["Q.obs"]["median"] == ahead.result().quantile(0.5)[:, 0].tolist()
    assert printed["chances"][0]["at_step"] == ahead.result().chances[0].at_step.tolist()


def test_what_no_flag_can_say_needs_the_project(workspace):
    load(workspace, "a.csv", ["flow", "rain"])
    load(workspace, "bb.csv", ["wind"], ReadOptions(missing=("777",)))
    load(workspace, "ccc.csv", ["level", "flow"])
    load(workspace, "Pasted table", ["snow"])
    workspace.derive(Recipe("spi", "rain", {"scale": 3}), "SPI")
    for series in (["SPI"], ["flow", "wind"], ["flow", "level"], ["snow"]):
        (command,) = commands(fit(workspace, *series, model="carma"))
        assert command.line.startswith("hydrovol run project.hydrovol")


@pytest.mark.skipif(not shutil.which("sh"), reason="Needs a POSIX shell")
def test_a_shell_takes_names_as_text(workspace):
    quotable = ["a; touch x", "it's <b>", "* | (y) & #", "--json", "~"]
    unquotable = ["$(touch x)", "`touch x`", 'a" & "b', "%PATH%", "a!b", "a\\b"]
    names = load(workspace, "odd & even.csv", quotable + unquotable)
    for position, name in enumerate(names):
        line = commands(fit(workspace, name))[0].line
        if position >= len(quotable):
            assert line.startswith("hydrovol run ")
            continue
        echo = subprocess.run(
            ["sh", "-c", f"printf '%s\\n' {line}"], capture_output=True, text=True
        )
        received = echo.stdout.splitlines()
        assert (received[2], received[-1]) == ("odd & even.csv", name)


def test_run_writes_the_same_numbers_and_the_report(workspace, tmp_path):
    load(workspace, "a.csv", ["rain"], ReadOptions(missing=("777",)))
    workspace.derive(Recipe("spi", "rain", {"scale": 3}), "SPI")
    analysis = workspace.rename_analysis(fit(workspace, "SPI").id, "../../<b>Mine</b>")
    fit(workspace, "rain", dist="t")
    (tmp_path / "project.hydrovol").write_bytes(save_project(workspace))

    assert run(shlex.split(commands(analysis)[0].line)[1:]) == 0
    (folder,) = (tmp_path / "results").glob("*_*")
    assert folder.name == f"b-mine-b_{analysis.id[:8]}"
    (path,) = folder.glob("tables/*_parameters.csv")
    written = pd.read_csv(path)
    assert written["Estimate"].tolist() == list(analysis.result().estimates.values())
    report = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    for words in ("&lt;b&gt;Mine", "maximum likelihood", "SHA-256", "a.csv", "numpy", "<math"):
        assert words in report


def test_run_names_what_fails(workspace, tmp_path, capsys):
    load(workspace, "a.csv", ["rain"])
    workspace.rename_analysis(fit(workspace, "rain", start="2002-05").id, "Too short")
    (tmp_path / "p.hydrovol").write_bytes(save_project(workspace))
    assert run(["run", "p.hydrovol", "--out", "out"]) == 1
    assert "hydrovol: Too short: " in capsys.readouterr().err
    for arguments, words in (
        (["a.csv", "--out", "none"], "damaged"),
        (["gone", "--out", "none"], "Cannot open"),
        (["p.hydrovol", "--out", "none", "--only", "x"], "no result x"),
        (["p.hydrovol", "--out", "a.csv"], "Cannot write"),
    ):
        assert run(["run", *arguments]) == 2
        assert words in capsys.readouterr().err
    assert not (tmp_path / "none").exists()
