import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import bds as reference

from models.diagnostics import bds
from models.errors import ModelError


@pytest.mark.parametrize(("length", "max_dim"), [(25, 3), (60, 5), (61, 5), (129, 2), (700, 9)])
@pytest.mark.parametrize("decimals", [1, 8])
def test_z_equals_statsmodels(length, max_dim, decimals):
    values = np.random.default_rng(length).gamma(2, size=length).round(decimals)
    found = bds(values, max_dim, distance=1.5)
    z, p_values = reference(values, max_dim)
    np.testing.assert_allclose(found.z, z, rtol=1e-8)
    assert found.method == ("normal" if length >= 500 else "permutation")
    if found.method == "normal":
        np.testing.assert_allclose(found.p_values, p_values, rtol=1e-7)
    default = bds(values, max_dim)
    np.testing.assert_allclose(default.z, reference(values, max_dim, default.epsilon)[0], rtol=1e-8)


def test_published_soi_figures(outside_data):
    soi = pd.read_csv(outside_data / "reference/soi_1940_2011.csv", index_col=0, parse_dates=True)
    assert bds(soi.soi[:"1975"]).raw == pytest.approx([0.05, 0.08, 0.10, 0.11], abs=0.015)
    assert bds(soi.soi["1976":]).raw == pytest.approx([0.06, 0.11, 0.13, 0.14], abs=0.015)


def test_histories_never_cross_a_gap():
    values = np.random.default_rng(1).normal(size=200)
    values[[7, 63, 64, 130]] = np.nan
    found = bds(values, 4, epsilon=1.0)
    for m, raw in zip(found.dimensions, found.raw, strict=True):
        histories = np.lib.stride_tricks.sliding_window_view(values, m)
        histories = histories[np.isfinite(histories).all(axis=1)]
        i, j = np.triu_indices(len(histories), 1)
        close = np.abs(histories[i] - histories[j]) < 1
        assert raw == pytest.approx(close.all(axis=1).mean() - close.mean(axis=0).prod())
    assert found.gaps.startswith("4 steps missing")


def test_z_stays_standard_normal_among_many_gaps():
    generator = np.random.default_rng(2)
    draws = generator.normal(size=(300, 2000))
    draws[generator.random(draws.shape) < 0.25] = np.nan
    assert np.std([bds(row).z for row in draws], axis=0) == pytest.approx(1, abs=0.12)


def test_epsilon_takes_in_seventy_per_cent_in_any_unit(fulda):
    found = bds(fulda.tmax)
    assert found.share == pytest.approx(0.7, abs=0.005)
    for other in (fulda.tmax * 1e-6, fulda.tmax * 1e6, fulda.tmax + 273.15):
        assert bds(other).z == pytest.approx(found.z, rel=1e-12)


def test_a_mostly_dry_record_tests_its_ties():
    generator = np.random.default_rng(3)
    found = bds(generator.gamma(1, size=3000) * (generator.random(3000) < 0.1))
    assert found.epsilon > 0 and "tied" in found.note and not found.rejected


def test_shuffles_find_chaos_and_repeat_exactly():
    values = [0.3]
    for _ in range(80):
        values.append(4 * values[-1] * (1 - values[-1]))
    assert bds(values, distance=0.5).rejected
    noise = np.random.default_rng(4).normal(size=80)
    assert bds(noise).p_values == bds(noise).p_values and not bds(noise).rejected


@pytest.mark.parametrize(
    ("length", "options", "words"),
    [
        (250_001, {}, "at most 250,000"),
        (99, {"max_dim": 1}, "from 2 to 20"),
        (99, {"epsilon": 0}, "above 0"),
        (99, {"epsilon": 1, "distance": 1}, "either"),
        (99, {"epsilon": 50}, "every pair"),
    ],
)
def test_refusals(length, options, words):
    with pytest.raises(ModelError, match=words):
        bds(np.random.default_rng(0).normal(size=length), **options)
