from dataclasses import replace

import numpy as np
import pytest

from models import ModelError, Regressor, Spec, fit
from models.comparison.predictive import crps
from models.fitting import evaluate
from models.forecasting.backtest import backtest
from models.forecasting.backtest_result import CLIMATOLOGY, CONSTANT, MODEL
from models.forecasting.climatology import same_season
from models.garch.simulation.given import simulate_at


@pytest.fixture(scope="module")
def own_data():
    spec = Spec(series=("a",), arima=(1, 0, 0), dist="t")
    truth = {"mu": 1, "ar1": 0.7, "omega": 0.05, "alpha1": 0.2, "beta1": 0.75, "nu": 7}
    return backtest(simulate_at(spec, truth, 24_000), spec, steps=5, refits=1, origins=1500)


@pytest.mark.thorough
def test_on_data_from_the_model_the_bands_cover_what_they_claim(own_data):
    table = own_data.table().loc[MODEL]
    assert table["coverage_95"].between(0.93, 0.97).all()
    assert table["coverage_50"].between(0.46, 0.54).all()
    assert np.abs(own_data.pit_shares(MODEL, 5) - 0.1).max() < 0.03


@pytest.mark.thorough
def test_on_data_from_the_model_it_beats_both_rivals(own_data):
    table = own_data.table()
    for rival in (CONSTANT, CLIMATOLOGY):
        assert (table.loc[MODEL, "log_score"] > table.loc[rival, "log_score"]).all()
        test = own_data.difference(rival, 1)
        assert test.rejected and test.mean_difference < 0


def test_one_step_scores_are_those_of_the_held_out_fit(fulda):
    spec = Spec(series=("flow",), transform="log", arima=(1, 0, 1), start="1986")
    made = backtest(fulda, spec, steps=1, start="1988-11", refits=1).forecasts[MODEL]
    held = evaluate(fit(fulda, replace(spec, end="1988-10")), fulda)
    np.testing.assert_allclose(made.log_score.ravel(), held.log_score[-61:])
    np.testing.assert_allclose(made.crps.ravel(), crps(held)[-61:])


def test_a_simulated_log_score_agrees_with_the_exact_one():
    """A t law with 500 degrees of freedom is scored by simulation, and the normal law exactly."""
    spec = Spec(model="constant", series=("a",), arima=(1, 0, 0))
    frame = simulate_at(spec, {"mu": 0, "ar1": 0.8, "omega": 1}, 3000)
    exact, drawn = (
        backtest(frame, replace(spec, dist=dist), steps=4, refits=1, origins=60).table().loc[MODEL]
        for dist in ("normal", "t")
    )
    np.testing.assert_allclose(drawn["log_score"], exact["log_score"], atol=0.02)
    np.testing.assert_allclose(drawn["crps"], exact["crps"], rtol=0.01)


@pytest.mark.parametrize(
    "spec",
    [
        Spec(series=("flow",), transform="boxcox", regressors=(Regressor("rain", 0, "log+c"),)),
        Spec(model="dcc", series=("flow", "rain"), transform="log+c", variance_harmonics=1),
        Spec(model="carma", series=("flow", "tmax"), transform=("log", "none")),
    ],
    ids=lambda spec: spec.model,
)
def test_changing_the_future_changes_no_earlier_forecast(fulda, spec):
    spec = replace(spec, arima=(1, 0, 0), harmonics=1, start="1986")
    altered = fulda.copy()
    altered.loc["1988-10-01":] = 3 * altered.loc["1988-10-01":] + 1
    before, after = (backtest(f, spec, 5, "1988", refits=2, origins=24) for f in (fulda, altered))
    earlier = before.origins < "1988-10-01"
    assert 12 < earlier.sum() < len(earlier)
    for name, made in before.forecasts.items():
        assert np.isfinite(made.limits).all()
        np.testing.assert_array_equal(
            made.limits[:, earlier], after.forecasts[name].limits[:, earlier]
        )
    assert (before.forecasts[MODEL].limits != after.forecasts[MODEL].limits)[:, ~earlier].any()


def test_gaps_are_skipped_and_dry_days_spread_over_the_pit(fulda):
    frame = fulda["1985":].copy()
    frame.loc["1988-03":"1988-04", "rain"] = np.nan
    result = backtest(frame, Spec(series=("rain",), transform="sqrt"), steps=2, refits=1)
    table = result.table()
    assert table["cases"].max() < len(result.origins) - 60
    assert np.isfinite(table["crps"]).all() and table["log_score"].isna().all()
    assert "no log score" in result.notes[-1]
    assert result.pit_shares(CLIMATOLOGY, 1).max() < 0.16


def test_climatology_is_the_same_season_of_earlier_years():
    months = np.arange(120.0)
    assert list(same_season(months, 122, "month")) == list(range(2, 111, 12))


def test_a_start_that_leaves_nothing_is_refused(fulda):
    with pytest.raises(ModelError, match="holds out 0 steps"):
        backtest(fulda, Spec(series=("flow",)), start="1995")


def test_quantiles_past_the_ceiling_of_a_negative_power_are_held_and_named_in_any_unit(fulda):
    spec = Spec(model="constant", series=("flow",), transform="boxcox", power=-2.0)
    results = [backtest(fulda * unit, spec, steps=1, refits=1, origins=30) for unit in (1, 100)]
    for result in results:
        assert any("ran away" in note for note in result.notes)
    small, large = (result.table().loc[(MODEL, 1), "crps"] for result in results)
    assert np.isfinite(small) and large == pytest.approx(100 * small, rel=1e-3)
