"""Track records, given rain and the chances of floods, on records whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from models import ModelError, Spec, fit
from models.forecasting.ahead import check_size, forecast
from models.forecasting.backtest import backtest
from models.forecasting.thresholds import Threshold, settled
from models.garch.simulation.given import simulate_at
from studies.analyses.forecast.sentences import forecast_sentences

AR = Spec(model="constant", series=("x",), arima=(1, 0, 0))
DAYS = pd.DataFrame(index=pd.date_range("1990-01-01", periods=3650))


def persistent(seed):
    return simulate_at(AR, {"mu": 10, "ar1": 0.9, "omega": 1}, DAYS, seed)


@pytest.fixture(scope="module")
def river(fulda):
    return fit(fulda, Spec(model="river", series=("rain", "flow")))


def test_a_true_model_is_seldom_doubted_and_has_the_skill_that_theory_gives():
    made = [forecast(fit(persistent(seed), AR), 1, checked=True) for seed in range(20)]
    assert sum(one.doubted for one in made) <= 1
    assert np.mean([one.tracks["x"].held for one in made]) == approx(0.95, abs=0.015)
    # A normal law's CRPS is in proportion to its standard deviation.
    skill = np.mean([one.tracks["x"].skill for one in made])
    assert skill == approx(1 - np.sqrt(1 - 0.9**2), abs=0.08)


def test_a_band_that_is_too_narrow_in_this_season_alone_is_doubted():
    noise = np.random.default_rng(0).normal(size=len(DAYS))
    record = DAYS.assign(x=noise * np.where(DAYS.index.month.isin([11, 12, 1, 2]), 3, 1))
    winter, summer = (
        forecast(fit(record[:end], AR), 5, checked=True) for end in ("1998-12", "1998-06")
    )
    assert winter.doubted and winter.tracks["x"].held == approx(0.79, abs=0.06)
    assert not summer.doubted


def test_a_model_that_sinks_to_the_recessions_floor_is_doubted(fulda):
    spec = Spec(model="tgarch", series=("flow",), transform="log", arima=(2, 0, 0), dist="t")
    made = forecast(fit(fulda, spec), 14, checked=True)
    level = made.long_run["flow"]
    assert level.off and level.model < 0.75 * level.record
    assert made.tracks["flow"].too_narrow and made.tracks["flow"].above > 0.1


def test_the_fuldas_two_week_band_is_what_it_did_on_like_days(fulda, river):
    made, flow = forecast(river, 14, checked=True), fulda["flow"]
    alike = flow.index.month.isin([12, 1]) & flow.between(flow.iloc[-1] / 1.5, flow.iloc[-1] * 1.5)
    later = flow.shift(-14)[alike].dropna()
    assert later.between(made.quantile(0.025)[-1, 1], made.quantile(0.975)[-1, 1]).mean() > 0.88
    assert (later > made.quantile(0.975)[-1, 1]).mean() < 0.06
    assert 0.3 < (later > made.quantile(0.5)[-1, 1]).mean() < 0.7
    assert not made.doubted


def rain_ahead(*amounts):
    return pd.DataFrame({"rain": amounts}, pd.date_range("1989-01-01", periods=len(amounts)))


@pytest.mark.thorough
def test_more_rain_raises_the_river_and_too_much_is_said(river):
    made = [forecast(river, 4, future=rain_ahead(one, 0, 0, 0)) for one in (0, 10, 30, 200)]
    peaks = [one.quantile(0.5)[:, 1].max() for one in made]
    assert peaks == sorted(peaks) and peaks[2] > 2 * peaks[0]
    assert (made[1].quantiles[:, :, 0] == [10, 0, 0, 0]).all()
    assert [[w.code for w in one.cautions.warnings] for one in made[2:]] == [[], ["beyond_record"]]
    with pytest.raises(ModelError, match="cannot be negative"):
        forecast(river, 2, future=rain_ahead(-1.0))


@pytest.mark.thorough
def test_the_track_record_of_given_rain_is_told_the_rain_that_fell(river):
    blind, told = (
        forecast(river, 6, future=future, checked=True).tracks["flow"]
        for future in (None, rain_ahead(*[2.0] * 6))
    )
    assert told.skill > blind.skill + 0.2 and told.held > 0.88


def test_a_return_period_is_that_of_the_yearly_extremes():
    law, years = stats.genextreme(-0.1, 100, 30), pd.date_range("1700", periods=500, freq="YS")
    record = pd.Series(law.ppf((np.arange(500) + 0.5) / 500), years)
    assert settled(Threshold("x", years=50), record, "year").value == approx(
        law.ppf(0.98), rel=0.01
    )
    low = settled(Threshold("x", below=True, years=10), 1000 - record, "year")
    assert low.value == approx(1000 - law.ppf(0.9), rel=0.003)
    with pytest.raises(ModelError, match="needs 5 nearly whole years"):
        settled(Threshold("x", years=2), record[:4], "year")


def test_a_true_models_chances_are_reliable():
    result = backtest(persistent(0), AR, 3, "1993", 1, 900, thresholds=[Threshold("x", 12.0)])
    (event,) = result.events
    table = event.reliability(3)
    errors = np.sqrt(table["chance"] * (1 - table["chance"]) / table["cases"])
    assert len(table) >= 6 and (abs(table["happened"] - table["chance"]) < 3 * errors + 0.01).all()
    assert event.skill(3) > 0.3


def test_too_large_a_forecast_names_the_largest_that_would_do():
    with pytest.raises(ModelError, match="123 is the most"):
        check_size(365, 25)
    assert check_size(123, 25) == 123


def test_a_bed_that_will_stay_dry_is_said_to_be_dry(fulda):
    flow = fulda["flow"].where(~fulda.index.month.isin([6, 7, 8, 9]), 0)[:"1988-07"]
    dry = fit(flow, Spec(model="river"))
    said = forecast_sentences(forecast(dry, 2), dry, {})[0]
    assert "flow is 0, or dry" in said and said.endswith("as surely 0.")
