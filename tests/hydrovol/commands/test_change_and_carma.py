import json

import numpy as np
import pandas as pd
import pytest

from hydrovol.cli import run


def report(capsys, *arguments):
    assert run([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.fixture
def dammed(tmp_path):
    flow = np.random.default_rng(0).normal(50, 4, 80) - 16 * (np.arange(80) >= 45)
    pd.DataFrame({"year": 1930 + np.arange(80), "flow": flow}).to_csv(
        tmp_path / "dam.csv", index=False
    )
    return tmp_path / "dam.csv"


def test_a_shift_is_dated_and_a_period_without_one_has_none(dammed, capsys):
    found = report(capsys, "change", dammed, "--series", "flow")
    assert found["probability_of_change"] > 0.9
    assert [(one["date"], one["probability"] > 0.9) for one in found["changes"]] == [("1975", True)]
    assert report(capsys, "change", dammed, "--to", "1974")["changes"] == []
    assert run(["change", str(dammed)]) == 0
    assert "A change of level is likeliest in 1975" in capsys.readouterr().out


def test_soi_is_reported_both_ways(outside_data, capsys):
    found = report(
        capsys, "change", outside_data / "reference/soi_1940_2011.csv", "--series", "soi"
    )
    assert found["probability_of_change"] < 0.5 and found["changes"] == []
    assert "1975" <= found["independent"]["changes"][0]["date"] < "1978"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--series", "rain"], "The series are: flow"),
        (["--from", "2005"], "at least 12"),
        (["--kind", "wobble"], "kind of change"),
    ],
)
def test_bad_input_exits_2(dammed, flags, words, capsys):
    assert run(["change", str(dammed), *flags]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("orders", "terms"),
    [(["1,0,0"], {"a.ar1", "b.ar1"}), (["1,0,0", "0,0,1"], {"a.ar1", "b.ma1"})],
)
def test_carma_takes_its_orders_once_or_for_each_series(orders, terms, tmp_path, capsys):
    values = np.random.default_rng(0).standard_normal((60, 2))
    pd.DataFrame(values, pd.RangeIndex(1950, 2010, name="year"), ["a", "b"]).to_csv(
        tmp_path / "x.csv"
    )
    flags = [part for order in orders for part in ("--arima", order)]
    fitted = report(capsys, "fit", tmp_path / "x.csv", "--model", "carma", *flags)
    assert fitted["converged"]
    assert {name for name in fitted["params"] if name.endswith("1")} == terms
