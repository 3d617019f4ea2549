"""Likelihoods and estimates against arch, statsmodels, and plain loops of the equations."""

import numpy as np
import pandas as pd
import pytest
from arch import univariate
from pytest import approx
from scipy import signal, stats
from statsmodels.tsa.statespace.sarimax import SARIMAX

from models import Regressor, Spec, fit
from models.fitting import at_parameters
from models.garch.variance import egarch
from models.laws.joint import joint_density

SHOCKS = np.random.default_rng(1).standard_t(6, 600) * 3

LAWS = {
    "normal": (univariate.Normal, {}),
    "t": (univariate.StudentsT, {"nu": 6.5}),
    "skewt": (univariate.SkewStudent, {"nu": 6.5, "skew": 0.3}),
    "ged": (univariate.GeneralizedError, {"nu": 1.4}),
}
TERMS = {"omega": 0.8, "alpha1": 0.15, "alpha2": 0.05}
GAMMAS = {"gamma1": 0.1, "gamma2": -0.03}
VARIANCES = {
    "garch": (univariate.GARCH(2, 0, 1), TERMS | {"beta1": 0.7}),
    "tgarch": (univariate.GARCH(2, 2, 1), TERMS | GAMMAS | {"beta1": 0.7}),
    "egarch": (univariate.EGARCH(2, 2, 1), TERMS | GAMMAS | {"beta1": 0.7}),
    "pgarch": (univariate.APARCH(2, 2, 1), TERMS | GAMMAS | {"beta1": 0.7, "delta": 1.4}),
}


@pytest.mark.parametrize("dist", LAWS)
@pytest.mark.parametrize("model", VARIANCES)
def test_likelihood_equals_arch(model, dist):
    (process, terms), (law, shape) = VARIANCES[model], LAWS[dist]
    spec = Spec(model=model, dist=dist, order=(2, 1), mean="zero")
    ours = at_parameters(pd.DataFrame({"y": SHOCKS}), spec, terms | shape)

    theirs, variance = np.array(list(terms.values())), np.empty(len(SHOCKS))
    before = np.mean(SHOCKS**2)
    if model == "egarch":
        # arch centres abs(z) on its normal mean whatever the law, which only moves omega.
        mean_size = -2 * law().partial_moment(1, 0, list(shape.values()))
        theirs[0] += (np.sqrt(2 / np.pi) - mean_size) * (terms["alpha1"] + terms["alpha2"])
    start = {"egarch": np.log(before), "pgarch": before}.get(model, before)
    process.compute_variance(theirs, SHOCKS, variance, start, np.tile([1e-9, 1e9], (600, 1)))
    by_step = law().loglikelihood(list(shape.values()), SHOCKS, variance, individual=True)
    # Where the two start-ups differ in a shock term, the difference has died away by step 80.
    same_start = model in ("garch", "tgarch") or (model, dist) == ("egarch", "normal")
    first = 0 if same_start else 80
    np.testing.assert_allclose(ours.loglik_by_step[first:], by_step[first:], rtol=1e-8)


def test_backcast_weighs_the_first_squares():
    values = {"omega": 1.0, "alpha1": 0.1, "beta1": 0.8}
    spec = Spec(mean="zero", presample="backcast")
    before = 0.3 * 0.7 ** np.arange(600) @ SHOCKS**2
    found = at_parameters(pd.DataFrame({"y": SHOCKS}), spec, values)
    assert found.variance[0, 0] == approx(1 + 0.9 * before)


