import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats

from models import Spec, fit
from models.fitting import evaluate, process_of
from models.synthesis.climate import Season, SeriesMap, climate_map
from models.synthesis.quantile_map import QuantileMap, quantiles

DAYS = pd.date_range("1990-01-01", periods=7305)
SEASON = Season.of(DAYS, "day")
WAVE = np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25)


def scores(count, seed, memory=0.9):
    noise = np.random.default_rng(seed).standard_normal((count, len(DAYS)))
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


@pytest.mark.parametrize("law", [stats.norm(), stats.lognorm(0.5), stats.gamma(0.7)])
def test_a_fitted_tail_finds_the_quantile_of_a_sample_ten_times_as_long(law):
    at = np.array([0.0, -special.ndtri(1 / 50_000)])
    found = [quantiles(law.rvs(5000, random_state=seed), at)[1] for seed in range(30)]
    assert np.median(found) == pytest.approx(law.isf(1 / 50_000), rel=0.1)


def test_a_map_between_two_known_laws_is_the_known_function():
    drawn, seen = np.random.default_rng(0).standard_normal((2, 200_000))
    at = np.linspace(-3, 3, 13)
    np.testing.assert_allclose(QuantileMap.between(drawn, np.exp(seen))(at), np.exp(at), rtol=0.05)


def test_a_season_is_given_to_a_run_that_has_none_with_no_jump_at_the_end_of_a_month():
    observed = np.exp(0.5 * scores(1, 0)[0] + 1.5 * WAVE)
    mapping = SeriesMap.between(scores(20, 1), observed, SEASON, 365.25)
    mapped = mapping(scores(40, 2), SEASON)
    means = pd.DataFrame({"made": mapped.mean(axis=0), "seen": observed}).groupby(DAYS.month).mean()
    np.testing.assert_allclose(means["made"], means["seen"], rtol=0.1)
    steady = np.log(mapping(np.zeros((1, len(DAYS))), SEASON))
    assert np.abs(np.diff(steady)).max() < 0.06  # month by month, the jumps would reach 0.75
    assert mapped.mean(axis=1).std() > 0.02 * observed.mean()
    assert observed.max() < mapped.max() < 10 * observed.max()


@pytest.mark.parametrize("drawn_dry", [0.5, 0.85])
def test_the_dry_share_is_kept_whether_the_model_has_too_few_zeros_or_too_many(drawn_dry):
    observed = np.maximum(scores(1, 0)[0] + WAVE - 0.6, 0) ** 2
    run, fresh = np.maximum(scores(40, 1) - special.ndtri(drawn_dry), 0).reshape(2, 20, -1)
    mapped = SeriesMap.between(run, observed, SEASON, 365.25)(fresh, SEASON)
    assert (mapped == 0).mean() == pytest.approx((observed == 0).mean(), abs=0.015)
    assert mapped.min() == 0 and mapped.mean() == pytest.approx(observed.mean(), rel=0.08)


def test_held_out_steps_have_no_bearing_on_the_map(fulda):
    flow = fulda[["flow"]]
    fitted = fit(flow, Spec(model="constant", transform="log", arima=(1, 0, 0), end="1985"))
    changed = flow.mul(np.where(flow.index.year > 1985, 9, 1), axis=0)
    values, dates = np.linspace(5, 500, 400)[None, :, None], flow.index[:400]
    one, other = (
        climate_map(process_of(evaluate(fitted, frame)))(values, dates) for frame in (flow, changed)
    )
    np.testing.assert_array_equal(one, other)


def test_a_run_that_collapses_on_a_log_scale_is_mapped_to_finite_values():
    drawn, observed = np.exp(np.linspace(-745, 5, 2000)), np.linspace(10, 300, 500)
    mapped = QuantileMap.between(drawn, observed)(drawn)
    assert np.isfinite(mapped).all() and (np.diff(mapped) >= 0).all()
