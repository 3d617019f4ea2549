from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from models import ModelError, Regressor, Spec, fit
from models.fitting import at_parameters, evaluate, process_of
from models.forecasting.ahead import forecast
from models.forecasting.thresholds import Threshold
from models.garch.simulation.given import simulate_at
from models.synthesis.synthetic import synthesise
from studies.analyses.forecast.sentences import forecast_sentences

GARCH = {"omega": 0.1, "alpha1": 0.15, "beta1": 0.75}


@pytest.fixture(scope="module")
def weather(example):
    return example("seattle")


@pytest.mark.parametrize(
    ("model", "order", "more"),
    [
        ("garch", (1, 1), {}),
        ("garch", (2, 2), {"alpha2": 0.04, "beta1": 0.45, "beta2": 0.3}),
        ("tgarch", (1, 1), {"gamma1": 0.1}),
    ],
)
def test_variance_forecasts_equal_those_of_arch(model, order, more):
    from arch import arch_model

    spec, values = Spec(model=model, series=("a",), order=order), {"mu": 1.0, **GARCH, **more}
    frame = simulate_at(spec, values, 800)
    ours = at_parameters(frame, spec, values)
    oracle = arch_model(frame["a"], p=order[0], o=int(model == "tgarch"), q=order[1])
    theirs = oracle.fix(list(ours.estimates.values())).forecast(horizon=30).variance.iloc[-1]
    np.testing.assert_allclose(forecast(ours, 30).variance[:, 0], theirs, rtol=1e-10)


@pytest.mark.parametrize(
    ("arima", "seasonal", "terms"),
    [
        ((2, 0, 1), (0, 0, 0, 0), {"ar1": 0.9, "ar2": -0.2, "ma1": 0.4}),
        ((1, 1, 1), (0, 0, 0, 0), {"ar1": 0.5, "ma1": -0.3}),
        ((1, 0, 1), (1, 1, 1, 12), {"ar1": 0.6, "ma1": 0.2, "sar1": 0.3, "sma1": -0.5}),
    ],
)
def test_arima_means_and_bands_equal_those_of_statsmodels(arima, seasonal, terms):
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    spec = Spec(model="constant", series=("a",), arima=arima, seasonal=seasonal)
    values = {"mu": 0.2, **terms, "omega": 2.0}
    frame = simulate_at(spec, values, 600)
    ahead = forecast(at_parameters(frame, spec, values), 30)
    intercept = 0.2 * (1 - terms["ar1"] - terms.get("ar2", 0)) * (1 - terms.get("sar1", 0))
    oracle = SARIMAX(frame["a"], order=arima, seasonal_order=seasonal, trend="c")
    theirs = oracle.filter([intercept, *terms.values(), 2.0]).get_forecast(30)
    np.testing.assert_allclose(ahead.mean[:, 0], theirs.predicted_mean, atol=1e-6)
    np.testing.assert_allclose(ahead.quantiles[[0, -1], :, 0].T, theirs.conf_int(), atol=1e-6)


ONE, TWO = {"series": ("wind",)}, {"series": ("wind", "tmax")}
SEASON = {"arima": (1, 0, 1), "harmonics": 1, "variance_harmonics": 1}
RAIN = (Regressor("rain", 1, "log+c"),)
WIND = (Regressor("wind", 1, "log", of="tmax"),)
EVERY_MODEL = [
    Spec(model="garch", **ONE, **SEASON, order=(2, 1), transform="log", regressors=RAIN),
    Spec(model="tgarch", **ONE, arima=(0, 1, 1), dist="skewt", variance_regressors=RAIN),
    Spec(model="egarch", **ONE, **SEASON, dist="t"),
    Spec(model="pgarch", **ONE, **SEASON, delta=1.5),
    Spec(model="ccc", **TWO, arima=(1, 0, 0), transform=("boxcox", "none"), regressors=WIND),
    Spec(model="adcc", **TWO, **SEASON),
    Spec(model="dvech", **TWO, **SEASON),
    Spec(model="bekk", **TWO, arima=(1, 0, 0)),
]


