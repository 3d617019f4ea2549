"""A correlation that follows the season or a driver."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from models import ModelError, Regressor, Spec, fit
from models.fitting import at_parameters, evaluate, nests, process_of
from models.garch.simulation.given import simulate_at

DYNAMICS = {"ccc": {}, "dcc": {"dcc.a": 0.05, "dcc.b": 0.85}}
DYNAMICS["adcc"] = DYNAMICS["dcc"] | {"dcc.g": 0.06}
TERMS = {"level": -0.5, "sin1": 0.3, "cos1": -0.2, "soi[t-1]": 0.05}
SOI = (Regressor("soi", 1),)


def known(model, series="ab", steps=4000, drivers=SOI, terms=TERMS, seed=0):
    spec = Spec(
        model=model,
        series=tuple(series),
        mean="zero",
        variance="constant",
        correlation_harmonics=1,
        correlation_regressors=drivers,
    )
    pairs = {"[1,2]": 1, "[1,3]": -0.6, "[2,3]": 0.5} if len(series) > 2 else {"[1,2]": 1}
    truth = {f"cor.{t}{pair}": size * v for t, v in terms.items() for pair, size in pairs.items()}
    truth |= {f"{name}.omega": 4.0 for name in series} | DYNAMICS[model]
    soi = 20 + signal.lfilter([3], [1, -0.9], np.random.default_rng(9).normal(size=steps))
    dated = pd.DataFrame({"soi": soi}, pd.date_range("1990", periods=steps))
    return spec, truth, simulate_at(spec, truth, dated, seed)


def by_the_equations(z, angles, a, b, g):
    """Three series, with the textbook's formula from a partial correlation to a plain one."""
    roots = []
    for r12, r13, partial in np.tanh(angles):
        r23 = partial * np.sqrt((1 - r12**2) * (1 - r13**2)) + r12 * r13
        roots.append(np.linalg.cholesky([[1, r12, r13], [r12, 1, r23], [r13, r23, 1]]))
    w, n = (np.linalg.solve(roots, x[:, :, None]) for x in (z, np.minimum(z, 0)))
    usual, q, found = (n @ n.mT).mean(axis=0), np.eye(3), []
    for t, root in enumerate(roots):
        m = root @ q @ root.T
        found.append(m / np.sqrt(np.outer(m.diagonal(), m.diagonal())))
        q = (1 - a - b) * np.eye(3) + a * w[t] @ w[t].T + b * q + g * (n[t] @ n[t].T - usual)
    return np.array(found)


def test_the_path_is_that_of_the_equations():
    spec, truth, frame = known("adcc", "abc", 300)
    angle = 2 * np.pi * (frame.index - pd.Timestamp("1970")).days.to_numpy() / 365.2425
    x = np.column_stack([angle**0, np.sin(angle), np.cos(angle), frame["soi"].shift()])
    angles = np.outer(x @ list(TERMS.values()), [1, -0.6, 0.5])[1:]
    expected = by_the_equations(frame[list("abc")].to_numpy()[1:] / 2, angles, 0.05, 0.85, 0.06)
    np.testing.assert_allclose(at_parameters(frame, spec, truth).correlation[1:], expected, 1e-7)


@pytest.mark.parametrize(("model", "series"), [("ccc", "abc"), ("dcc", "ab"), ("adcc", "abc")])
def test_simulate_then_refit(model, series):
    spec, truth, frame = known(model, series)
    frame.iloc[500:520, 0] = frame.iloc[900:930, 1] = np.nan
    fitted = fit(frame, spec)
    assert fitted.converged and fitted.parameter_count == len(truth)
    for name, value in truth.items():
        assert abs(fitted.params[name].estimate - value) < 3.5 * fitted.params[name].se, name


@pytest.mark.parametrize("model", DYNAMICS)
@pytest.mark.parametrize("driver", ["soi", "b"])
def test_a_forecast_path_has_the_covariance_that_the_model_gives_it(model, driver):
    """With "b", the series' own simulated past drives the correlation."""
    terms = {
        "level": 0.2,
        "sin1": 0.3,
        "cos1": -0.2,
        f"{driver}[t-1]": 0.05 + 0.1 * (driver == "b"),
    }
    spec, _, frame = known(model, "abc", 900, (Regressor(driver, 1),), terms)
    frame.iloc[865, 1] = np.nan
    past, future = frame[:870], frame[870:]
    fitted = fit(past, spec)
    outlook = process_of(fitted, past).outlook(869, 30, 4, np.random.default_rng(0), future=future)
    future = future.assign(**dict(zip("abc", outlook.paths.levels[3].T, strict=True)))
    again = evaluate(fitted, pd.concat([past, future])).covariance[870:]
    np.testing.assert_allclose(outlook.paths.cells[3], again[:, *np.triu_indices(3)], atol=1e-6)


def test_a_record_driven_by_its_own_past_is_recovered():
    terms = {"level": 0.4, "sin1": 0.3, "cos1": 0.0, "b[t-1]": 0.2}
    spec, _, frame = known("ccc", drivers=(Regressor("b", 1),), terms=terms)
    found = fit(frame, spec).params["cor.b[t-1][1,2]"]
    assert abs(found.estimate - 0.2) < 3 * found.se < 0.03


def test_a_driver_s_units_change_only_its_weight():
    spec, _, frame = known("dcc", steps=800)
    one, other = fit(frame, spec), fit(frame.assign(soi=frame["soi"] * 1e4 + 1e6), spec)
    np.testing.assert_allclose(one.correlation, other.correlation, atol=1e-5)
    weights = [each.params["cor.soi[t-1][1,2]"] for each in (one, other)]
    assert weights[0].estimate == pytest.approx(1e4 * weights[1].estimate, 1e-4)
    assert weights[0].se == pytest.approx(1e4 * weights[1].se, 1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "bekk", "variance": "garch"}, "choose ccc, dcc or adcc"),
        ({"correlation_regressors": (Regressor("a"),)}, "lag of 1 or more"),
        ({"correlation_regressors": (Regressor("soi", of="a"),)}, "every pair"),
        ({"correlation_regressors": (Regressor("flat"),)}, "is constant"),
    ],
)
def test_what_cannot_be_fitted_is_named(changes, message):
    spec, _, frame = known("ccc", steps=200)
    with pytest.raises(ModelError, match=message):
        fit(frame.assign(flat=3.0), replace(spec, **changes))


def test_nesting():
    plain = Spec(model="ccc", series=("a", "b"))
    seasonal, driven = (
        replace(plain, correlation_harmonics=1),
        replace(plain, correlation_regressors=SOI),
    )
    assert nests(seasonal, plain) and nests(driven, plain)
    assert not (nests(plain, seasonal) or nests(driven, seasonal) or nests(seasonal, driven))
