"""Published results, and the best likelihoods that an independent brute-force search found."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize

from models import Regressor, Spec, fit
from models.fitting import at_parameters


@pytest.fixture(scope="module")
def reference(outside_data):
    return lambda name, **options: pd.read_csv(outside_data / f"reference/{name}.csv", **options)


def errors_of(fitted):
    return [parameter.se for parameter in fitted.params.values()]


@pytest.mark.parametrize(
    ("kind", "errors"),
    [
        ("hessian", [0.00846212, 0.00285271, 0.0265228, 0.0335527]),
        ("opg", [0.00843359, 0.00132298, 0.0139737, 0.0165604]),
        ("robust", [0.00918935, 0.00649319, 0.0535317, 0.0724614]),
    ],
)
def test_fiorentini_calzolari_panattoni(reference, kind, errors):
    fitted = fit(reference("dem_gbp"), Spec(errors=kind))
    published = {"mu": -0.00619041, "omega": 0.0107613, "alpha1": 0.153134, "beta1": 0.805974}
    assert fitted.converged
    assert fitted.estimates == approx(published, rel=2e-5)
    assert errors_of(fitted) == approx(errors, rel=5e-5)
    assert fitted.loglik == approx(-1106.60788, abs=1e-5)


def test_laurent(reference):
    frame, spec = reference("nikkei"), Spec(model="pgarch", errors="hessian")
    fitted = fit(frame, spec)
    published = [0.04016, 0.04028, 0.15189, 0.46892, 0.84713, 1.33403]
    assert fitted.converged
    assert list(fitted.estimates.values()) == approx(published, rel=1e-4)
    assert errors_of(fitted)[1:] == approx([0.00558, 0.01188, 0.04969, 0.01096, 0.13814], rel=5e-4)
    # One return lies within 1e-5 of mu, where abs(e)^1.33 has unbounded curvature, so the error of
    # mu moves by 1 % within the rounding of the published mu.
    assert np.abs(fitted.residuals).min() < 1e-5
    assert errors_of(fitted)[0] == approx(0.01408, rel=0.01)


@pytest.mark.parametrize(
    ("model", "dist", "published", "loglik"),
    [
        ("dcc", "normal", {"dcc.a": 0.01084, "dcc.b": 0.78695}, -10111.30),
        ("adcc", "normal", {"dcc.a": 0.00249, "dcc.b": 0.83124, "dcc.g": 0.01270}, -10110.63),
        ("dcc", "t", {"dcc.a": 0.00514, "dcc.b": 0.85421, "nu": 7.013}, None),
    ],
)
def test_rmgarch(reference, model, dist, published, loglik):
    """rmgarch's estimates give its likelihood here too, but lie a little below the peak."""
    frame, spec = reference("dow_five"), Spec(model=model, dist=dist, stationary=True)
    fitted = fit(frame, spec)
    theirs = at_parameters(frame, spec, fitted.estimates | published)
    assert fitted.converged
    assert 0 <= fitted.loglik - theirs.loglik < 0.5
    if loglik:
        assert theirs.loglik == approx(loglik, abs=0.05 if model == "dcc" else 0.5)
    for name, value in published.items():
        assert fitted.estimates[name] == approx(value, abs=(fitted.params[name].se or 0.01) / 2)


def test_archmodels(reference):
    """Its figures come from feeding R, not Q, back into the recursion. Engle's feeds back Q."""
    fitted = fit(reference("apple_ibm"), Spec(model="dcc"))
    a, b = fitted.params["dcc.a"], fitted.params["dcc.b"]
    assert a.estimate == approx(0.05514, abs=0.01478 / 2)
    assert b.estimate == approx(0.89122, abs=0.03041 / 2)
    assert [a.se, b.se] == approx([0.01478, 0.03041], rel=0.1)

    z = fitted.standardised_residuals
    usual = np.corrcoef(z.T)[0, 1]

    def loss_feeding_back_r(weights):
        (a, b), r, loss = weights, usual, 0.0
        for u, v in z.tolist():
            loss += np.log(1 - r * r) + (u * u + v * v - 2 * r * u * v) / (1 - r * r)
            r = (1 - a - b) * usual + a * u * v + b * r
            r /= ((1 - a + a * u * u) * (1 - a + a * v * v)) ** 0.5
        return loss

    theirs = optimize.minimize(loss_feeding_back_r, [0.05, 0.89], method="Nelder-Mead").x
    assert theirs == approx([0.05514, 0.89122], abs=2e-4)