def test_sarimax_agrees_with_statsmodels():
    rng = np.random.default_rng(2)
    x = rng.normal(size=3001)
    ar, ma = np.convolve([1, -0.6], [1, 0, 0, 0, -0.4]), np.convolve([1, 0.3], [1, 0, 0, 0, 0.2])
    driven = 0.5 * x[:-1] + signal.lfilter(ma, 1, rng.normal(size=3000))
    y = np.cumsum(signal.lfilter([1], ar, driven))
    frame = pd.DataFrame({"y": np.append(np.nan, y), "x": x})
    spec = Spec(model="constant", series="y", mean="zero", arima=(1, 1, 1), seasonal=(1, 0, 1, 4))
    ours = fit(frame, Spec(**spec.to_dict(), regressors=(Regressor("x", 1),)))
    assert ours.params["x[t-1]"].estimate == approx(0.5, abs=3 * ours.params["x[t-1]"].se)

    # statsmodels puts regressors outside the autoregression, so compare the model without them.
    ours = fit(frame, Spec(**spec.to_dict(), errors="opg"))
    theirs = SARIMAX(np.diff(y), order=(1, 0, 1), seasonal_order=(1, 0, 1, 4)).fit(disp=False)
    for name, value, se in zip(
        ["ar1", "ma1", "sar1", "sma1", "omega"], theirs.params, theirs.bse, strict=True
    ):
        assert ours.params[name].estimate == approx(value, abs=se / 4)
        assert ours.params[name].se == approx(se, rel=0.05)


def test_regressors_and_lags_equal_least_squares(fulda):
    spec = Spec(model="constant", series="flow", arima=(2, 0, 0), mean="zero")
    ours = fit(fulda, Spec(**spec.to_dict(), regressors=(Regressor("rain", 1),)))
    design = pd.concat([fulda.flow.shift(1), fulda.flow.shift(2), fulda.rain.shift(1)], axis=1)[2:]
    theirs = np.linalg.lstsq(design, fulda.flow[2:])[0]
    assert list(ours.estimates.values())[:3] == approx(theirs, rel=1e-6)
    assert ours.nobs == len(fulda) - 2


def test_a_gap_keeps_its_place():
    y = SHOCKS[:80].copy()
    y[30:35] = np.nan
    values = {"mu": 0.2, "ar1": 0.4, "ma1": 0.3, "omega": 2.0, "alpha1": 0.2, "beta1": 0.6}
    ours = at_parameters(pd.DataFrame({"y": y}), Spec(arima=(1, 0, 1)), values)

    e = np.full(80, np.nan)
    for t in range(1, 80):
        e[t] = y[t] - 0.2 - 0.4 * (y[t - 1] - 0.2) - 0.3 * np.nan_to_num(e[t - 1])
    h = square = np.nanmean(e**2)
    loglik = 0
    for shock in e[1:]:
        h = 2 + 0.2 * square + 0.6 * h
        square = h if np.isnan(shock) else shock**2
        loglik += 0 if np.isnan(shock) else stats.norm.logpdf(shock, scale=h**0.5)
    assert ours.loglik == approx(loglik)
    assert ours.nobs == 80 - 1 - 5 - 1


W = np.array([[1.0, 6.0], [6.0, 400.0]])
A, B = np.array([[0.3, 1.5], [-0.004, 0.25]]), np.array([[0.8, -1.0], [0.002, 0.85]])
VECH_A = np.array([[0.1, 0.001, 1e-5], [0.1, 0.05, 1e-4], [2, 0.1, 0.1]])
VECH_B = np.array([[0.7, 0.0, 2e-5], [0.0, 0.6, 1e-4], [1, 0.0, 0.75]])
UPPER = np.triu_indices(2)
OWN_A, OWN_B = np.array([[0.2, 0.05], [0.05, 0.1]]), np.array([[0.6, -0.3], [-0.3, 0.8]])


def named(stem, matrix, keep=lambda i, j: True):
    return {f"{stem}[{i + 1},{j + 1}]": v for (i, j), v in np.ndenumerate(matrix) if keep(i, j)}


def upper(stem, matrix):
    return named(stem, matrix, lambda i, j: i <= j)


def vech_step(x, h):
    return W + (VECH_A @ x[UPPER] + VECH_B @ h[UPPER])[[[0, 1], [1, 2]]]