@pytest.mark.parametrize("spec", EVERY_MODEL, ids=lambda spec: spec.model)
def test_given_the_shocks_that_happened_a_path_retraces_the_record(weather, spec, monkeypatch):
    """The forward recursions are the fitted ones, from any origin, even just after a gap."""
    frame = weather[:"2013"].copy()
    frame.loc[["2013-11-27", "2013-11-29"], "wind"] = np.nan
    fitted = evaluate(fit(frame, replace(spec, end="2013-10")), frame)
    origin = len(fitted.index) - 31
    later = slice(origin + 1, None)
    roots = np.linalg.cholesky(fitted.covariance[later])
    noise = np.linalg.solve(roots, fitted.residuals[later, :, None])[None, :, :, 0]
    process = process_of(fitted, frame)
    monkeypatch.setattr(process.noise, "draw", lambda *_, **__: noise.copy())
    paths = process.outlook(origin, 30, 1, np.random.default_rng(0), future=frame).paths
    np.testing.assert_allclose(paths.levels[0], fitted.observed[later], atol=1e-8)
    np.testing.assert_allclose(process.cells.square(paths.cells[0]), fitted.covariance[later])


MARGINS = {f"{name}.{term}": value for name in "ab" for term, value in GARCH.items()}
BEKK = {"W[1,1]": 0.1, "W[1,2]": 0.04, "W[2,2]": 0.15, "A[1,1]": 0.35, "A[1,2]": 0.2, "A[2,1]": 0}
BEKK |= {"A[2,2]": 0.3, "B[1,1]": 0.85, "B[1,2]": -0.1, "B[2,1]": 0.05, "B[2,2]": 0.85}


@pytest.mark.parametrize(
    ("options", "values"),
    [
        ({"model": "garch", "dist": "ged"}, {**GARCH, "nu": 1.3}),
        ({"model": "tgarch", "dist": "skewt"}, {**GARCH, "gamma1": -0.1, "nu": 9, "skew": 0.5}),
        ({"model": "pgarch", "delta": 2}, {**GARCH, "gamma1": 0.3}),
        ({"model": "dcc", "dist": "t"}, {**MARGINS, "dcc.a": 0.1, "dcc.b": 0.8, "nu": 10}),
        ({"model": "bekk"}, BEKK),
    ],
    ids=lambda value: value.get("model", ""),
)
def test_closed_forms_agree_with_simulation(options, values):
    several = options["model"] in ("dcc", "bekk")
    spec = Spec(series=("a", "b")[: 1 + several], mean="zero", variance_harmonics=1, **options)
    for prefix in ("a.", "b.") if several else ("",):
        values = values | {f"{prefix}var.sin1": 0.5, f"{prefix}var.cos1": -0.3}
    dates = pd.DataFrame(index=pd.date_range("1950", periods=400, freq="MS"))
    process = process_of(at_parameters(simulate_at(spec, values, dates), spec, values))
    paths = process.outlook(399, 15, 60_000, np.random.default_rng(0)).paths
    closed = process.expected_cells(399, 15)
    known = np.isfinite(closed)
    assert known[:, process.cells.diagonal].all()
    products = process.cells.outer(paths.levels)
    error = products.std(axis=0) / np.sqrt(30_000)
    assert (np.abs(products.mean(axis=0) - closed) < 4 * error)[known].all()


@pytest.mark.parametrize("model", ["ccc", "carma"])
def test_exact_bands_and_joint_chances_agree_with_the_normal_law(weather, model):
    variance = "constant" if model == "ccc" else "garch"
    spec = Spec(model=model, series=("tmin", "tmax"), variance=variance, **SEASON)
    fitted = fit(weather, spec)
    median = forecast(fitted, 8).quantile(0.5)
    low = [Threshold(name, median[0, i], below=True) for i, name in enumerate(spec.series)]
    ahead = forecast(fitted, 8, thresholds=[*low])
    spread = (ahead.quantile(0.975) - median) / stats.norm.ppf(0.975)
    expected = stats.norm.cdf(median[0, 0], median[:, 0], spread[:, 0])
    np.testing.assert_allclose(ahead.chances[0].at_step, expected, atol=0.012)
    rho = fitted.estimates["rho[1,2]"]
    both = ahead.chances[2]
    assert both.at_step[0] == pytest.approx(0.25 + np.arcsin(rho) / (2 * np.pi), abs=0.012)
    assert (np.diff(both.by_step) > 0).all() and both.by_step[0] == both.at_step[0]
    np.testing.assert_allclose(ahead.correlation[:, 0, 1], rho)


