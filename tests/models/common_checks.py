"""What every model must pass, whatever its family. Each check takes a `Case`."""

import json
import pickle
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from pytest import approx

from models import Fit, Spec, fit
from models.fitting import evaluate, nests, numerics, process_of
from models.forecasting.ahead import forecast
from models.garch.simulation.given import simulate_at
from models.model_names import describe, model_name
from models.registry import MODELS, family_of
from models.simulation.noise import generator_of
from tests.conftest import EXAMPLES


@cache
def clustered() -> pd.DataFrame:
    """Two tied series, with enough of every effect for any model of volatility to be determined."""
    own = {"mu": 5.0, "omega": 0.15, "alpha1": 0.12, "gamma1": 0.12, "beta1": 0.7}
    truth = {f"{name}.{term}": value for name in "ab" for term, value in own.items()}
    truth |= {"dcc.a": 0.06, "dcc.b": 0.75, "dcc.g": 0.1}
    days = pd.DataFrame(index=pd.date_range("1990-01-01", periods=3000))
    spec = Spec(model="adcc", series=("a", "b"), variance="tgarch")
    return simulate_at(spec, truth, days, correlation=0.4)


def rain_and_flow() -> pd.DataFrame:
    return pd.read_csv(EXAMPLES / "fulda.csv", index_col=0, parse_dates=True).loc[:"1984", :"flow"]


# By the name of a family that needs a record of another kind: a function that gives one.
RECORDS = {"river": rain_and_flow}


@dataclass(frozen=True)
class Case:
    frame: pd.DataFrame
    spec: Spec
    fitted: Fit


@cache
def case_of(model: str) -> Case:
    """The model with its default settings, on as many of the record's series as it takes."""
    info = MODELS[model]
    frame = RECORDS.get(info.family.name, clustered)().iloc[:, : info.most_series]
    spec = Spec(model=model, series=tuple(frame))
    if "arima" in info.family.settings(spec):
        spec = replace(spec, arima=(1, 0, 0))
    if "seasons" in info.family.settings(spec):
        # A quarter of the record is too little for standard errors to be a fair yardstick.
        spec = replace(spec, seasons=(4, 10))
    fitted = fit(frame, spec)
    assert fitted.converged
    return Case(frame, spec, fitted)


def with_gaps(frame):
    holed = frame.copy()
    holed.iloc[100:106, 0] = holed.iloc[104:110, -1] = holed.iloc[300, -1] = np.nan
    return holed


def gradient_equals_central_differences(case):
    for frame in (case.frame, with_gaps(case.frame)):
        fitted = evaluate(case.fitted, frame)
        with numerics():
            objectives = list(family_of(case.spec).objectives(fitted, frame))
        assert objectives
        for objective, peak in objectives:
            # Off the peak, where every slope would be 0.
            theta = peak * np.random.default_rng(0).uniform(0.97, 0.99, len(peak))
            numeric = [
                (objective.run(theta + step)[0] - objective.run(theta - step)[0]).sum() / 2e-7
                for step in 1e-7 * np.eye(len(theta))
            ]
            np.testing.assert_allclose(objective.run(theta)[1](), numeric, rtol=1e-5, atol=1e-5)


def units_only_scale_the_fit(case):
    plain = case.fitted
    factors = np.array([1e3, 1e-3])[: len(plain.series)]
    scaled = fit(case.frame * factors, case.spec)
    assert scaled.converged
    for i, factor in enumerate(factors):
        levels = np.array([0.1, 0.9])
        ours, theirs = (np.array(list(one.quantiles(levels, i))) for one in (plain, scaled))
        np.testing.assert_allclose(theirs / factor, ours, atol=1e-3 * case.frame.iloc[:, i].std())


def gaps_keep_their_place(case):
    frame = with_gaps(case.frame)
    fitted = fit(frame, case.spec)
    assert fitted.converged
    assert fitted.index.equals(case.fitted.index)
    missing = frame.loc[fitted.index].isna().to_numpy()
    assert np.array_equal(np.isnan(fitted.values), missing)
    assert not fitted.scored[missing].any()
    assert np.isfinite(fitted.covariance).all() and np.isfinite(fitted.loglik_by_step).all()


def running_on_knows_nothing_of_later_steps(case):
    assert evaluate(case.fitted, case.frame).loglik == approx(case.fitted.loglik, abs=1e-6)
    later = pd.date_range(case.frame.index[-1], periods=51)[1:]
    longer = pd.concat([case.frame, 3 * case.frame[:50].set_axis(later)])
    found = evaluate(case.fitted, longer).loglik_by_step
    np.testing.assert_allclose(found[:-50], case.fitted.loglik_by_step, atol=1e-8)


def a_refit_finds_the_simulated_parameters(case):
    truth = case.fitted
    with numerics():
        process = process_of(truth, case.frame)
        levels = process.records(len(truth.index), 1, generator_of(0)).levels[0]
    record = pd.DataFrame(process.in_file_units(levels), truth.index, list(truth.series))
    found = fit(record, case.spec)
    assert found.converged
    assert list(found.params) == list(truth.params)
    estimates = family_of(case.spec).aligned(found, truth)
    for (name, one), estimate in zip(truth.params.items(), estimates, strict=True):
        # An estimate on a bound has no error of its own.
        if error := found.params[name].se or one.se:
            assert abs(estimate - one.estimate) < 4 * error, name


def it_survives_json_and_the_cache(case):
    for spec in (case.spec, case.fitted.spec):
        assert Spec.from_dict(json.loads(json.dumps(spec.to_dict(), allow_nan=False))) == spec
    json.dumps(case.fitted.estimates, allow_nan=False)
    assert pickle.loads(pickle.dumps(case.fitted)).estimates == case.fitted.estimates


def it_forecasts(case):
    found = forecast(case.fitted, 5, case.frame)
    assert found.quantiles.shape[1:] == (5, len(case.spec.series))
    assert np.isfinite(found.quantiles).all() and (np.diff(found.quantiles, axis=0) >= 0).all()


def it_says_what_it_is(case):
    spec, family = case.spec, family_of(case.spec)
    lines, legend = family.equations(case.fitted)
    assert lines and all(line.count("{") == line.count("}") for line in lines)
    assert model_name(spec) and describe(spec).endswith(".") and legend.endswith(".")
    assert family.settings(spec) <= set(vars(spec))
    assert not nests(spec, spec)


CHECKS = (
    gradient_equals_central_differences,
    units_only_scale_the_fit,
    gaps_keep_their_place,
    running_on_knows_nothing_of_later_steps,
    a_refit_finds_the_simulated_parameters,
    it_survives_json_and_the_cache,
    it_forecasts,
    it_says_what_it_is,
)
