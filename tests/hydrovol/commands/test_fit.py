import json
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hydrovol.cli import run
from models import Regressor, Spec, fit
from studies.examples.records import FOLDER
from studies.provenance.spec_arguments import spec_arguments

FULDA = str(FOLDER / "fulda.csv")


def fitted(capsys, *arguments):
    assert run(["fit", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_command_suggests_nothing_and_equals_the_library(capsys, fulda):
    shown, direct = fitted(capsys, FULDA, "--series", "rain"), fit(fulda.rain)
    assert shown["spec"] == {"model": "garch", "series": ["rain"]}
    assert (shown["converged"], shown["nobs"]) == (True, len(fulda))
    assert shown["loglik"] == approx(direct.loglik)
    assert shown["params"]["beta1"]["se"] == approx(direct.params["beta1"].se)


SPECS = [
    Spec(
        model="ccc",
        series=("rain", "flow"),
        start="1980",
        end="1981-06",
        transform=("log+c", "boxcox"),
        offset=(0.5, None),
        power=("normality", 0.25),
        lag=(1, 0),
        mean=("zero", "constant"),
        arima=((0, 0, 1), (3, 0, 0)),
        seasonal=((1, 0, 0, 7), (0, 0, 0, 0)),
        harmonics=1,
        regressors=(Regressor("rain", 2, "sqrt", of="flow"),),
        difference_regressors=True,
        omit=("flow.ar2",),
        order=(1, 0),
        variance=("constant", "pgarch"),
        asymmetric=False,
        delta=1.5,
        variance_harmonics=(1, 0),
        variance_regressors=(Regressor("tmax"),),
        correlation_harmonics=1,
        correlation_regressors=(Regressor("tmin", 1),),
        stationary=True,
        presample="backcast",
        dist="t",
        errors="opg",
    ),
    Spec(model="dvech", series=("tmax", "tmin"), end="1979", definite=True),
    Spec(model="periodic", series=("flow",), seasons=(6, 10), variance_by="month"),
    Spec(model="egarch", series=("rain",), end="1980", restricted=True),
]


HOURLY = Spec(series=("temp",), daily_harmonics=2, variance_daily_harmonics=1)


def test_an_hourly_spec_survives_the_flags(capsys, tmp_path):
    hours = pd.date_range("2020-05-01", periods=500, freq="h", name="date")
    pd.DataFrame({"temp": np.random.default_rng(0).normal(size=500)}, hours).to_csv(
        tmp_path / "t.csv"
    )
    found = fitted(capsys, str(tmp_path / "t.csv"), *spec_arguments(HOURLY))
    assert Spec.from_dict(found["spec"]) == HOURLY


def test_those_specs_use_every_field():
    assert {name for spec in (*SPECS, HOURLY) for name in spec.to_dict()} == {
        f.name for f in fields(Spec)
    }


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.model)
def test_a_spec_survives_the_flags(capsys, spec):
    assert Spec.from_dict(fitted(capsys, FULDA, *spec_arguments(spec))["spec"]) == spec


def test_a_short_record_points_to_the_bootstrap_which_adds_intervals(capsys):
    flags = [FULDA, "--series", "tmax", "--to", "1979", "--arima", "1,0,0"]
    assert run(["fit", *flags]) == 0
    assert "--bootstrap 499" in capsys.readouterr().out
    ar1 = fitted(capsys, *flags, "--bootstrap", "79")["params"]["ar1"]
    assert ar1["lower"] < ar1["estimate"] < ar1["upper"]
    assert ar1["upper"] - ar1["lower"] == approx(2 * 1.96 * ar1["se"], rel=0.5)


def test_flags_override_a_suggestion(capsys):
    spec = fitted(capsys, FULDA, "--series", "flow", "--suggest", "--dist", "normal")["spec"]
    assert spec["transform"] == "log" and "dist" not in spec


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--series", "snow"], "no series “snow”"),
        (["--series", "flow", "--order", "one"], "--order takes P,Q"),
        (["--series", "flow", "--model", "dcc"], "at least 2"),
        (["--series", "rain", "--transform", "log"], "zeros"),
    ],
)
def test_bad_input_exits_2_with_its_cause(capsys, flags, cause):
    assert run(["fit", FULDA, *flags, "--json"]) == 2
    printed = capsys.readouterr()
    assert not printed.out and cause in printed.err


def test_the_river_model_keeps_every_field_and_prints_no_coefficients(capsys):
    flags = (FULDA, "--series", "flow", "--series", "rain", "--from", "1986", "--suggest")
    report = fitted(capsys, *flags)
    assert report["spec"] == {"model": "river", "series": ["rain", "flow"], "start": "1986"}
    assert report["aic"] is report["aicc"] is report["bic"] is None
    assert report.keys() == fitted(capsys, FULDA, "--series", "flow").keys()
    assert run(["fit", *map(str, flags)]) == 0
    text = capsys.readouterr().out
    assert len(text.splitlines()) < 20 < len(report["params"]) and "nan" not in text.split()
    assert "2 days later when the land is wet" in text.splitlines()[0]
