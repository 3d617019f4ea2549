from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, signal, stats

from models import ModelError, Regressor, Spec, fit
from models.carma import (
    check_residuals,
    evaluate_carma,
    forecast_carma,
    gains,
    identify,
    li_mcleod,
    separate_fits,
    simulate_carma,
)
from models.carma.likelihood import Likelihood
from models.estimation.layout import jacobian
from models.series import timeaxis


def carma(frame, **settings):
    return fit(frame, Spec(model="carma", series=tuple(frame.columns), **settings))


def pair(steps=240, seed=0, rho=0.8):
    """An ARMA(1,1) and an AR(2), by month."""
    rng = np.random.default_rng(seed)
    shocks = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], steps + 100)
    a = 5 + signal.lfilter([1, 0.4], [1, -0.7], shocks[:, 0])
    b = -2 + 3 * signal.lfilter([1], [1, -0.3, -0.4], shocks[:, 1])
    return pd.DataFrame(
        {"a": a[100:], "b": b[100:]}, pd.date_range("1950", periods=steps, freq="MS")
    )


def dense_law(result, steps, past=900):
    """The mean and covariance of two series, stacked, straight from the model's equation."""
    p = result.estimates
    first = result.index[0] - pd.DateOffset(months=past)
    waves = timeaxis.harmonics(timeaxis.axis(first, "month", past + steps), "month", 1)
    means, weights = [], []
    for name in result.series:
        own = {key.removeprefix(f"{name}."): value for key, value in p.items()}

        def side(stem, sign, own=own):
            plain = np.r_[1, [sign * own.get(f"{stem}{i}", 0) for i in (1, 2, 3)]]
            return np.convolve(plain, np.r_[1, np.zeros(11), sign * own.get(f"s{stem}1", 0)])

        forcing = waves @ [own.get("sin1", 0), own.get("cos1", 0)]
        means.append(own["mu"] + signal.lfilter([1], side("ar", -1), forcing)[past:])
        variance = own["omega"] * np.exp(waves @ [own.get("var.sin1", 0), own.get("var.cos1", 0)])
        psi = signal.lfilter(side("ma", 1), side("ar", -1), np.eye(past + steps)[0])
        weights.append((linalg.toeplitz(psi, np.zeros(len(psi))) * np.sqrt(variance))[past:])
    (a, b), rho = weights, p["rho[1,2]"]
    return np.concatenate(means), np.block([[a @ a.T, rho * a @ b.T], [rho * b @ a.T, b @ b.T]])


@pytest.fixture(scope="module")
def ragged():
    frame = pair()
    season = np.sin(2 * np.pi * frame.index.month / 12)
    frame["a"] = (frame["a"] - 5) * np.exp(0.4 * season) + 2 * season
    frame.iloc[:40, 0] = frame.iloc[-6:, 1] = frame.iloc[100:103] = frame.iloc[170, 1] = np.nan
    return frame


@pytest.fixture(scope="module")
def rich(ragged):
    return carma(
        ragged,
        arima=((1, 0, 1), (3, 0, 0)),
        seasonal=((0, 0, 0, 0), (1, 0, 0, 12)),
        harmonics=(1, 0),
        variance_harmonics=(1, 0),
        omit=("b.ar1",),
    )


@pytest.fixture(scope="module")
def plain():
    return carma(pair(), arima=((1, 0, 1), (2, 0, 0)))


def test_french_broad_gives_the_separate_and_the_joint_figures(outside_data):
    frame = pd.read_csv(outside_data / "reference/french_broad.csv", index_col=0)
    joint = carma(frame, transform="log", arima=(0, 0, 1))
    expected = {"asheville.ma1": 0.332, "newport.ma1": 0.362, "rho[1,2]": 0.966}
    expected |= {"asheville.mu": 4.033, "newport.mu": 4.435}
    assert {name: joint.estimates[name] for name in expected} == pytest.approx(expected, abs=5e-4)
    assert joint.loglik == pytest.approx(54.245, abs=5e-4)
    assert joint.converged and list(joint.scored.sum(axis=0)) == [70, 45]
    separate = separate_fits(joint)
    assert [one.estimates["ma1"] for one in separate] == pytest.approx([0.283, 0.467], abs=5e-4)
    assert identify(separate).pattern == "contemporaneous"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("arima", "seasonal"), [((1, 0, 1), (0, 0, 0, 0)), ((2, 0, 1), (1, 0, 1, 12))]
)
def test_one_series_is_statsmodels_exact_arma(arima, seasonal):
    from statsmodels.tsa.arima.model import ARIMA

    frame = pair()[["a"]]
    frame.iloc[[30, 31, 90]] = np.nan
    ours = carma(frame, arima=arima, seasonal=seasonal)
    theirs = ARIMA(frame["a"].to_numpy(), order=arima, seasonal_order=seasonal)
    theirs.ssm.tolerance = 0
    p = ours.estimates
    order = [n for stem in ("mu", "ar", "ma", "sar", "sma", "om") for n in p if n.startswith(stem)]
    assert ours.loglik == pytest.approx(theirs.loglike([p[name] for name in order]), abs=1e-7)
    assert ours.loglik >= theirs.fit().llf - 1e-6


