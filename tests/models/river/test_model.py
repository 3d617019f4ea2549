"""The river family against plain sums, brute-force simulation, and records of known origin."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

from models import ModelError, Regressor, Spec, fit
from models.comparison import compare, hold_out
from models.diagnostics import ljung_box
from models.fitting import evaluate, numerics, process_of
from models.forecasting.ahead import forecast
from models.forecasting.backtest import backtest
from models.links import correlation_band
from models.river.recursions import mixture
from models.simulation.noise import generator_of

PAIR = Spec(model="river", series=("rain", "flow"))
FLOW, RAIN = Spec(model="river", series=("flow",)), Spec(model="rain", series=("rain",))


@pytest.fixture(scope="module")
def pair(fulda):
    return fit(fulda, PAIR)


def simulated(fitted, steps, seed=0):
    with numerics():
        process = process_of(fitted)
        paths = process.records(steps, 1, generator_of(seed))
        record = pd.DataFrame(paths.levels[0], process.dates(0, steps), list(fitted.series))
        return record, process.cells.square(paths.cells[0])


def test_the_likelihood_is_that_of_the_equations():
    generator = np.random.default_rng(0)
    law = mixture.Mixture(np.zeros((8, 1)), np.array([-0.5, 0.3, 1.0]), 0.2, 0.8, 0.01, 2.0)
    predictors, upper = generator.normal(size=(60, 8)), generator.normal(size=60)
    lower = np.where(upper < -0.5, -np.inf, upper - 0.05)
    upper[20] = np.nan
    expected, memory = [], 0.0
    for (a, b, g), low, high in zip(
        (np.split(row, [3, 6]) for row in predictors), lower, upper, strict=True
    ):
        plain, scale = (0.01 + 1 / (np.exp(-b - h) + 1 / 2.0) for h in (0, memory))
        regimes, chances = stats.logistic(a + law.lean * plain, scale), special.softmax([0, *g])
        first, last = chances @ regimes.cdf(low), chances @ regimes.cdf(high)
        places = first + (last - first) * (np.arange(4000) + 0.5) / 4000
        memory = 0.8 * memory + 0.2 * np.nan_to_num(np.mean(12 * (places - 0.5) ** 2 - 1))
        expected.append(np.nan_to_num(np.log(last - first)))
    assert mixture.score(law, predictors, lower, upper, 0.0)[0] == approx(expected, abs=1e-6)


def test_a_quantile_has_its_chance_below_it_however_unlike_the_regimes():
    generator = np.random.default_rng(1)
    for _ in range(300):
        chances, centres = generator.dirichlet([0.3] * 3), generator.normal(0, 3, 3)
        scales, level = np.exp(generator.uniform(-5, 1, 3)), special.expit(generator.normal(0, 4))
        found = mixture.quantile(np.array([chances, centres, scales]), level)
        reached = chances @ stats.logistic.cdf(found, centres, scales)
        assert special.logit(reached) == approx(special.logit(level), abs=0.01)


def test_a_quantile_in_the_void_between_two_regimes_stays_between_them():
    table = np.array([[0.5, 0.5], [0.0, 10.0], [0.04, 0.04]])
    assert 0 < mixture.quantile(table, 0.5003) < 10


@pytest.mark.parametrize("day", ["1984-02-06", "1984-08-20", "1986-12-30"])
def test_the_summed_law_is_that_of_brute_force_draws(pair, day):
    row = pair.index.get_loc(day)
    with numerics():
        drawn = process_of(pair).outlook(row - 1, 1, 200_000, generator_of(0)).paths.levels[:, 0]
    assert pair.mean[row] == approx(drawn.mean(axis=0), rel=0.02)
    assert np.sqrt(pair.variance[row]) == approx(drawn.std(axis=0), rel=0.04)
    assert pair.correlation[row, 0, 1] == approx(np.corrcoef(drawn.T)[0, 1], abs=0.02)
    levels = np.array([0.05, 0.5, 0.95])
    found = np.array(list(pair.quantiles(levels, 1)))[:, row]
    assert found == approx(np.quantile(drawn[:, 1], levels), rel=0.005)


def test_a_refit_recovers_the_paths_and_leaves_normal_residuals(pair):
    record, truth = simulated(pair, 14_600)
    found = fit(record, PAIR)
    assert found.converged
    misses = np.log(found.variance / np.diagonal(truth, axis1=1, axis2=2))[100:] / 2
    assert np.median(np.abs(misses), axis=0).max() < 0.1
    assert np.abs(np.median(misses, axis=0)).max() < 0.04
    link = truth[:, 0, 1] / np.sqrt(truth[:, 0, 0] * truth[:, 1, 1])
    assert np.sqrt(np.mean((found.correlation[:, 0, 1] - link) ** 2)) < 0.05
    for z in found.standardised_residuals[1:].T:
        assert stats.kstest(z, "norm").pvalue > 0.01
        assert ljung_box(pd.Series(z**2)).p_value > 0.01


def test_other_units_change_nothing(fulda, pair):
    scaled = fit(fulda.assign(rain=fulda["rain"] / 25.4, flow=fulda["flow"] * 35.3147), PAIR)
    assert scaled.estimates == approx(pair.estimates, abs=1e-9)
    assert scaled.correlation == approx(pair.correlation)
    assert scaled.variance == approx(pair.variance * np.array([1 / 25.4, 35.3147]) ** 2)


def test_scrambling_the_future_changes_no_earlier_forecast(fulda):
    record, spec = fulda[:"1984"], replace(PAIR, regressors=(Regressor("tmax"),))
    scrambled = record.copy()
    scrambled["1984-03":] = np.random.default_rng(0).permutation(3 * record["1984-03":].to_numpy())
    first, second = (
        backtest(one, spec, 7, "1983-07", refits=1, origins=25, keep_quantiles=True)
        for one in (record, scrambled)
    )
    before = first.origins < "1984-03"
    assert before.sum() >= 10
    assert np.array_equal(first.quantiles[:, before], second.quantiles[:, before])
    assert not np.array_equal(first.quantiles[:, ~before], second.quantiles[:, ~before])


def test_held_out_it_beats_the_constant_variance_and_its_band_holds(fulda):
    rival = Spec(model="constant", series=("flow",), transform="log", arima=(2, 0, 1), dist="t")
    fits = {one.model: hold_out(fulda, one, "1986") for one in (FLOW, rival)}
    ours, theirs = compare(fits, "1986").table().values()
    assert ours["crps"] < 0.9 * theirs["crps"]
    assert 0.93 < ours["coverage_95"] < 0.98
    assert ours["aic"] is None and ours["log_score"] is None


def test_a_river_that_dries_and_is_read_to_whole_numbers(fulda):
    record = fulda.assign(flow=(fulda["flow"] - 25).clip(lower=0).round())
    found = fit(record, PAIR)
    assert found.converged and not found.warnings
    z = found.standardised_residuals[1:, 1]
    assert z.mean() == approx(0, abs=0.05) and z.std() == approx(1, abs=0.05)
    dry = (record["flow"].rolling(20).max().shift() == 0).to_numpy()
    assert np.median(found.variance[dry, 1]) == approx(1 / 12, rel=0.2)
    drawn = simulated(found, 20_000)[0]["flow"]
    assert drawn.min() == 0 and (drawn == 0).mean() == approx(
        (record["flow"] == 0).mean(), abs=0.12
    )


@pytest.mark.parametrize("rule", ["W", "MS"])
def test_longer_steps(fulda, rule):
    found = fit(fulda.resample(rule).mean(), PAIR)
    assert found.converged
    assert np.nanstd(found.standardised_residuals, axis=0) == approx(1, abs=0.15)
    assert np.median(found.correlation[:, 0, 1]) > 0.3


def test_hours_have_a_daily_cycle():
    hours = pd.date_range("2000-01-01", periods=4000, freq="h")
    generator = np.random.default_rng(0)
    wet = generator.random(len(hours)) < np.where((hours.hour >= 12) & (hours.hour < 20), 0.4, 0.05)
    found = fit(pd.Series(wet * generator.exponential(2, len(hours)), hours, name="rain"), RAIN)
    by_hour = pd.Series(found.mean[:, 0], hours).groupby(hours.hour).mean()
    assert by_hour[16] > 5 * by_hour[4]
    assert [one.code for one in found.warnings] == ["short_record"]


def test_a_regressor_that_melts_snow_is_learnt_in_any_units(fulda):
    snow, store, flows = 0.0, 20.0, []
    for rain, warmth in zip(fulda["rain"], fulda["tmean"] - 3, strict=True):
        melt = min(snow, 3 * max(warmth, 0))
        snow += rain * (warmth <= 0) - melt
        store = 0.85 * store + rain * (warmth > 0) + melt
        flows.append(store)
    noise = np.exp(np.random.default_rng(0).normal(0, 0.01, len(flows)))
    record = fulda.assign(flow=(flows + np.float64(2)) * noise, kelvin=fulda["tmean"] + 273.15)
    specs = {n: replace(PAIR, regressors=(Regressor(n, of="flow"),)) for n in ("tmean", "kelvin")}
    scores = {
        name: hold_out(record, spec, "1986").loglik_by_step[-1096:].mean()
        for name, spec in (specs | {"none": PAIR}).items()
    }
    assert scores["tmean"] > scores["none"] + 0.1
    assert scores["kelvin"] == approx(scores["tmean"], abs=1e-3)


def test_a_flood_far_beyond_the_record_drains_away(fulda, pair):
    flooded = pd.concat([fulda, fulda[:2].set_axis(pd.date_range("1989-01-01", periods=2))])
    flooded.loc["1989-01-02", "flow"] = 20 * fulda["flow"].max()
    later = evaluate(pair, flooded)
    medians = forecast(later, 30).quantile(0.5)[:, 1]
    assert np.isfinite(later.covariance).all()
    assert medians[0] > fulda["flow"].max() and medians[-1] < fulda["flow"].quantile(0.95)


def test_the_correlation_has_a_band(fulda, pair):
    band, path = correlation_band(pair, fulda, draws=39), pair.correlation[:, 0, 1]
    assert np.mean((band.lower < path) & (path < band.upper)) > 0.98
    assert 0.02 < np.median(band.upper - band.lower) < 0.3


def test_flow_given_first_is_pointed_out(fulda):
    found = fit(fulda[:"1982"], Spec(model="river", series=("flow", "rain")))
    assert "roles_swapped" in [one.code for one in found.warnings]


@pytest.mark.parametrize(
    ("change", "spec", "cause"),
    [
        (lambda f: f.assign(flow=f["flow"] - 10), FLOW, "negative values.*use GARCH"),
        (lambda f: f[:80], PAIR, "needs 100"),
        (lambda f: f.reset_index(drop=True), FLOW, "have no dates"),
        (lambda f: f.assign(rain=(f["rain"] > 40) * 1.0), RAIN, "varies too little"),
        (lambda f: f, replace(FLOW, transform="log"), "takes no transform"),
        (lambda f: f, replace(PAIR, regressors=(Regressor("rain", 1),)), "already in"),
        (lambda f: f.assign(x=1.0), replace(FLOW, regressors=(Regressor("x"),)), "constant"),
    ],
)
def test_refusals_name_their_cause(fulda, change, spec, cause):
    with pytest.raises(ModelError, match=cause):
        fit(change(fulda), spec)
