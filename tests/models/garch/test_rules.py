"""What holds for every fit: units, order, nesting, warnings, held-out steps and refusals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, signal

from models import ModelError, Regressor, Spec, fit
from models.fitting import evaluate, nests, process_of
from models.garch.search.series import remembering

PAIR = {"series": ("rain", "flow"), "transform": ("none", "log"), "arima": (1, 0, 0)}


@pytest.fixture(scope="module")
def short(fulda):
    return fulda[:"1982"]


@pytest.fixture(scope="module")
def changes(short):
    return pd.DataFrame({"tmax": short.tmax.diff(), "flow": np.log(short.flow).diff()})


def codes(fitted):
    return [warning.code for warning in fitted.warnings]


@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize(
    "model", ["garch", "tgarch", "egarch", "pgarch", "ccc", "dcc", "dvech", "dbekk"]
)
def test_units_change_no_alpha_or_beta(changes, model, factor):
    spec = Spec(model=model, series="flow" if "garch" in model else ("tmax", "flow"))
    plain, scaled = fit(changes, spec), fit(changes * [1, factor], spec)
    free = [n for n in plain.params if not n.endswith(("mu", "omega")) and not n.startswith("W")]
    assert [scaled.estimates[n] for n in free] == approx(
        [plain.estimates[n] for n in free], abs=1e-4
    )
    assert scaled.loglik == approx(plain.loglik - plain.nobs * np.log(factor), abs=1e-3)


def test_units_move_a_cusp_by_a_small_part_of_a_standard_error(changes):
    spec = Spec(model="pgarch", series="flow")
    plain, scaled = fit(changes, spec), fit(changes * 1e6, spec)
    assert plain.estimates["delta"] < 1 and "cusps" in codes(plain)
    for name in ("alpha1", "gamma1", "beta1", "delta"):
        one = plain.params[name]
        assert scaled.estimates[name] == approx(one.estimate, abs=(one.se or 1e-3) / 10)


def test_a_forecast_rounds_the_cusp_off_as_the_fit_does(changes):
    spec = Spec(model="pgarch", series="flow", variance_harmonics=1, delta=0.5, end="1981")
    held = evaluate(fit(changes, spec), changes)
    origin = int(np.nanargmin(np.abs(np.abs(held.residuals[:-2, 0]) - 0.002)))
    process, z = process_of(held), held.standardised_residuals[None, origin : origin + 2]
    process.noise.draw = lambda *_, **__: z.copy()
    for start in (origin - 1, origin):
        cells = process.outlook(start, 2, 1, np.random.default_rng(0)).paths.cells
        assert cells[0, origin - start, 0] == approx(held.variance[origin + 1, 0], rel=1e-9)


@pytest.mark.parametrize("model", ["ccc", "dcc", "dvech", "dbekk", "bekk", "vech"])
@pytest.mark.thorough
def test_swapping_the_series_permutes_the_fit(short, model):
    spec = Spec(model=model, **PAIR)
    if model == "vech":
        spec = Spec(model=model, series=("tmax", "tmin"), arima=(1, 0, 0))
    one, other = fit(short, spec), fit(short, spec.reordered([1, 0]))
    assert other.loglik == approx(one.loglik, abs=1e-6)
    np.testing.assert_allclose(other.covariance[:, ::-1, ::-1], one.covariance, rtol=1e-4)
    # The named parameters, and not only the paths, must describe the model in the chosen order.
    for fitted in (one, other):
        np.testing.assert_allclose(evaluate(fitted, short).covariance, fitted.covariance, rtol=1e-6)
    if model == "bekk":
        assert other.params["A[2,1]"] == one.params["A[1,2]"]


def check_nesting(frame, specs, pairs):
    with remembering():
        fits = [fit(frame, spec) for spec in specs]
    nested = [(big, small) for big in fits for small in fits if nests(big.spec, small.spec)]
    assert len(nested) == pairs
    for big, small in nested:
        assert big.loglik > small.loglik - 1e-3, (big.spec, small.spec)
    for fitted in fits:
        assert np.linalg.eigvalsh(fitted.covariance).min() > 0


def test_larger_variance_models_fit_no_worse(changes):
    options = [
        {"model": "constant"},
        {"order": (1, 0)},
        {},
        {"order": (2, 2)},
        {"model": "tgarch"},
        {"model": "pgarch"},
        {"model": "tgarch", "dist": "t"},
        {"model": "tgarch", "dist": "skewt"},
    ]
    check_nesting(changes, [Spec(series="flow", **one) for one in options], 22)


@pytest.mark.thorough
def test_larger_covariance_models_fit_no_worse(short):
    specs = [
        Spec(model=m, **PAIR) for m in ("dbekk", "dvech", "bekk", "vech", "dcc", "adcc", "ccc")
    ]
    specs += [Spec(model=m, order=(2, 2), **PAIR) for m in ("dvech", "ccc")]
    check_nesting(short, specs, 9)


def test_stationarity_is_reported_and_can_be_imposed(fulda):
    spec = Spec(series="flow", transform="log", arima=(0, 1, 0))
    free, held = fit(fulda, spec), fit(fulda, replace(spec, stationary=True))
    changes = np.log(fulda.flow).diff().dropna().to_numpy()

    def loss(theta):
        mu, omega, alpha, beta = theta
        squares = (changes - mu) ** 2
        news = omega + alpha * np.append(squares.mean(), squares[:-1])
        variance = signal.lfilter([1], [1, -beta], news, zi=[beta * squares.mean()])[0]
        return np.sum(np.log(variance) + squares / variance) if variance.min() > 0 else np.inf

    plain = optimize.minimize(loss, [0, 0.01, 0.8, 0.2], method="Nelder-Mead", tol=1e-8).x
    assert free.persistence[0].value == approx(plain[2] + plain[3], abs=1e-4)
    assert "nonstationary" in codes(free)
    assert held.converged and held.persistence[0].value < 1 and held.loglik < free.loglik
    for fitted in (free, held):
        assert fitted.persistence[0].half_life is None and fitted.persistence[0].long_run is None


@pytest.mark.parametrize("model", ["dvech", "dbekk", "bekk"])
@pytest.mark.thorough
def test_stationary_covariance_models(short, model):
    spec = Spec(model=model, stationary=True, **PAIR)
    fitted = fit(short, spec)
    assert fitted.converged
    assert max(one.value for one in fitted.persistence[-1 if model == "bekk" else 0 :]) < 1


def test_definite_dvech_has_definite_matrices(short):
    found = fit(short, Spec(model="dvech", definite=True, **PAIR))
    assert found.converged
    for stem in "WAB":
        a, b, c = (found.estimates[f"{stem}[{cell}]"] for cell in ("1,1", "1,2", "2,2"))
        assert a * c - b * b > -1e-12


def test_a_later_alpha_may_be_negative():
    omega, alpha1, alpha2, beta = truth = 0.05, 0.35, -0.25, 0.85
    shocks, variance = [1.0, 1.0], 1.0
    for z in np.random.default_rng(5).normal(size=5000):
        variance = omega + alpha1 * shocks[-1] ** 2 + alpha2 * shocks[-2] ** 2 + beta * variance
        shocks.append(z * variance**0.5)
    fitted = fit(pd.Series(shocks), Spec(mean="zero", order=(2, 1)))
    assert fitted.converged and fitted.variance.min() > 0
    for parameter, value in zip(fitted.params.values(), truth, strict=True):
        assert parameter.estimate == approx(value, abs=3 * parameter.se)


def test_the_mean_can_pass_for_volatility(fulda):
    raw = fit(fulda, Spec(series="tmax"))
    whitened = fit(fulda, Spec(series="tmax", arima=(2, 0, 0), harmonics=2))
    assert raw.estimates["alpha1"] == approx(0.86, abs=0.01) and "autocorrelated" in codes(raw)
    assert whitened.estimates["alpha1"] < 0.06 and "autocorrelated" not in codes(whitened)


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_a_river_that_dries_for_good_is_named(short, dist):
    fitted = fit(short.flow.where(short.index.year < 1981, 0), Spec(dist=dist))
    assert not fitted.converged
    assert codes(fitted)[0] == "collapse" and "Aggregate" in str(fitted.warnings[0])
    assert np.isfinite(fitted.variance).all()


def test_a_river_that_dries_each_year_collapses_only_under_heavy_tails(short):
    """Under the normal law, each return of the water costs too much for the variance to vanish."""
    dry = np.maximum(short.flow - short.flow.quantile(0.75), 0)
    assert codes(fit(dry, Spec()))[0] == "repeated_values"
    assert codes(fit(dry, Spec(dist="t")))[0] == "collapse"


def test_no_dynamics_is_said():
    rng = np.random.default_rng(4)
    # Sizes that alternate, and products that do, are the opposite of clustering.
    size = np.resize([1.0, 2.0], 600)
    first = rng.normal(size=600)
    frame = pd.DataFrame({"a": first * size, "b": rng.normal(size=600) + first * (size - 1.5)})
    fitted = fit(frame, Spec(model="dcc", order=(1, 0)))
    assert {"no_arch", "constant_correlation", "on_bound"} <= set(codes(fitted))
    assert fitted.params["dcc.a"].on_bound and fitted.params["dcc.a"].se is None
    assert np.ptp(fitted.correlation[:, 0, 1]) < 1e-9


@pytest.mark.parametrize("model", ["dbekk", "dvech"])
def test_a_long_gap_in_one_of_two_explosive_series_still_fits(fulda, model):
    frame = fulda[["rain", "flow"]].copy()
    frame.loc["1981-03":"1981-09", "flow"] = np.nan
    fitted = fit(frame, Spec(model=model, transform=("none", "log"), arima=((0, 0, 0), (0, 1, 0))))
    assert fitted.converged
    assert np.linalg.eigvalsh(fitted.correlation).min() > 0


@pytest.mark.parametrize("model", ["egarch", "tgarch"])
def test_the_largest_published_model_converges(fulda, model):
    spec = Spec(model=model, series="flow", transform="log", arima=(13, 1, 4), order=(3, 1))
    fitted = fit(fulda, spec)
    assert fitted.converged
    assert all(fitted.params[name].se for name in ("omega", "alpha1", "beta1"))


def test_absent_dates_are_gaps(short):
    holed = short.drop(short.index[200:260])
    spec = Spec(series="tmax", arima=(1, 0, 0))
    fitted = fit(holed, spec)
    assert fitted.loglik == fit(holed.reindex(short.index), spec).loglik
    assert fitted.nobs == len(short) - 62 and "gaps" in codes(fitted)


@pytest.mark.parametrize("model", ["pgarch", "dcc", "dbekk"])
def test_held_out_steps_know_nothing_of_later_ones(short, model):
    series = "flow" if model == "pgarch" else ("rain", "flow")
    spec = Spec(model=model, series=series, transform="log+c", arima=(1, 0, 1), end="1980")
    fitted = fit(short, replace(spec, variance_harmonics=1))
    changed = short.copy()
    changed["1982":] *= 3
    one, other = evaluate(fitted, short), evaluate(fitted, changed)
    before = len(short[:"1981"])
    np.testing.assert_allclose(
        one.loglik_by_step[: len(fitted.index)], fitted.loglik_by_step, atol=1e-8
    )
    np.testing.assert_allclose(one.covariance[: before + 1], other.covariance[: before + 1])


def test_an_omitted_term_is_held_at_zero(short):
    fitted = fit(short, Spec(model="constant", series="tmax", arima=(3, 0, 0), omit=("ar2",)))
    design = np.column_stack([short.tmax.shift(1), short.tmax.shift(3), np.ones(len(short))])[3:]
    expected = np.linalg.lstsq(design, short.tmax[3:])[0]
    assert list(fitted.params) == ["mu", "ar1", "ar3", "omega"]
    assert [fitted.estimates["ar1"], fitted.estimates["ar3"]] == approx(expected[:2], rel=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"series": "level"}, "constant"),
        ({"series": "snow"}, "no series “snow”"),
        ({"series": "flow", "end": "1979-01-08"}, "too short"),
        ({"series": "flow", "start": "2001"}, "no data from 2001"),
        ({"series": "flow", "start": "soon"}, "not a date"),
        ({"series": "rain", "transform": "log"}, "zeros"),
        ({"series": "tmin", "transform": "sqrt"}, "negative"),
        ({"series": "flow", "order": (0, 1)}, "constant model"),
        ({"series": "flow", "model": "arch"}, "no model “arch”"),
        ({"series": "flow", "delta": 1}, "Only pgarch"),
        ({"series": "flow", "omit": "ar1"}, "no ARMA term"),
        ({"series": "flow", "regressors": (Regressor("flow"),)}, "itself"),
        ({"series": "flow", "regressors": (Regressor("litres"),)}, "exactly"),
        ({"series": ("rain", "flow")}, "takes one series"),
        ({"series": "flow", "model": "dcc"}, "at least 2"),
        ({"series": ("flow", "litres"), "model": "dcc"}, "a copy"),
        ({"series": ("rain", "flow"), "model": "dcc", "dist": "ged"}, "takes the laws"),
        ({"series": ("rain", "flow"), "model": "bekk", "variance": "egarch"}, "Only ccc"),
        ({"series": ("rain", "flow", "tmax"), "model": "vech"}, "takes two series"),
    ],
)
def test_refusals_name_the_cause(short, options, message):
    with pytest.raises(ModelError, match=message):
        fit(short.assign(level=2.5, litres=short.flow * 1000), Spec(**options))
