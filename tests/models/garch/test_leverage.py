"""Regressors with few non-zero or few influential steps."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.api import OLS, add_constant

from models import Regressor, Spec, fit
from models.garch.order_search import stepwise
from models.garch.simulation.given import simulate_at

EVENT = (Regressor("event"),)
GARCH = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def codes(fitted):
    return [warning.code for warning in fitted.warnings]


def noise(seed, events=1, steps=200):
    y, z = np.random.default_rng(seed).standard_normal((2, steps))
    return pd.DataFrame({"y": y, "z": z, "event": 1.0 * (abs(np.arange(steps) - 60) < events / 2)})


@pytest.fixture(params=["simulated", "verdicts/event_dummy.csv"])
def one_event(request):
    if request.param == "simulated":
        return simulate_at(Spec(series="y"), GARCH, noise(0, steps=400), seed=3)
    return pd.read_csv(request.getfixturevalue("outside_data") / request.param)[["y", "event"]]


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_one_event_is_as_uncertain_as_one_shock(one_event, dist):
    fitted = fit(one_event, Spec(series="y", regressors=EVENT, dist=dist))
    found, step = fitted.params["event[t]"], one_event["event"].argmax()
    assert found.se == approx(np.sqrt(fitted.variance[step, 0]), rel=0.1)
    assert found.se**2 == approx(fitted.param_covariance[1, 1])
    assert fitted.converged and found.p_value > 0.05 and "few_steps" in codes(fitted)


def test_one_event_gives_a_variance_no_error(one_event):
    fitted = fit(one_event, Spec(series="y", variance_regressors=EVENT))
    assert fitted.params["var.event[t]"].se is None and "few_steps" in codes(fitted)


@pytest.mark.parametrize("model", ["constant", "garch", "egarch"])
def test_one_event_in_both_equations_has_not_converged(one_event, model):
    spec = Spec(model=model, series="y", regressors=EVENT, variance_regressors=EVENT)
    fitted = fit(one_event, spec)
    assert not fitted.converged and "collapse" in codes(fitted)


@pytest.mark.parametrize("model", ["garch", "egarch", "pgarch"])
@pytest.mark.parametrize("seed", range(8))
def test_a_variance_that_runs_away_is_reported_whatever_the_record(model, seed):
    frame = simulate_at(Spec(series="y"), GARCH, noise(0, steps=400), seed=seed)
    fitted = fit(frame, Spec(model=model, series="y", regressors=EVENT, variance_regressors=EVENT))
    assert not fitted.converged and "collapse" in codes(fitted)


@pytest.mark.parametrize("model", ["ccc", "dcc", "dbekk"])
def test_so_it_is_for_each_of_several_series(model):
    frame = noise(1).assign(z=lambda one: 10 * one["z"])
    fitted = fit(frame, Spec(model=model, series=("y", "z"), regressors=EVENT))
    errors = [fitted.params[f"{name}.event[t]"].se for name in fitted.series]
    assert errors == approx(np.sqrt(fitted.variance[60]), rel=0.1)


@pytest.mark.parametrize("model", ["ccc", "dcc"])
def test_a_correlation_is_no_surer_than_fishers_z_of_so_few_steps(model):
    spec = Spec(model=model, series=("y", "z"), correlation_regressors=EVENT)
    few, some = (fit(noise(1, events), spec) for events in (3, 11))
    assert few.params["cor.event[t][1,2]"].se is None and "few_steps" in codes(few)
    assert some.params["cor.event[t][1,2]"].se >= 1 / np.sqrt(11 - 2)


def test_one_huge_value_gets_the_error_of_least_squares():
    frame = noise(2).assign(event=lambda one: one["z"] + 300 * one["event"])
    ours = fit(frame, Spec(model="constant", series="y", regressors=EVENT)).params["event[t]"]
    assert ours.se == approx(OLS(frame["y"], add_constant(frame["event"])).fit().bse["event"], 0.02)


@pytest.mark.parametrize(("events", "in_variance"), [(3, ()), (3, EVENT), (11, EVENT)])
def test_false_alarms_are_rare_and_a_real_effect_is_found(events, in_variance):
    spec = Spec(model="constant", series="y", regressors=EVENT, variance_regressors=in_variance)
    fits = [fit(noise(seed, events), spec) for seed in range(100)]
    for name in ("event[t]", *["var.event[t]"] * bool(in_variance)):
        assert np.mean([(one.params[name].p_value or 1) < 0.05 for one in fits]) <= 0.08
    real = noise(0, events).assign(y=lambda one: one["y"] + 3 * one["event"])
    assert fit(real, spec).params["event[t]"].p_value < 0.01


def test_stepwise_keeps_only_the_lag_at_which_an_event_acts():
    frame = noise(4).assign(y=lambda one: one["y"] + 6 * one["event"].shift(2, fill_value=0))
    candidates = [Regressor("event", lag) for lag in range(6)]
    *_, found = stepwise(frame, Spec(model="constant", series="y"), candidates, 0.01)
    assert [one.lag for one in found.chosen] == [2]