def test_likelihood_is_the_dense_normal_density(rich):
    mean, covariance = dense_law(rich, len(rich.index))
    values = rich.observed.T.ravel()
    known = np.isfinite(values)
    law = stats.multivariate_normal(mean[known], covariance[np.ix_(known, known)])
    assert rich.converged and "b.ar1" not in rich.params
    assert rich.loglik == pytest.approx(law.logpdf(values[known]), abs=1e-7)


def test_gradient_equals_differences(rich):
    model, theta = Likelihood.of_fit(rich, rich.observed)
    theta = theta + 0.03 * np.random.default_rng(1).standard_normal(len(theta))
    numeric = jacobian(lambda at: model.run(at)[0].sum(), theta)
    assert model.run(theta)[1]() == pytest.approx(numeric, rel=1e-5, abs=1e-5)


def test_forecast_is_the_conditional_normal_law(rich):
    steps = len(rich.index) + 3
    mean, covariance = dense_law(rich, steps)
    values = np.vstack([rich.observed, np.full((3, 2), np.nan)]).T.ravel()
    known, ahead = np.flatnonzero(np.isfinite(values)), [steps - 1, 2 * steps - 1]
    gain = np.linalg.solve(covariance[np.ix_(known, known)], covariance[np.ix_(known, ahead)]).T
    forecast = forecast_carma(rich, 3)
    assert forecast.mean[-1] == pytest.approx(mean[ahead] + gain @ (values - mean)[known])
    left = covariance[np.ix_(ahead, ahead)] - gain @ covariance[np.ix_(known, ahead)]
    assert forecast.covariance[-1] == pytest.approx(left)
    assert forecast.index[0] == pd.Timestamp("1970-01")


@pytest.mark.parametrize("shocks", ["normal", "resample"])
def test_first_simulated_values_have_the_stationary_law(rich, shocks):
    mean, covariance = dense_law(rich, 2)
    draws = (
        simulate_carma(rich, 2, 100_000, seed=3, shocks=shocks).transpose(2, 1, 0).reshape(4, -1)
    )
    deviation = np.sqrt(np.diag(covariance))
    assert np.abs((draws.mean(axis=1) - mean) / deviation).max() < 0.015
    assert np.abs((np.cov(draws) - covariance) / np.outer(deviation, deviation)).max() < 0.015


@pytest.mark.filterwarnings("ignore")
def test_differencing_and_transform_are_undone():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    logs = pair()["a"].sub(5).cumsum() / 30 + np.tile(np.arange(12) / 4, 20)
    frame = np.exp(logs).to_frame()
    settings = {"arima": (1, 1, 0), "seasonal": (0, 1, 1, 12), "transform": "log", "mean": "zero"}
    result = carma(frame, **settings)
    theirs = SARIMAX(logs.to_numpy(), order=(1, 1, 0), seasonal_order=(0, 1, 1, 12))
    expected = theirs.filter(list(result.estimates.values())).get_forecast(15)
    forecast = forecast_carma(result, 15)
    assert np.log(forecast.quantile(0.5)[:, 0]) == pytest.approx(expected.predicted_mean, abs=1e-5)
    assert forecast.covariance[:, 0, 0] == pytest.approx(expected.var_pred_mean, rel=1e-4)

    paths = np.log(simulate_carma(result, 15, 20_000, from_end=True)[:, :, 0])
    assert paths.mean(axis=0) == pytest.approx(expected.predicted_mean, abs=0.02)
    assert paths.var(axis=0) == pytest.approx(expected.var_pred_mean, rel=0.05)
    fresh = np.log(simulate_carma(result, 12, 2000)[:, :, 0]).mean(axis=0)
    assert (fresh.argmin(), fresh.argmax()) == (0, 11)


def test_with_differencing_mu_is_the_drift():
    frame = pair()[["a"]].cumsum()
    result = carma(frame, arima=(0, 1, 0))
    drift = frame["a"].diff().mean()
    assert result.estimates["mu"] == pytest.approx(drift)
    assert forecast_carma(result, 4).mean[-1, 0] == pytest.approx(frame["a"].iloc[-1] + 4 * drift)


def test_simulation_is_seeded_and_takes_given_shocks(plain):
    assert np.array_equal(simulate_carma(plain, seed=5), simulate_carma(plain, seed=5))
    calm = simulate_carma(plain, 6, shocks=np.zeros((1, 6, 2)), from_end=True)
    assert calm[0] == pytest.approx(forecast_carma(plain, 6).mean)
    with pytest.raises(ModelError, match="shape"):
        simulate_carma(plain, 6, shocks=np.zeros((6, 2)))


