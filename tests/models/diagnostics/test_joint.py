import numpy as np
import pytest
from scipy import signal
from statsmodels.stats.multitest import multipletests
from statsmodels.tsa.api import VAR

from models.diagnostics import engle_sheppard, false_discovery, portmanteau, tse
from models.errors import ModelError


def correlated(generator, rho, length):
    one, other = generator.normal(size=(2, length))
    return np.column_stack([one, rho * one + np.sqrt(1 - rho**2) * other])


def on_squares(z):
    return portmanteau(z, 5, squares=True)


@pytest.mark.parametrize("test", [tse, engle_sheppard, on_squares])
@pytest.mark.thorough
def test_size_holds_with_heavy_tails_and_gaps(test):
    generator, rejected = np.random.default_rng(0), []
    for _ in range(600):
        z = correlated(generator, 0.5, 400) / np.sqrt(generator.chisquare(6, (400, 1)))
        z[generator.random(z.shape) < 0.03] = np.nan
        rejected.append(test(z).rejected)
    assert 0.03 <= np.mean(rejected) <= 0.07


@pytest.mark.parametrize("test", [tse, engle_sheppard, on_squares])
def test_a_moving_correlation_is_found_whatever_the_order_or_unit(test):
    z = correlated(np.random.default_rng(1), 0.7 * np.sin(np.arange(2000) / 40), 2000)
    assert test(z).p_value < 1e-4
    assert test(z[:, ::-1] * [1e-4, 50]).statistic == pytest.approx(test(z).statistic)


@pytest.mark.parametrize("test", [tse, engle_sheppard])
def test_changing_variances_alone_are_not_taken_for_changing_correlation(test):
    generator = np.random.default_rng(2)
    spread = np.exp(0.4 * np.sin(np.arange(1000) / 40))[:, None]
    rejected = [test(correlated(generator, 0.8, 1000) * spread).rejected for _ in range(500)]
    assert 0.03 <= np.mean(rejected) <= 0.07


def test_portmanteau_equals_statsmodels():
    z = signal.lfilter([1, 0.1], [1], np.random.default_rng(3).normal(size=(300, 3)), axis=0)
    expected, found = VAR(z).fit(0).test_whiteness(8, adjusted=True), portmanteau(z, 8)
    assert (found.statistic, found.p_value) == pytest.approx(
        (expected.test_statistic, expected.pvalue)
    )


def test_false_discovery_leaves_failed_tests_out():
    adjusted = false_discovery([0.01, np.nan, 0.04, 0.3])
    assert adjusted[[0, 2, 3]] == pytest.approx(
        multipletests([0.01, 0.04, 0.3], method="fdr_bh")[1]
    )
    assert np.isnan(adjusted[1])


@pytest.mark.parametrize("test", [tse, engle_sheppard, portmanteau])
def test_refusals(test):
    z = np.random.default_rng(4).normal(size=(99, 2))
    for values, words in [
        (z[:, 0], "two or more"),
        (z[:9], "at least 20"),
        (z * [1, 0], "constant"),
        (z[:, [0, 0]], "repeats"),
        (np.where(np.arange(99)[:, None] % 2, z, np.nan), "consecutive"),
    ]:
        with pytest.raises(ModelError, match=words):
            test(values)
