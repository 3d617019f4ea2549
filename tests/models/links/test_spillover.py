from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from models import ModelError, Spec, fit
from models.diagnostics.lags import automatic_bandwidth
from models.garch.simulation.given import simulate_at
from models.links import association_p_value, spillovers
from models.result import Parameter
from studies.analyses.fit.links import spillover_sentence

BEKK = Spec(model="bekk", series=("rain", "flow"), mean="zero")
RAIN_TO_FLOW = {
    **{"W[1,1]": 0.1, "W[1,2]": 0.04, "W[2,2]": 0.15},
    **{"A[1,1]": 0.4, "A[1,2]": 0.25, "A[2,1]": 0.0, "A[2,2]": 0.3},
    **{"B[1,1]": 0.85, "B[1,2]": 0.0, "B[2,1]": 0.0, "B[2,2]": 0.88},
}


@pytest.fixture(scope="module")
def record():
    return simulate_at(BEKK, RAIN_TO_FLOW, 4000, seed=1)


@pytest.fixture(scope="module")
def fitted(record):
    return fit(record, BEKK)


@pytest.mark.parametrize("model", ["bekk", "vech"])
@pytest.mark.parametrize("series", [("rain", "flow"), ("flow", "rain")])
def test_a_one_way_spillover_is_found_in_its_direction(model, series):
    """The record is made here, without the package's conventions for A."""
    values, covariance = np.empty((4000, 2)), np.eye(2)
    for t, z in enumerate(np.random.default_rng(0).normal(size=values.shape)):
        rain, flow = values[t] = np.linalg.cholesky(covariance) @ z
        news = np.array([0.4 * rain, 0.3 * flow + 0.3 * rain])
        covariance = 0.1 * np.eye(2) + np.outer(news, news) + 0.7 * covariance
    frame = pd.DataFrame(values, columns=["rain", "flow"])
    found = spillovers(fit(frame, Spec(model=model, series=series, mean="zero")))
    p_values = {(one.source, one.target): one.either.p_value for one in found}
    assert p_values["rain", "flow"] < 1e-6
    # A true null falls below 0.05 in one record of 20. benchmarks/calibration.py measures that.
    assert p_values["flow", "rain"] > 0.01


def test_the_statistic_is_the_textbook_one_in_any_units(record, fitted):
    terms = ["A[2,1]", "B[2,1]"]
    pick = np.array([[name == term for name in fitted.params] for term in terms], dtype=float)
    values = pick @ list(fitted.estimates.values())
    expected = values @ np.linalg.inv(pick @ fitted.param_covariance @ pick.T) @ values
    found = spillovers(fitted)[1].either
    assert found.statistic == pytest.approx(expected)
    assert found.p_value == pytest.approx(stats.chi2.sf(expected, 2))
    rescaled = spillovers(fit(record * [1e-3, 1e4], BEKK))[1].either
    assert rescaled.statistic == pytest.approx(expected, rel=1e-2)


def test_the_reading_names_the_direction(fitted):
    words = spillover_sentence(fitted, spillovers(fitted))
    assert words.startswith("There is volatility spillover from rain to flow (p < 0.001), but no")
    assert "any from flow to rain" in words


def test_spillover_into_a_lagged_series_is_not_taken_at_face_value(fitted):
    for lag, doubted in (((0, 2), True), ((2, 0), False)):
        lagged = replace(fitted, spec=replace(fitted.spec, lag=lag))
        assert (
            "flow is taken 2 steps" in spillover_sentence(lagged, spillovers(lagged))
        ) == doubted


def test_a_term_without_a_standard_error_is_left_untested(fitted):
    unsure = replace(fitted, params={**fitted.params, "B[2,1]": Parameter(0.0, None)})
    words = spillover_sentence(unsure, spillovers(unsure))
    assert words.endswith("1 direction could not be tested.")
    assert "nan" not in words


def test_a_diagonal_model_has_no_spillover_to_test(record):
    with pytest.raises(ModelError, match="full BEKK"):
        spillovers(fit(record, replace(BEKK, model="dbekk")))


@pytest.mark.parametrize(("swing", "errors"), [(0, "plain"), (1, "HAC")])
def test_no_link_is_tested_by_the_wider_error_of_a_mean_product(fitted, swing, errors):
    noise = np.random.default_rng(2).normal(size=fitted.values.shape)
    noise[:, 1] += swing * noise[:, 0] * np.sin(np.linspace(0, 20 * np.pi, len(noise)))
    unrelated = replace(fitted, values=noise * np.sqrt(fitted.variance))
    products = stats.zscore(noise).prod(axis=1)
    lags = {"maxlags": automatic_bandwidth(products - products.mean()) if errors == "HAC" else 0}
    oracle = sm.OLS(products, np.ones(len(products))).fit(cov_type="HAC", cov_kwds=lags)
    assert association_p_value(unrelated) == pytest.approx(oracle.pvalues[0])
    assert association_p_value(fitted) < 1e-6
