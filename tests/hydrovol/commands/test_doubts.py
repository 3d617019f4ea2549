"""What the reader suspects follows a series into every result."""

import json

import numpy as np
import pandas as pd
import pytest

from components.blocks import Warnings
from components.results import blocks_of
from hydrovol.cli import run
from models.series.derived import Recipe
from studies.workspace.workspace import Workspace


@pytest.fixture
def file(tmp_path):
    days = pd.date_range("2000-01-01", periods=900, name="date")
    frame = pd.DataFrame(np.random.default_rng(0).normal(50, 5, (900, 2)), days, ["coded", "clean"])
    frame.iloc[400, 0] = -28316.8
    frame.round(1).to_csv(tmp_path / "in.csv")
    return tmp_path / "in.csv"


def warned(capsys, *arguments):
    assert run([*map(str, arguments), "--json"]) == 0
    return any("-28316.8" in one for one in json.loads(capsys.readouterr().out)["warnings"])


@pytest.mark.parametrize(
    "command",
    ["fit", "change", "forecast --steps 1", "backtest --steps 1 --refits 1 --start 2002-06"],
)
def test_a_command_repeats_the_doubt_for_that_series_alone(command, file, capsys):
    assert warned(capsys, *command.split(), file, "--series", "coded")
    assert not warned(capsys, *command.split(), file, "--series", "clean")


def test_a_code_in_other_units(outside_data, capsys):
    assert warned(capsys, "fit", outside_data / "verdicts/converted_code.csv")


def test_a_page_repeats_it_even_for_a_derived_series(file, tmp_path):
    workspace = Workspace(tmp_path / "data")
    workspace.add_file(file.read_bytes(), file.name)
    workspace.derive(Recipe("aggregate", "coded", {"to": "month", "statistic": "mean"}), "monthly")
    analysis = workspace.save_analysis(
        "fit", {"spec": {"model": "constant", "series": ["monthly"]}}
    )
    first = blocks_of(analysis)[0]
    assert isinstance(first, Warnings) and "-28316.8" in first.messages[0]