RECURSIONS = {
    "bekk": (named("A", A) | named("B", B), lambda x, h: W + A.T @ x @ A + B.T @ h @ B),
    "dvech": (upper("A", OWN_A) | upper("B", OWN_B), lambda x, h: W + OWN_A * x + OWN_B * h),
    "vech": (named("A", VECH_A) | named("B", VECH_B), vech_step),
}


@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("model", RECURSIONS)
def test_covariance_recursions_in_the_users_units(model, dist):
    e = SHOCKS[:200].reshape(100, 2) * [0.6, 15]
    e[40:43, 0] = e[42:46, 1] = np.nan
    values, step = RECURSIONS[model]
    values = upper("W", W) | values | ({"nu": 5.0} if dist == "t" else {})
    ours = at_parameters(pd.DataFrame(e), Spec(model=model, mean="zero", dist=dist), values)

    filled, counts = np.nan_to_num(e), np.isfinite(e).sum(axis=0)
    x = h = filled.T @ filled / np.sqrt(np.outer(counts, counts))
    for t, shock in enumerate(e):
        h = step(x, h)
        x = np.where(np.isnan(np.outer(shock, shock)), h, np.outer(shock, shock))
        np.testing.assert_allclose(ours.covariance[t], h, rtol=1e-9)
        if (known := np.isfinite(shock)).any():
            part = h[np.ix_(known, known)]
            normal, heavy = (
                stats.multivariate_normal(cov=part),
                stats.multivariate_t(None, part * 0.6, 5),
            )
            assert ours.loglik_by_step[t] == approx(
                (heavy if dist == "t" else normal).logpdf(shock[known])
            )


def test_adcc_recursion():
    e = SHOCKS.reshape(200, 3) @ [[1, 0.5, 0], [0, 1, 0.4], [0, 0, 1]]
    values = {"0.omega": 4.0, "1.omega": 9.0, "2.omega": 16.0}
    values |= {"dcc.a": 0.05, "dcc.b": 0.8, "dcc.g": 0.1}
    spec = Spec(model="adcc", mean="zero", variance="constant")
    ours = at_parameters(pd.DataFrame(e), spec, values)

    z = e / [2, 3, 4]
    falls = np.minimum(z, 0)
    q = q_bar = z.T @ z / 200
    for t in range(200):
        np.testing.assert_allclose(ours.correlation[t], q / np.sqrt(np.outer(*[np.diag(q)] * 2)))
        surprise = np.outer(falls[t], falls[t]) - falls.T @ falls / 200
        q = 0.15 * q_bar + 0.05 * np.outer(z[t], z[t]) + 0.8 * q + 0.1 * surprise


def test_the_density_of_many_series_is_that_of_those_known_at_each_step():
    generator, (steps, k) = np.random.default_rng(2), (150, 5)
    roots = generator.normal(size=(steps, k, 2 * k))
    h, u = roots @ roots.transpose(0, 2, 1), generator.normal(size=(steps, k))
    known = generator.random((steps, k)) < 0.8
    known[:, 0], known[-1, -1] = True, False
    cells = np.ascontiguousarray(h[:, *np.triu_indices(k)])
    by_step, slopes = joint_density(u, cells, known, np.empty(0))
    along_u = slopes()[0]
    for t, seen in enumerate(known):
        part = h[t][np.ix_(seen, seen)]
        assert by_step[t] == approx(stats.multivariate_normal(cov=part).logpdf(u[t, seen]))
        assert along_u[t, seen] == approx(-np.linalg.solve(part, u[t, seen]))
    # Even the part of H that no shock is scored on must be definite.
    cells[-1, -1] = 1e-3
    assert joint_density(u, cells, known, np.empty(0)) is None


def test_egarchs_own_exponential_is_numpys_to_rounding():
    logs = np.linspace(egarch.LOG_FLOOR, egarch.LOG_CEILING, 20_011)
    ours = [egarch._inverse_root(one) for one in logs]
    np.testing.assert_allclose(ours, np.exp(-logs / 2), rtol=1e-15)
