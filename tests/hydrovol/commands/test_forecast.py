import json
from pathlib import Path

import numpy as np
import pytest

from hydrovol.cli import run

FULDA = str(Path(__file__).parents[3] / "data" / "fulda.csv")


@pytest.fixture
def forecast(capsys):
    def forecast(flags):
        assert run(["forecast", FULDA, "--json", *flags.split()]) == 0
        return json.loads(capsys.readouterr().out)

    return forecast


def test_independent_logs_give_the_lognormal_band(forecast, fulda):
    report = forecast("--series flow --model constant --transform log --steps 2 --above 21")
    logs, band = np.log(fulda["flow"]), report["series"]["flow"]
    assert report["dates"] == ["1989-01-01", "1989-01-02"]
    for key, z in (("lower", -1.959964), ("median", 0), ("upper", 1.959964)):
        assert band[key][0] == pytest.approx(np.exp(logs.mean() + z * logs.std(ddof=0)), rel=1e-4)
    assert report["chances"][0]["event"] == "flow above 21"


@pytest.mark.parametrize("power", [-0.3, -1, -2])
def test_a_negative_box_cox_power_gives_finite_bands_and_says_when_they_ran_away(forecast, power):
    flags = f"--series flow --model garch --arima 1,0,0 --transform boxcox --power {power}"
    report = forecast(f"{flags} --from 1987 --dist t --steps 60")
    band = np.array([report["series"]["flow"][key] for key in ("lower", "median", "upper")], float)
    assert np.isfinite(band).all() and (np.diff(band, axis=0) >= 0).all()
    assert any("ran away" in warning for warning in report["warnings"]) == (band.max() > 1e5)
    assert power > -2 or band.max() > 1e5


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--steps 0", "--steps"),
        ("--steps 2 --below low", "--below"),
        ("--steps 2 --above x=1", "x"),
    ],
)
def test_bad_flags_exit_2(flags, words, capsys):
    assert run(["forecast", FULDA, "--series", "flow", "--model", "constant", *flags.split()]) == 2
    assert words in capsys.readouterr().err
