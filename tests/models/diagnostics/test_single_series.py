import dataclasses
import re

import numpy as np
import pandas as pd
import pymannkendall
import pytest
from arch import unitroot
from scipy import signal, stats
from statsmodels.api import OLS
from statsmodels.sandbox.stats.runs import runstest_1samp
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa import stattools

from models import diagnostics as d
from models.diagnostics.drift.wandering import wandering_statistics
from models.errors import ModelError

EVERY = [
    *(d.acf, d.pacf, d.ljung_box, d.engle_arch, d.sign_bias, d.runs, d.qq, d.jarque_bera),
    *(d.adf, d.phillips_perron, d.kpss, d.stationarity, d.mann_kendall, d.bds, d.summary),
]


def autoregression(length, phi, seed=0):
    return signal.lfilter([1], [1, -phi], np.random.default_rng(seed).normal(size=length))


@pytest.fixture(scope="module")
def soi(example):
    return example("soi").soi.to_numpy()


def test_correlograms_equal_statsmodels(soi):
    squares = (soi - soi.mean()) ** 2
    np.testing.assert_allclose(d.acf(soi, 30).values, stattools.acf(soi, nlags=30)[1:])
    np.testing.assert_allclose(
        d.acf(soi, 9, squares=True).values, stattools.acf(squares, nlags=9)[1:]
    )
    np.testing.assert_allclose(
        d.pacf(soi, 30).values, stattools.pacf(soi, 30, "ols")[1:], atol=1e-9
    )
    assert d.acf(soi).limit == d.pacf(soi).limit == pytest.approx(1.96 / len(soi) ** 0.5, 1e-4)


def test_gaps_keep_their_place():
    values = autoregression(20_000, 0.8)
    values[np.random.default_rng(1).random(len(values)) < 0.3] = np.nan
    assert d.acf(values, 3).values == pytest.approx([0.8, 0.64, 0.512], abs=0.02)
    assert d.pacf(values, 2).values == pytest.approx([0.8, 0], abs=0.03)
    dated = pd.Series(values, pd.date_range("1950", periods=len(values))).dropna()
    assert d.acf(dated, 3).values == pytest.approx(d.acf(values, 3).values)


def test_cross_correlation_equals_statsmodels_and_finds_the_lead(fulda):
    found = d.cross_correlation(fulda.rain, fulda.flow, 5)
    expected = stattools.ccf(fulda.flow, fulda.rain, adjusted=False)[:6]
    np.testing.assert_allclose(found.values[found.lags >= 0], expected)
    cause = autoregression(2000, 0.95)
    effect = np.roll(cause, 3) + autoregression(2000, 0.9, seed=1)
    cause[100:150] = np.nan
    assert d.cross_correlation(cause, effect, prewhiten=True).lead == 3
    backwards = d.cross_correlation(effect, cause, prewhiten=True)
    assert backwards.lead == -3 and "second series leads the first" in backwards.verdict
    assert d.cross_correlation(cause, autoregression(2000, 0.95, 2), prewhiten=True).lead == 0


def test_serial_tests_equal_statsmodels(soi):
    noise = np.diff(soi)
    found, expected = d.ljung_box(noise, 12, fitted=2), acorr_ljungbox(noise, 12, model_df=2)[2:]
    assert list(found.lags) == list(expected.index)
    np.testing.assert_allclose(found.statistics, expected.lb_stat)
    np.testing.assert_allclose(found.p_values, expected.lb_pvalue)
    engle = d.engle_arch(noise, 12)
    for lag in (1, 5, 12):
        assert engle.statistics[lag - 1] == pytest.approx(
            het_arch(noise - noise.mean(), lag, result_object=True).lm
        )
    assert d.runs(soi).statistic == pytest.approx(runstest_1samp(soi, "median", False)[0])
    assert d.jarque_bera(soi).p_value == pytest.approx(stats.jarque_bera(soi).pvalue)
    before, low = noise[:-1], noise[:-1] < 0
    design = np.column_stack([np.ones(len(low)), low, before * low, before * ~low])
    expected = len(low) * OLS(noise[1:] ** 2, design).fit().rsquared
    assert d.sign_bias(noise).statistic == pytest.approx(expected)


@pytest.mark.parametrize("trend", [False, True])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(d.adf, unitroot.ADF), (d.phillips_perron, unitroot.PhillipsPerron), (d.kpss, unitroot.KPSS)],
)
def test_unit_root_tests_equal_arch(soi, fulda, ours, theirs, trend):
    for values in (soi, fulda.flow.to_numpy(), autoregression(60, 1.0)):
        found, expected = (
            ours(values * 1e-6, trend=trend),
            theirs(values, trend="ct" if trend else "c"),
        )
        assert found.statistic == pytest.approx(expected.stat, rel=1e-6)
        assert found.p_value == pytest.approx(expected.pvalue, abs=1e-6)


@pytest.mark.parametrize("trend", [False, True])
def test_resampled_adf_statistics_are_those_of_arch_on_each_copy(trend):
    changes = np.random.default_rng(5).normal(size=39)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (12, 39))
    copies = np.pad(signs * (changes - trend * changes.mean()), ((0, 0), (1, 0))).cumsum(axis=1)
    expected = [unitroot.ADF(one, trend="ct" if trend else "c", max_lags=6).stat for one in copies]
    assert wandering_statistics(changes, 6, trend)[:12] == pytest.approx(expected)