def test_refit_of_a_long_simulation_recovers_the_parameters(plain):
    frame = pd.DataFrame(simulate_carma(plain, 8000, seed=2)[0], columns=["a", "b"])
    refit = fit(frame, plain.spec)
    for name, found in refit.params.items():
        assert abs(found.estimate - plain.estimates[name]) < 3.5 * found.se


def test_units_do_not_matter(plain):
    scaled = fit(pair() * [1e6, 1e-5], plain.spec)
    for name in ("a.ar1", "a.ma1", "b.ar2", "rho[1,2]"):
        assert scaled.params[name].estimate == pytest.approx(plain.estimates[name], abs=1e-6)
        assert scaled.params[name].se == pytest.approx(plain.params[name].se, rel=1e-3)
    assert scaled.loglik == pytest.approx(plain.loglik - 240 * np.log(10))


def test_held_out_steps_extend_the_fit(rich, ragged):
    early = fit(ragged, replace(rich.spec, end="1964"))
    whole = evaluate_carma(early, ragged)
    assert len(whole.index) == 240 and whole.params == early.params
    assert whole.loglik_by_step[:180] == pytest.approx(early.loglik_by_step)


def test_efficiency_is_the_textbook_one():
    """For two AR(1) it is (1 - r²) / (1 - a r⁴), with a = (1 - f²)(1 - g²) / (1 - fg)²."""
    shocks = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 20_000)
    columns = {
        n: signal.lfilter([1], [1, -f], e) for n, f, e in zip("ab", (0.8, 0), shocks.T, strict=True)
    }
    joint = carma(pd.DataFrame(columns), arima=(1, 0, 0), errors="hessian")
    found = {gain.name: gain.efficiency for gain in gains(joint, separate_fits(joint))}
    assert found["a.ar1"] == pytest.approx((1 - 0.81) / (1 - 0.36 * 0.81**2), rel=0.05)


def test_identification_tells_the_patterns_apart(plain):
    found = identify(separate_fits(plain))
    assert found.pattern == "contemporaneous" and found.signs[0, 0, 1] == "+"
    x, y = np.random.default_rng(4).standard_normal((2, 400))

    def pattern(a, b):
        return identify(separate_fits(carma(pd.DataFrame({"a": a, "b": b}))))

    led = pattern(x, y - np.roll(x, 2))
    assert (led.pattern, led.signs[2, 0, 1]) == ("one-sided", "-")
    assert "a leads b by 2 steps" in led.verdict
    apart = np.random.default_rng(5).standard_normal((30, 2, 100))
    assert np.mean([pattern(*noise).pattern == "unrelated" for noise in apart]) >= 0.8
    assert pattern(x + np.roll(y, 1), y + np.roll(x, 2)).pattern == "feedback"


@pytest.mark.filterwarnings("ignore")
def test_li_mcleod_is_the_plain_portmanteau_plus_its_correction(plain):
    z = plain.standardised_residuals - plain.standardised_residuals.mean(axis=0)
    inverse = np.linalg.inv(np.corrcoef(z.T))
    lagged = [
        (z[lag:].T @ z[:-lag] / 240 / np.outer(z.std(0), z.std(0))).ravel() for lag in range(1, 9)
    ]
    expected = 240 * sum(r @ np.kron(inverse, inverse) @ r for r in lagged) + 4 * 8 * 9 / 480
    test = li_mcleod(plain, 8)
    assert test.statistic == pytest.approx(expected)
    assert test.p_value == pytest.approx(stats.chi2.sf(expected, 32 - 4))
    assert li_mcleod(carma(pair())).rejected


def test_arch_is_noticed(plain, fulda):
    assert not check_residuals(plain).shows_arch
    assert check_residuals(carma(fulda[["flow"]], transform="log", arima=(2, 0, 0))).shows_arch


def test_overdifferencing_is_warned_of():
    noise = pd.DataFrame({"a": np.random.default_rng(1).standard_normal(100)})
    assert "not_invertible" in {w.code for w in carma(noise, arima=(0, 1, 1)).warnings}


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        (None, {"dist": "t"}, "laws normal"),
        (None, {"regressors": (Regressor("a", 1),)}, "no regressors"),
        (None, {"arima": (1, 0, 0), "omit": ("ar2",)}, "cannot be omitted"),
        (None, {"seasonal": (1, 0, 0, 120)}, "harmonics"),
        (lambda f: f.assign(b=3 * f["a"]), {}, "copies"),
        (lambda f: f.assign(c=f["a"] + f["b"]), {}, "combination"),
        (lambda f: f.assign(b=1.0), {}, "constant"),
        (lambda f: f.assign(a=f["a"][:120], b=f["b"][118:]), {}, "together at 2 steps"),
        (lambda f: f[:8], {}, "too short"),
    ],
)
def test_refusals_name_the_cause(change, settings, words):
    with pytest.raises(ModelError, match=words):
        carma(change(pair()) if change else pair(), **settings)
