from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from models import fit
from models.forecasting.ahead import forecast
from models.synthesis.resemblance import check
from models.synthesis.statistics import Observed, storage
from models.synthesis.synthetic import synthesise
from studies.advice.suggestions import suggest

MONTHS = np.arange(360) % 12


def monthly(count, seed, memory=0.6):
    noise = np.random.default_rng(seed).standard_normal((count, 400))
    scores = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, 40:]
    return np.exp(0.6 * scores + np.cos(MONTHS * np.pi / 6))[..., None]


def judged(observed, records):
    return check(Observed(observed, ("flow",), "month", MONTHS), [records])


def test_statistics_match_pandas_with_gaps(fulda):
    flow = fulda["flow"].mask(fulda.index.isin(pd.date_range("1982-02", "1982-06")))
    observed = Observed(flow.to_numpy()[:, None], ("flow",), "day", flow.index.month.to_numpy() - 1)
    found = {key.name: one[0] for key, one in observed.statistics(observed.values[None]).items()}
    years, changes = flow.index.year, flow.diff().dropna()
    wanted = {
        "Exceeded 10 % of the time": flow.quantile(0.9),
        "Lag-10 autocorrelation": flow.autocorr(10),
        "2-year annual maximum": flow.groupby(years).max().drop(1982).median(),
        "2-year 7-day low": flow.rolling(7).mean().groupby(years).min().drop(1982).median(),
        "March's spread": flow[flow.index.month == 3].std(ddof=0),
        "Steepest 5 % of falls": -changes.nsmallest(len(changes) // 20).mean(),
    }
    assert {name: found[name] for name in wanted} == pytest.approx(wanted)


def test_a_gap_ends_a_dry_spell():
    values = np.array([3, 0, 0, np.nan, 0, 0, 0, 9, 4, 1, 7, 2.0])[:, None]
    found = Observed(values, ("a",), "step", np.zeros(12, int)).statistics(values[None])
    assert [one[0] for key, one in found.items() if key.name == "Longest dry spell"] == [3]


def test_storage_is_the_sequent_peak():
    inflow, deficit, worst = monthly(1, 0)[..., 0], 0.0, 0.0
    for value in inflow[0]:
        deficit = max(deficit + 1.1 - value, 0)
        worst = max(worst, deficit)
    assert storage(inflow, 1.1)[0] == pytest.approx(worst)


@pytest.mark.thorough
def test_records_of_the_true_model_pass_about_nine_times_in_ten():
    trials = (monthly(40, seed) for seed in range(120))
    assert 108 <= sum(judged(one[0], one[1:]).passed for one in trials) < 120


@pytest.mark.parametrize(
    ("records", "missed"),
    [
        (0.6 * monthly(39, 1), "mean"),
        (monthly(39, 1, memory=-0.3), "autocorrelation"),
        (np.roll(monthly(39, 1), 3, axis=1), "monthly means"),
        # Their median is right, and their range holds anything.
        (monthly(39, 1) * np.geomspace(0.01, 100, 39)[:, None, None], "mean"),
    ],
)
def test_records_of_a_wrong_model_fail_for_the_right_reason(records, missed):
    assert missed in set(judged(monthly(1, 0)[0], records).failures["group"])


def test_no_huge_error_passes_because_the_records_scatter_widely():
    records = monthly(39, 1)
    records[:, ::50] *= np.geomspace(1, 1e6, 39)[:, None, None]
    table = judged(monthly(1, 0)[0], records).statistics.set_index("statistic")
    assert table.loc["10-year annual maximum", "error"] > 10_000
    assert not table.loc[table["error"] > 1000, "passed"].any()


@pytest.mark.parametrize("file", ["catchments/fr_odet_ergue.csv", "verdicts/reservoir_river.csv"])
@pytest.mark.thorough
def test_unmapped_tgarch_records_of_a_river_fail(outside_data, file):
    frame = pd.read_csv(outside_data / file, index_col=0, parse_dates=True)
    logs = suggest(frame, ["flow"], "constant").spec
    made = synthesise(fit(frame, replace(logs, model="tgarch", stationary=True)), 30)
    assert not made.passed and {"mean", "annual maxima"} <= set(made.check.failures["group"])


def test_the_suggested_model_keeps_the_level_of_the_river_on_file(outside_data):
    path = outside_data / "verdicts/reservoir_river.csv"
    frame = pd.read_csv(path, index_col=0, parse_dates=True)
    fitted = fit(frame, suggest(frame, ["flow"]).spec)
    years = frame["flow"].groupby(frame.index.year).mean()
    assert abs(synthesise(fitted, 10).values.mean() - years.mean()) < 2 * years.sem()
    ahead = forecast(fitted, 200)
    low, middle, high = (ahead.quantile(q)[ahead.index.month == 7] for q in (0.025, 0.5, 0.975))
    assert low.max() < 0.92 < high.min() and middle.mean() == pytest.approx(0.92, rel=0.2)
