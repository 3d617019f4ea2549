from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from models import fit
from models.garch.correlation_curves import Curves
from models.links import driver_tests, seasonal_link
from models.links.drivers import p_value
from models.series.timeaxis import harmonics
from studies.advice.suggestions import suggest

MONTHS = pd.date_range("1981", periods=420, freq="MS")
WAVES = harmonics(MONTHS, "month", 1)


def slow(generator, memory):
    noise = generator.normal(size=len(MONTHS))
    return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


def shocks(generator, angles):
    first, noise = generator.normal(size=(2, len(MONTHS))) / np.sqrt(
        generator.chisquare(4, len(MONTHS))
    )
    return np.column_stack([first, np.tanh(angles) * first + noise / np.cosh(angles)])


@pytest.mark.parametrize("effect", [0, 0.4])
def test_a_driver_is_told_from_the_season_heavy_tails_and_wandering(effect):
    generator, found = np.random.default_rng(0), 0
    for _ in range(100):
        driver = slow(generator, 0.8) + WAVES[:, 0]
        angles = 1 + 0.3 * WAVES[:, 0] + 0.25 * slow(generator, 0.9) + effect * driver
        terms = np.column_stack([WAVES, driver])
        found += p_value(shocks(generator, angles), terms, np.arange(3) == 2) < 0.05
    assert found >= 90 if effect else found <= stats.binom.ppf(0.99, 100, 0.05)


@pytest.mark.parametrize(("size", "count"), [(0, 0), (0.5, 1)])
def test_harmonics_are_suggested_only_for_a_seasonal_link(size, count):
    values = shocks(np.random.default_rng(1), 0.8 + size * WAVES[:, 1])
    frame = pd.DataFrame(values, MONTHS, ["a", "b"])
    assert suggest(frame, ["a", "b"]).spec.correlation_harmonics == count
    assert suggest(frame, ["a", "b"], "dbekk").spec.correlation_harmonics == 0


def test_monthly_rain_and_flow_on_the_piscataquis(outside_data):
    path = outside_data / "catchments" / "us_piscataquis_01031500.csv"
    frame = (
        pd.read_csv(path, index_col=0, parse_dates=True)
        .resample("MS")
        .agg({"precip": "sum", "flow": "mean"})
    )
    spec = suggest(frame, ["precip", "flow"], "dcc").spec
    seasonal, flat = fit(frame, spec), fit(frame, replace(spec, correlation_harmonics=0))
    months = Curves(seasonal, frame, 0, 1).by_month()
    assert seasonal.converged and seasonal.bic < flat.bic
    assert months["upper"][3] < months["lower"][10]
    assert seasonal_link(flat).by_month[[3, 10]].tolist() == pytest.approx([0.39, 0.93], abs=0.02)
    assert seasonal_link(flat).p_value < 0.01 and driver_tests(seasonal, frame)[0].p_value < 0.01
