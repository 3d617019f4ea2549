from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from models import ModelError, Spec, fit
from models.fitting import at_parameters
from models.garch.simulation.given import simulate_at
from models.links import correlation_band, impulse_response, largest_shocks, nearest_shock

DATES = pd.DataFrame(index=pd.date_range("2000-01-01", periods=2000))
W, A, B = np.array(
    [[[0.1, 0.04], [0.04, 0.15]], [[0.35, 0.25], [-0.1, 0.3]], [[0.85, 0.05], [0.0, 0.85]]]
)
BEKK = {"W[1,1]": W[0, 0], "W[1,2]": W[0, 1], "W[2,2]": W[1, 1]} | {
    f"{stem}[{i + 1},{j + 1}]": matrix[i, j]
    for stem, matrix in (("A", A), ("B", B))
    for i, j in np.ndindex(2, 2)
}
GARCH = {"omega": 0.1, "alpha1": 0.15, "beta1": 0.75}
MARGINS = {f"{name}.{term}": value for name in "xy" for term, value in GARCH.items()}
DCC = MARGINS | {"dcc.a": 0.08, "dcc.b": 0.85}


def known(model, truth, **options):
    spec = Spec(model=model, series=("x", "y"), mean="zero", **options)
    frame = simulate_at(spec, truth, DATES, correlation=0.4)
    return at_parameters(frame, spec, truth), frame


def outer(vectors):
    return vectors[..., :, None] * vectors[..., None, :]


def draw(covariances, generator):
    noise = generator.normal(size=(len(covariances), 2, 1))
    return (np.linalg.cholesky(covariances) @ noise)[..., 0]


def test_the_bekk_response_is_hafner_and_herwartz_closed_form():
    truth, frame = known("bekk", BEKK)
    t = largest_shocks(truth, 1)[0]
    response = A.T @ (outer(truth.residuals[t]) - truth.covariance[t]) @ A
    impulse = impulse_response(truth, frame, t, 15)
    assert not impulse.simulated
    assert impulse.with_shock[0] == pytest.approx(truth.covariance[t + 1])
    for found in impulse.response:
        assert found == pytest.approx(response)
        response = A.T @ response @ A + B.T @ response @ B


def test_the_dcc_response_is_that_of_a_plain_simulation():
    truth, frame = known("dcc", DCC)
    t, steps, paths = largest_shocks(truth, 1)[0], 8, 40_000
    z = truth.standardised_residuals
    q = target = outer(z).mean(axis=0)
    for earlier in z[:t]:
        q = 0.07 * target + 0.08 * outer(earlier) + 0.85 * q

    def expected(first_shock):
        generator = np.random.default_rng(1)
        qs, h = np.tile(q, (paths, 1, 1)), np.tile(truth.variance[t], (paths, 1))
        for step in range(steps + 1):
            correlation = qs / outer(np.sqrt(np.diagonal(qs, axis1=1, axis2=2)))
            if step:
                yield (correlation * outer(np.sqrt(h))).mean(axis=0)
            shocks = draw(correlation, generator)
            if not step and first_shock is not None:
                shocks[:] = first_shock
            qs, h = (
                0.07 * target + 0.08 * outer(shocks) + 0.85 * qs,
                0.1 + h * (0.75 + 0.15 * shocks**2),
            )

    response = np.array(list(expected(z[t]))) - np.array(list(expected(None)))
    impulse = impulse_response(truth, frame, t, steps)
    assert impulse.simulated
    assert impulse.response == pytest.approx(response, abs=0.02 * np.abs(response).max())


def test_a_seasonal_variance_carries_into_the_response_up_to_the_last_step():
    season = {f"{name}.var.{wave}1": 0.5 for name in "xy" for wave in ("sin", "cos")}
    truth, frame = known("bekk", BEKK | season, variance_harmonics=1)
    assert impulse_response(truth, frame, 700, 5).with_shock[0] == pytest.approx(
        truth.covariance[701]
    )
    assert np.isfinite(impulse_response(truth, frame, len(frame) - 1, 30).response).all()


def test_a_date_gives_its_own_step_a_month_its_largest_and_a_gap_the_nearest():
    truth, frame = known("dcc", DCC)
    frame.loc["2001-03-17"] = 30.0
    frame.loc["2002-01-10":"2002-01-20", "x"] = np.nan
    edited = at_parameters(frame, truth.spec, DCC)
    for typed, found in {
        "2001-03-02": "2001-03-02",
        "2001-03": "2001-03-17",
        "2002-01-19": "2002-01-21",
    }.items():
        assert edited.index[nearest_shock(edited, typed)] == pd.Timestamp(found)
    assert edited.index[largest_shocks(edited, 1)[0]] == pd.Timestamp("2001-03-17")
    with pytest.raises(ModelError, match="runs from 2000-01-01"):
        nearest_shock(edited, "1990")
    with pytest.raises(ModelError, match="not a date"):
        nearest_shock(edited, "flood")


def test_the_band_of_a_constant_correlation_is_its_interval():
    truth, frame = known("ccc", MARGINS | {"rho[1,2]": 0.5})
    fitted = fit(frame * [1e3, 1e-2], truth.spec)
    rho, band = fitted.params["rho[1,2]"], correlation_band(fitted, frame * [1e3, 1e-2], draws=999)
    assert band.lower == pytest.approx(rho.estimate - 1.96 * rho.se, abs=0.25 * rho.se)
    assert band.upper == pytest.approx(rho.estimate + 1.96 * rho.se, abs=0.25 * rho.se)


def test_the_bekk_band_is_that_of_plain_draws():
    truth, frame = known("bekk", BEKK)
    frame = frame * [100, 1]
    fitted = fit(frame, truth.spec)
    names, generator = list(fitted.params), np.random.default_rng(5)
    draws = generator.multivariate_normal(
        list(fitted.estimates.values()), fitted.param_covariance, 1000
    )
    w, a, b = (
        draws[:, [names.index(f"{stem}[{cell}]") for cell in cells]].reshape(-1, 2, 2)
        for stem, cells in (
            ("W", ["1,1", "1,2", "1,2", "2,2"]),
            *((stem, ["1,1", "1,2", "2,1", "2,2"]) for stem in "AB"),
        )
    )
    h, limits = np.tile(fitted.covariance[0], (1000, 1, 1)), []
    for shock in fitted.residuals[:300]:
        limits.append(np.quantile(h[:, 0, 1] / np.sqrt(h[:, 0, 0] * h[:, 1, 1]), [0.025, 0.975]))
        h = w + a.mT @ outer(shock) @ a + b.mT @ h @ b
    band, (lower, upper) = correlation_band(fitted, frame), np.array(limits)[50:].T
    width = np.mean(upper - lower)
    assert np.abs(band.lower[50:300] - lower).mean() < 0.06 * width
    assert np.abs(band.upper[50:300] - upper).mean() < 0.06 * width


def test_the_dcc_band_holds_the_fitted_path_and_is_refused_without_convergence():
    truth, frame = known("dcc", DCC)
    fitted = fit(frame, truth.spec)
    band, path = correlation_band(fitted, frame, draws=99), fitted.correlation[:, 0, 1]
    assert ((band.lower < path) & (path < band.upper)).all()
    with pytest.raises(ModelError, match="did not converge"):
        correlation_band(replace(fitted, converged=False), frame)
