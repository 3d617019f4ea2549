import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from models import ModelError
from models.inference import seasonal_link

DAYS = pd.date_range("2001", "2010-12-31")


def shocks(correlation, seed, index=DAYS):
    first, noise = np.random.default_rng(seed).standard_t(4, (2, len(index)))
    second = correlation * first + np.sqrt(1 - correlation**2) * noise
    return pd.DataFrame({"a": first, "b": second}, index)


def test_a_season_is_found_with_spearman_s_correlations_despite_gaps():
    frame = shocks(np.where(DAYS.month == 3, 0.7, 0.2), 0)
    frame.iloc[100:300, 0] = np.nan
    found = seasonal_link(frame)
    expected = [stats.spearmanr(one)[0] for _, one in frame.dropna().groupby(lambda t: t.month)]
    assert found.by_month.tolist() == pytest.approx(expected)
    assert found.by_month.idxmax() == 3 and found.p_value < 0.001


def test_a_wandering_correlation_does_not_pass_for_a_season():
    noise = np.random.default_rng(1).normal(0, 0.1, (100, len(DAYS)))
    paths = np.tanh(0.3 + signal.lfilter([1], [1, -0.95], noise))
    alarms = [seasonal_link(shocks(path, seed)).p_value < 0.05 for seed, path in enumerate(paths)]
    assert sum(alarms) <= stats.binom.ppf(0.99, 100, 0.05)


@pytest.mark.parametrize("index", [DAYS[:1000], pd.date_range("1901", periods=90, freq="YS")])
def test_short_and_annual_records_are_refused(index):
    with pytest.raises(ModelError, match="season"):
        seasonal_link(shocks(0.5, 0, index))