def test_stationarity_reads_the_three_tests_together():
    noise = autoregression(600, 0.3, seed=1)
    assert "constant level" in d.stationarity(noise).verdict
    assert "linear trend" in d.stationarity(noise + np.arange(600) / 50).verdict
    assert "wanders" in d.stationarity(noise.cumsum()).verdict


@pytest.mark.parametrize(
    ("test", "phi"),
    [
        (d.ljung_box, 0),
        (d.engle_arch, 0),
        (d.runs, 0),
        (d.kpss, 0),
        (d.adf, 1),
        (d.phillips_perron, 1),
    ],
)
def test_size_holds_among_gaps(test, phi):
    rejected = []
    for seed in range(300):
        values = autoregression(600, phi, seed)
        values[np.random.default_rng([seed, 1]).random(600) < 0.08] = np.nan
        values[200:260] = np.nan
        rejected.append(test(values).rejected)
    assert 0.02 <= np.mean(rejected) <= 0.09


@pytest.mark.parametrize("length", [80, 1200])
def test_mann_kendall_equals_pymannkendall(length):
    values = (autoregression(length, 0.6) + np.arange(length) / length).round(2)
    found, plain = d.mann_kendall(values), pymannkendall.original_test(values)
    assert (found.tau, found.slope, found.intercept, found.uncorrected_p_value) == pytest.approx(
        (plain.Tau, plain.slope, plain.intercept, plain.p), rel=1e-4, abs=1e-12
    )
    lags = int(re.search(r"\d+", found.detail)[0])
    corrected = pymannkendall.hamed_rao_modification_test(values, lag=lags)
    assert found.statistic == pytest.approx(corrected.z, rel=1e-4)


def test_a_trend_that_long_memory_could_make_is_not_claimed():
    noises = [autoregression(100, 0.3, seed) for seed in range(10)]
    weak = [d.mann_kendall(noise + np.linspace(0, 1.3, 100)) for noise in noises]
    hedged = [one.rejected and one.long_memory_p_value >= 0.05 for one in weak]
    assert any(hedged) and ["cannot tell" in one.verdict for one in weak] == hedged
    strong = d.mann_kendall(noises[0] + np.linspace(0, 5, 100))
    assert strong.verdict == "There is an upward trend (p < 0.001)."


def test_sens_slope_keeps_the_spacing_of_gaps():
    values = np.arange(3000) * 0.5
    values[500:2000] = np.nan
    assert d.mann_kendall(values).slope == pytest.approx(0.5)


def test_the_envelope_holds_the_right_law_and_not_the_wrong_one():
    draws = np.random.default_rng(0).standard_t(5, (1000, 50)) * np.sqrt(3 / 5)
    assert np.mean([d.qq(row, "t", [5]).share_outside for row in draws]) == pytest.approx(
        0.05, abs=0.02
    )
    wrong = d.qq(draws.ravel())
    assert wrong.share_outside > 0.5 and len(wrong.observed) <= 1000
    assert wrong.observed[-1] == draws.max()


def test_descriptions_equal_pandas(fulda):
    found = d.summary(fulda.rain)
    assert (found.deviation, found.lag_one, found.skewness) == pytest.approx(
        (fulda.rain.std(), fulda.rain.autocorr(), stats.skew(fulda.rain))
    )
    march = fulda[fulda.index.month == 3]
    assert d.monthly_moments(fulda.flow).deviation[3] == pytest.approx(march.flow.std())
    by_month = d.monthly_correlation(fulda.rain.where(fulda.index.month != 7, 0), fulda.flow)
    assert by_month["values"][3] == pytest.approx(march.rain.corr(march.flow))
    assert 7 not in by_month.index
    rolling = d.rolling_correlation(fulda.rain, fulda.flow, 91)
    assert rolling.iloc[145] == pytest.approx(fulda.rain[100:191].corr(fulda.flow[100:191]))
    observed, estimated = d.paired_quantiles(fulda.flow, 2 * fulda.flow[:500])
    assert np.array_equal(2 * observed, estimated)


@pytest.mark.parametrize("test", EVERY)
def test_bad_input_is_refused_in_words(test):
    for values, words in [
        (np.full(99, 0.1), "constant"),
        ([1.0, 2.0], "at least"),
        (np.full(99, np.nan), "at least"),
        (["a"] * 99, "numbers"),
        (np.r_[np.arange(99), np.inf], "infinite"),
        (np.ones((99, 2)), "one series"),
    ]:
        with pytest.raises(ModelError, match=words):
            test(values)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("test", EVERY)
def test_awkward_series_give_finite_numbers_or_a_reason(test):
    steps, noise = np.arange(520.0), autoregression(520, 0)
    awkward = [
        *(steps, steps % 2, np.sin(steps), 0.9**steps, steps == 0, steps == 519, steps == 77),
        *(np.where(steps % n, noise, np.nan) for n in (2, 3, 7)),
        *(noise[:10], noise[:15], noise[:20], noise * 1e-30, noise + 1e9, np.exp(8 * noise)),
    ]
    answered = 0
    for values in awkward:
        try:
            text = str(dataclasses.asdict(test(values)))
        except ModelError:
            continue
        answered += 1
        assert not re.search(r"\b(nan|inf)\b", text)
    assert answered >= 5