def test_dates_continue_the_record_and_quantiles_are_in_its_units(example):
    rain = example("wichita")
    ahead = forecast(fit(rain, Spec(transform="log+c", harmonics=2)), 14)
    assert list(ahead.index) == list(pd.date_range(rain.index[-1], periods=15, freq="MS")[1:])
    assert (np.diff(ahead.quantiles, axis=0) >= 0).all() and ahead.quantiles.min() >= 0
    usual = rain["rain"].groupby(rain.index.month).median()[ahead.index.month]
    assert np.corrcoef(ahead.quantile(0.5)[:, 0], usual)[0, 1] > 0.9


def test_future_regressors_are_supplied_or_drawn_from_their_climatology(fulda):
    regressors = (Regressor("rain", 1),)
    spec = Spec(model="constant", series=("flow",), arima=(1, 0, 0), regressors=regressors)
    fitted = fit(fulda, replace(spec, end="1987"))
    drawn, given = forecast(fitted, 10, fulda), forecast(fitted, 10, fulda, future=fulda)
    assert "climatology" in drawn.notes[0] and "as known" in given.notes[0]
    np.testing.assert_allclose(drawn.quantiles[:, 0], given.quantiles[:, 0])
    assert np.ptp(drawn.quantiles[:, -1]) > 1.05 * np.ptp(given.quantiles[:, -1])
    mu, ar, b, _ = fitted.estimates.values()
    flow = fulda.loc["1987-12-31", "flow"]
    for step, rain in enumerate(fulda.loc["1987-12-31":, "rain"][:10]):
        flow = mu + ar * (flow - mu) + b * rain
        assert given.mean[step, 0] == pytest.approx(flow)
    np.testing.assert_array_equal(forecast(fitted, 10, fulda[:"1987"]).quantiles, drawn.quantiles)


def test_an_explosive_forecast_is_finite_and_offers_the_stationary_fit(fulda):
    spec = Spec(series=("flow",), transform="log", arima=(0, 1, 0))
    wild = at_parameters(fulda, spec, {"mu": 0, "omega": 0.01, "alpha1": 1.5, "beta1": 0.8})
    ahead = forecast(wild, 2000)
    assert np.isfinite(ahead.quantiles).all() and np.isfinite(ahead.covariance).all()
    assert {"explosive", "runaway"} <= {warning.code for warning in ahead.cautions.warnings}
    assert ahead.cautions.remedy == {"stationary": True}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"steps": 0}, "steps ahead"),
        ({"steps": 2.5}, "whole number"),
        ({"steps": 3, "seed": -1}, "seed"),
        ({"steps": 3, "shocks": "other"}, "law or resample"),
        ({"steps": 3, "thresholds": [Threshold("rain", 1)]}, "the model is of wind"),
        ({"steps": 3, "thresholds": [Threshold("wind", np.nan)]}, "must be a number"),
    ],
)
def test_bad_requests_are_refused_in_words(weather, options, words):
    with pytest.raises(ModelError, match=words):
        forecast(fit(weather, Spec(model="constant", **ONE)), **options)


def test_a_move_across_a_gap_is_not_carried_on_as_one_step():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    spec = Spec(model="constant", series=("a",), arima=(1, 1, 0), mean="zero")
    values = {"ar1": 0.5, "omega": 1.0}
    frame = simulate_at(spec, values, 300)
    frame.iloc[-1] += 20
    frame.iloc[-31:-1] = np.nan
    exact = SARIMAX(frame["a"], order=(1, 1, 0)).filter([0.5, 1.0]).forecast(3)
    # Bridging is not the exact filter, so allow a fifth of one step's standard deviation.
    ours = forecast(at_parameters(frame, spec, values), 3)
    np.testing.assert_allclose(ours.mean[:, 0], exact, atol=0.2)


def test_a_lagged_series_is_read_on_its_own_dates():
    noise = np.random.default_rng(0).normal(size=(100, 2))
    frame = pd.DataFrame(noise, pd.date_range(end="2001-01-10", periods=100), ["a", "b"])
    fitted = fit(frame, Spec(model="ccc", variance="constant", lag=(2, 0)))
    units = dict.fromkeys("ab", pd.Series({"units": ""}))
    alone, both = (
        forecast_sentences(
            forecast(fitted, 5, thresholds=[Threshold(n, 0) for n in of]), fitted, units
        )
        for of in ("a", "ab")
    )
    assert "for 2001-01-09" in alone[-1] and "by 2001-01-13" in alone[-1]
    assert "a above 0 (2 days earlier) and b" in both[-1] and "for 2001-01-11" in both[-1]
    assert any("“a” is lagged" in note for note in synthesise(fitted, 1).notes)
