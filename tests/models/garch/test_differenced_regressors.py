"""A differenced series whose level follows a regressor's."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.api import OLS, add_constant

from models import Regressor, Spec, fit
from models.fitting import nests, process_of
from models.forecasting.ahead import forecast
from models.model_names import describe
from models.registry import family_of

LEVELS = Spec(model="constant", series="y", arima=(0, 1, 0), regressors=(Regressor("u"),))
CHANGES = replace(LEVELS, difference_regressors=True)
SEASONAL = replace(CHANGES, seasonal=(0, 1, 0, 12))


@pytest.fixture(scope="module")
def walks():
    u, walk = np.random.default_rng(0).standard_normal((2, 360)).cumsum(axis=1)
    months = pd.date_range("1980", periods=360, freq="MS")
    return pd.DataFrame({"y": 2 * u + 0.5 * walk, "u": u}, months)


@pytest.fixture(params=["simulated", "verdicts/diff_regressor.csv"])
def record(request, walks):
    if request.param == "simulated":
        return walks
    path = request.getfixturevalue("outside_data") / request.param
    return pd.read_csv(path, index_col=0, parse_dates=True)


def test_differencing_finds_the_effect_and_each_result_says_which_it_is(record):
    levels, changes = fit(record, LEVELS), fit(record, CHANGES)
    moves = record.diff().dropna()
    for ours, regressor in ((levels, record["u"][1:]), (changes, moves["u"])):
        theirs = OLS(moves["y"], add_constant(regressor)).fit()
        assert ours.estimates["u[t]"] == approx(theirs.params["u"], abs=1e-5)
    assert changes.estimates["u[t]"] == approx(2, abs=3 * changes.params["u[t]"].se)
    assert "undifferenced_regressors" in [one.code for one in levels.warnings]
    assert not changes.warnings
    assert "on undifferenced u[t]" in describe(levels.spec)
    assert "on differenced u[t]" in describe(changes.spec)
    written = [family_of(one.spec).equations(one)[0][1] for one in (levels, changes)]
    assert [line.count("(1 - B)") for line in written] == [1, 2]


def test_stored_requests_keep_their_form_and_the_two_do_not_nest():
    assert set(LEVELS.to_dict()) == {"model", "series", "arima", "regressors"}
    assert not nests(replace(CHANGES, arima=(1, 1, 0)), LEVELS)
    assert nests(CHANGES, replace(LEVELS, regressors=()))


@pytest.mark.parametrize("spec", [CHANGES, SEASONAL])
@pytest.mark.parametrize("lag", [0, 2])
def test_a_forecast_follows_the_regressor_that_is_given(walks, spec, lag):
    spec = replace(spec, mean="zero", regressors=(Regressor("u", lag),))
    fitted = fit(walks[:-6], spec)
    driven = fitted.estimates[spec.regressors[0].label] * walks["u"].shift(lag).to_numpy()
    own = walks["y"].to_numpy() - driven
    expected = driven[-6:] + own[-7] + (own[-18:-12] - own[-19]) * any(spec.seasonal)
    assert forecast(fitted, 6, walks[:-6], future=walks[["u"]][-6:]).mean[:, 0] == approx(expected)


def test_an_unknown_regressor_walks_on_from_its_last_value(walks):
    made = forecast(fit(walks, CHANGES), 1, walks)
    half = (made.quantile(0.975) - made.quantile(0.025)).item() / 2
    assert half == approx(1.96 * np.hypot(2, 0.5), rel=0.2)


@pytest.mark.parametrize("series", [("y",), ("y", "u")])
def test_simulated_records_keep_the_effect(walks, series):
    model, regressors = "ccc" if len(series) > 1 else "constant", (Regressor("u", 1, of="y"),)
    spec = replace(CHANGES, model=model, series=series, regressors=regressors)
    frame = walks.assign(y=walks["y"].shift()).dropna()
    fitted = fit(frame, spec)
    paths = process_of(fitted, frame).records(len(frame), 1, np.random.default_rng(1))
    moves = frame.assign(**dict(zip(series, paths.levels[0].T, strict=True))).diff()
    found = OLS(moves["y"], add_constant(moves["u"].shift()), missing="drop").fit()
    effect = fitted.estimates["y." * (len(series) > 1) + "u[t-1]"]
    assert found.params["u"] == approx(effect, abs=3 * found.bse["u"])
    assert found.scale**0.5 == approx(0.5, abs=0.1)