def test_stata_ccc(reference):
    spec = Spec(model="ccc", mean="zero", regressors=(Regressor("nissan", 1, of="honda"),))
    spec = replace(spec, series=("toyota", "nissan", "honda"), start="1")
    fitted = fit(reference("carmakers"), spec)
    found = [
        fitted.estimates[f"{name}.{term}1"] for name in spec.series for term in ("alpha", "beta")
    ]
    assert fitted.nobs == 2014
    assert fitted.loglik == approx(17439.87, abs=0.005)
    assert found == approx([0.06196, 0.92090, 0.07731, 0.90609, 0.04337, 0.93911], abs=1e-5)


@pytest.mark.parametrize(
    ("model", "loglik", "within"),
    [("bekk", -7382, 1.5), ("dbekk", -7387.81, 0.01), ("dvech", -7382.48, 0.01)],
)
def test_stocks_and_bonds(reference, model, loglik, within):
    fitted = fit(reference("stocks_bonds"), Spec(model=model, mean="zero"))
    assert fitted.converged
    assert fitted.loglik == approx(loglik, abs=within)


def test_bekk_of_three_series(reference):
    fitted = fit(reference("gold_stocks_bonds"), Spec(model="bekk", mean="zero"))
    assert fitted.converged
    assert fitted.loglik >= 75249


@pytest.mark.parametrize(
    ("period", "garch", "arma"),
    [
        ({"end": "1975"}, [0.28, 0.29, 0.43], [0.89, -0.50]),
        ({"start": "1976"}, [0.33, 0.43, 0.32], [0.87, -0.39]),
    ],
)
def test_modarres_and_ouarda(reference, period, garch, arma):
    soi = reference("soi_1940_2011", index_col=0, parse_dates=True)
    assert list(fit(soi, Spec(mean="zero", **period)).estimates.values()) == approx(garch, abs=0.04)
    found = fit(soi, Spec(model="constant", arima=(1, 0, 1), **period)).estimates
    assert [found["ar1"], found["ma1"]] == approx(arma, abs=0.02)


def check_floors(frame, floors):
    rain = frame.columns[0]
    pair = {"series": (rain, "flow"), "transform": ("none", "log")}
    specs = [
        Spec(series=rain),
        Spec(series="flow", transform="log"),
        Spec(model="dbekk", **pair),
        Spec(model="dvech", **pair),
    ]
    for spec, floor in zip(specs, floors, strict=False):
        fitted = fit(frame, spec)
        assert fitted.converged, spec
        assert fitted.loglik > floor - 0.05, spec


def test_best_optima_on_the_fulda(fulda):
    check_floors(fulda, [-10088.27, -2143.58, -12436.89, -12161.34])


@pytest.mark.parametrize(
    ("name", "floors"),
    [
        ("us_piscataquis_01031500", [-41216.42, -16036.12, -56393.11, -55885.14]),
        ("fr_odet_ergue", [-23180.22, -8236.89, -31301.05, -31058.19]),
        ("au_canning", [-12983.14]),
        ("mx_tamaulipas", [-34329.93]),
    ],
)
def test_best_optima_on_catchments(outside_data, name, floors):
    path = outside_data / f"catchments/{name}.csv"
    check_floors(pd.read_csv(path, index_col=0, parse_dates=True), floors)


def test_gaps_under_an_explosive_variance_are_handled_or_named(outside_data):
    def read(name):
        return pd.read_csv(outside_data / f"catchments/{name}.csv", index_col=0, parse_dates=True)

    found = fit(read("fr_esteron_broc")[:2500], Spec(model="dbekk", transform=("none", "log")))
    assert found.converged and "cautious_gaps" in [warning.code for warning in found.warnings]
    found = fit(read("au_queanbeyan"), Spec(model="dbekk"))
    assert not found.converged and "long gap" in found.warnings[0].message
