"""What the family says it learnt, against a catchment of known workings and against the record."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import signal

from models import Spec, fit
from models.river.learnt.response import grounds_of
from models.river.learnt.trials import Trials
from studies.analyses.fit.sentences import fit_sentences

PAIR = Spec(model="river", series=("rain", "flow"))
DAYS = pd.date_range("1990", periods=5000)
KEPT, SOIL, WET_AFTER = 0.8, 0.95, {"wet": 0.6, "dry": 0.2}


def river(rain):
    """A linear reservoir, fed a day late by a share of the rain that grows with earlier rain."""
    soil = signal.lfilter([0, 1 - SOIL], [1, -SOIL], rain)
    return 0.3 + signal.lfilter([0, 1], [1, -KEPT], rain * soil / 8)


@pytest.fixture(scope="module")
def known():
    generator, wet = np.random.default_rng(7), [False]
    for draw in generator.random(len(DAYS) - 1):
        wet.append(draw < WET_AFTER["wet" if wet[-1] else "dry"])
    rain = np.array(wet) * (0.1 + generator.exponential(5, len(DAYS))).round(1)
    flow = river(rain) * generator.lognormal(0, 0.01, len(DAYS))
    return fit(pd.DataFrame({"rain": rain, "flow": flow}, DAYS), PAIR)


@pytest.fixture(scope="module")
def real(fulda):
    return fit(fulda, PAIR)


def grounds(fitted):
    trials = Trials(fitted, fitted.course(), fitted.model.flow)
    return grounds_of(trials, trials.starts(6)[3:])


def said(fitted, rain="mm", flow="m³/s"):
    units = {"rain": SimpleNamespace(units=rain), "flow": SimpleNamespace(units=flow)}
    return fit_sentences(fitted, units)


def test_the_answer_to_rain_is_that_of_a_known_catchment(known):
    response, rain = known.learnt.response, known.values[:, 0]
    assert response.lag == 1 and response.p_value < 1e-6
    share = signal.lfilter([0, 1 - SOIL], [1, -SOIL], rain) / 8
    for ground, days in grounds(known).items():
        curve, truth = response.by_amount[ground], share[days].mean()
        assert response.by_lag[ground][1] == approx(response.amount * truth, rel=0.15)
        assert np.interp(5, curve.index, curve["added"]) == approx(5 * truth, rel=0.15)
        assert curve.index[-1] <= rain[days].max()
        for amount in curve.index[[2, 4]]:
            unfed = KEPT * (river(rain)[days] - 0.3) + 0.3
            rises = unfed + amount * share[days] > known.values[days - 1, 1] + response.rise
            assert curve["chance"][amount] == approx(rises.mean(), abs=0.1)
    assert abs(response.by_lag.loc[0]).max() < 0.03 * response.by_lag.max().max()
    assert response.per_unit.corr(pd.Series(share, DAYS)) > 0.9


def test_the_answer_to_rain_is_near_a_regression_on_the_record(real):
    response, (rain, flow) = real.learnt.response, real.values.T
    assert response.lag == 2
    for ground, t in grounds(real).items():
        others = [rain[t + j] for j in (-2, -1, 1, 2)] + [flow[t - 1], flow[t - 2], t**0]
        slopes = np.linalg.lstsq(np.column_stack([rain[t], rain[t] ** 2, *others]), flow[t + 2])[0]
        plain = slopes[0] * response.amount + slopes[1] * response.amount**2
        assert response.by_lag[ground][2] == approx(plain, rel=0.25)
        wet, curve = t[rain[t] > 5], response.by_amount[ground]
        expected = np.interp(rain[wet], curve.index, curve["chance"]).mean()
        assert expected == approx(np.mean(flow[wet + 2] > flow[wet - 1] + response.rise), abs=0.1)
    assert "understates the link" in said(real)[2]


def test_the_recession_is_the_reservoirs_and_the_records(known, real):
    curve = known.learnt.recession["model"].iloc[:6]
    truth = 0.3 + (curve[0] - 0.3) * KEPT ** curve.index.to_numpy()
    assert curve.to_numpy() == approx(truth, rel=0.1)
    first = real.learnt.recession.iloc[:8]
    assert first["model"].to_numpy() == approx(first["record"].to_numpy(), rel=0.12)


def test_wet_steps_are_those_of_a_known_chain_and_of_the_record(known, real):
    after = known.learnt.wet_steps.after
    assert dict(after["chance"]) == approx(WET_AFTER, abs=0.03)
    assert list(after["amount"]) == approx([5.1, 5.1], rel=0.1)
    rain = pd.Series(real.values[:, 0], real.index)
    months, wet = real.learnt.wet_steps.months, rain[rain > 0]
    assert list(months["amount"]) == approx(list(wet.groupby(wet.index.month).mean()), rel=0.25)


def test_the_state_accounts_for_clustering_that_only_the_rain_causes(known):
    rain, flow = (one.loc[1] for one in known.learnt.clustering)
    assert flow["record"] > 0.3 and abs(flow["state"]) < flow["record"] / 3
    assert abs(rain["state"]) < 0.05


def test_rain_from_other_years_is_not_said_to_raise_the_river(fulda):
    frame = fulda.loc[:"1982", ["rain", "flow"]].assign(rain=fulda["rain"].to_numpy()[-1461:])
    assert "does not establish that flow rises" in said(fit(frame, PAIR))[0]


def test_units_come_from_the_series(real):
    assert said(real, "mm/day")[0].startswith("10 mm of rain in a day adds about")
    assert said(real, "", "")[0].startswith("Rain of 10 in a day adds about")
    assert "m³" not in " ".join(said(real, "in", "cfs"))


def test_a_record_shorter_than_a_recession_still_has_its_sentences(fulda):
    hours = (
        fulda[["rain", "flow"]].iloc[:200].set_axis(pd.date_range("2020", periods=200, freq="h"))
    )
    fitted = fit(hours, PAIR)
    assert fitted.learnt.recession is None
    assert any("next hour's flow" in one for one in said(fitted))


def test_a_few_months_are_not_said_to_tell_wet_land_from_dry(fulda):
    assert "under a year" in said(fit(fulda.iloc[:300], PAIR))[0]
