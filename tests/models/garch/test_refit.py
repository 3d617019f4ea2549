"""Simulate from known parameters, refit, and find them again."""

import numpy as np
import pandas as pd
import pytest

from models import Regressor, Spec, fit
from models.garch.simulation.given import simulate_at

GARCH = {"omega": 0.1, "alpha1": 0.15, "beta1": 0.75}
VARIANCES = {
    "constant": {"omega": 2.0},
    "garch": GARCH,
    "tgarch": {**GARCH, "alpha1": 0.05, "gamma1": 0.2},
    "egarch": {"omega": 0.05, "alpha1": 0.3, "gamma1": 0.15, "beta1": 0.85},
    "pgarch": {**GARCH, "gamma1": -0.4, "delta": 1.4},
}
SHAPES = {"normal": {}, "t": {"nu": 6.0}, "skewt": {"nu": 7.0, "skew": 0.35}, "ged": {"nu": 1.4}}
MARGINS = {f"{name}.{term}": value for name in "ab" for term, value in GARCH.items()}
W = {"W[1,1]": 0.1, "W[1,2]": 0.04, "W[2,2]": 0.15}
DBEKK = {**W, "A[1,1]": 0.4, "A[2,2]": 0.3, "B[1,1]": 0.85, "B[2,2]": 0.88}
VECH_A = [[0.15, 0.0, 0.03], [0.0, 0.1, 0.0], [0.06, 0.0, 0.15]]
COVARIANCES = {
    "ccc": {**MARGINS, "rho[1,2]": 0.5},
    "dcc": {**MARGINS, "dcc.a": 0.08, "dcc.b": 0.85},
    "adcc": {**MARGINS, "dcc.a": 0.04, "dcc.b": 0.82, "dcc.g": 0.12},
    "dvech": W
    | {"A[1,1]": 0.15, "A[1,2]": 0.08, "A[2,2]": 0.12}
    | {"B[1,1]": 0.75, "B[1,2]": 0.7, "B[2,2]": 0.78},
    "dbekk": DBEKK,
    "bekk": {**DBEKK, "A[1,2]": 0.25, "A[2,1]": 0.0, "B[1,2]": 0.0, "B[2,1]": 0.0},
    "vech": W
    | {f"A[{r + 1},{c + 1}]": VECH_A[r][c] for r in range(3) for c in range(3)}
    | {f"B[{r + 1},{c + 1}]": 0.65 * (r == c) for r in range(3) for c in range(3)},
}


def refit(spec, truth, on, **options):
    fitted = fit(simulate_at(spec, truth, on, **options), spec)
    assert fitted.converged
    assert set(fitted.params) == set(truth)
    for name, value in truth.items():
        found = fitted.params[name]
        assert abs(found.estimate - value) < 3.5 * found.se, (name, found)
    return fitted


@pytest.mark.parametrize("dist", SHAPES)
@pytest.mark.parametrize("model", VARIANCES)
def test_each_variance_model_and_law_is_recovered(model, dist):
    truth = {"mu": 3.0, **VARIANCES[model], **SHAPES[dist]}
    refit(Spec(model=model, series=("a",), dist=dist), truth, 6000)


@pytest.mark.parametrize(
    ("model", "dist"), [*((m, "normal") for m in COVARIANCES), ("dcc", "t"), ("dbekk", "t")]
)
def test_each_covariance_model_is_recovered(model, dist):
    spec = Spec(model=model, series=("a", "b"), mean="zero", dist=dist)
    refit(spec, COVARIANCES[model] | SHAPES[dist], 6000, correlation=0.4)


def test_a_one_way_spillover_is_found_in_its_own_direction_only():
    spec = Spec(model="bekk", series=("a", "b"), mean="zero")
    params = refit(spec, COVARIANCES["bekk"], 4000, seed=1).params
    assert params["A[1,2]"].p_value < 1e-6
    assert params["A[2,1]"].p_value > 0.01


def test_a_seasonal_arima_with_a_regressor_and_a_seasonal_variance_is_recovered():
    dates = pd.date_range("1700-01-01", periods=3000, freq="MS")
    frame = pd.DataFrame({"x": np.random.default_rng(1).gamma(2, size=3000)}, dates)
    spec = Spec(
        series=("a",),
        arima=(1, 1, 1),
        seasonal=(1, 0, 0, 12),
        harmonics=1,
        regressors=(Regressor("x", 2, "sqrt"),),
        variance_harmonics=1,
        variance_regressors=(Regressor("x", 1),),
    )
    mean = {"mu": -0.5, "ar1": 0.5, "sar1": 0.3, "ma1": 0.3, "sin1": 1.0, "cos1": -0.5}
    drivers = {"sqrt(x)[t-2]": 0.8, "var.sin1": 0.6, "var.cos1": 0.2, "var.x[t-1]": 0.2}
    refit(spec, mean | drivers | GARCH, frame)


def test_a_simulated_series_drives_another_as_its_regressor():
    regressors = (Regressor("a", 1, of="b"),)
    spec = Spec(
        model="ccc",
        series=("b", "a"),
        mean="zero",
        regressors=regressors,
        variance_regressors=regressors,
    )
    refit(spec, COVARIANCES["ccc"] | {"b.a[t-1]": 0.7, "b.var.a[t-1]": 0.3}, 3000)
