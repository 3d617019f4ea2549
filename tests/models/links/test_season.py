import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from models import ModelError, Spec, fit
from models.links import seasonal_link
from models.links.season import link_by_month

DAYS = pd.date_range("2001", "2010-12-31")


def shocks(correlation, seed, index=DAYS):
    first, noise = np.random.default_rng(seed).standard_t(4, (2, len(index)))
    second = correlation * first + np.sqrt(1 - correlation**2) * noise
    return pd.DataFrame({"a": first, "b": second}, index)


def test_a_season_is_found_with_spearman_s_correlations_despite_gaps():
    frame = shocks(np.where(DAYS.month == 3, 0.7, 0.2), 0)
    frame.iloc[100:300, 0] = np.nan
    found = link_by_month(frame)
    expected = [stats.spearmanr(one)[0] for _, one in frame.dropna().groupby(lambda t: t.month)]
    assert found.by_month.tolist() == pytest.approx(expected)
    assert found.by_month.idxmax() == 3 and found.p_value < 0.001


def test_a_wandering_correlation_does_not_pass_for_a_season():
    noise = np.random.default_rng(1).normal(0, 0.1, (100, len(DAYS)))
    paths = np.tanh(0.3 + signal.lfilter([1], [1, -0.95], noise))
    alarms = [link_by_month(shocks(path, seed)).p_value < 0.05 for seed, path in enumerate(paths)]
    assert sum(alarms) <= stats.binom.ppf(0.99, 100, 0.05)


@pytest.mark.parametrize("index", [DAYS[:1000], pd.date_range("1901", periods=90, freq="YS")])
def test_short_and_annual_records_are_refused(index):
    fitted = fit(shocks(0.5, 0, index), Spec(model="ccc", variance="constant"))
    with pytest.raises(ModelError, match="season"):
        seasonal_link(fitted)


def test_months_in_which_both_series_are_dry_are_not_taken_for_a_link():
    frame = shocks(0.0, 2) + 5
    frame[DAYS.month <= 4] = 0.0
    found = seasonal_link(fit(frame, Spec(model="ccc", variance="constant", harmonics=2)))
    assert found.by_month.index.tolist() == list(range(5, 13))


def test_a_season_is_found_where_the_correlation_is_high():
    months = pd.date_range("1981", periods=420, freq="MS")
    path = np.where(months.month.isin([2, 3, 4]), 0.6, 0.93)
    assert all(link_by_month(shocks(path, seed, months)).p_value < 0.05 for seed in range(5))


def test_a_high_and_steady_correlation_has_no_season_in_a_short_record():
    months = pd.date_range("1981", periods=120, freq="MS")
    alarms = [link_by_month(shocks(0.9, seed, months)).p_value < 0.05 for seed in range(60)]
    assert sum(alarms) <= stats.binom.ppf(0.99, 60, 0.05)
