"""FIGARCH against the arch package, and against its own definition."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.univariate import FIGARCH
from pytest import approx

from models import ModelError, Spec, fit
from models.fitting import at_parameters, process_of
from models.garch.simulation.given import simulate_at

SPEC = Spec(model="figarch", series=("y",))
TRUTH = {"mu": 0.0, "omega": 0.1, "phi1": 0.2, "d": 0.4, "beta1": 0.45}


@pytest.fixture(scope="module")
def record():
    return simulate_at(SPEC, TRUTH, 6000)


@pytest.mark.parametrize("steps", [300, 2500])
def test_the_variances_are_those_of_arch(record, steps):
    shocks = record["y"].to_numpy()[:steps].copy()
    process, theirs = FIGARCH(), np.empty(steps)
    own, bounds = np.array(list(TRUTH.values())[1:]), process.variance_bounds(shocks)
    process.compute_variance(own, shocks, theirs, float(np.mean(shocks**2)), bounds)
    assert at_parameters(record[:steps], SPEC, TRUTH).variance[:, 0] == approx(theirs, rel=1e-10)


def test_the_expected_variances_are_those_of_arch(record):
    theirs = arch_model(record, vol="FIGARCH").fix(list(TRUTH.values())).forecast(horizon=40)
    ours = process_of(at_parameters(record, SPEC, TRUTH)).expected_cells(len(record) - 1, 40)
    assert ours[:, 0] == approx(theirs.variance.iloc[-1].to_numpy(), rel=1e-8)


def test_a_gap_is_run_through_as_a_forecast(record):
    holed = record[:400].copy()
    holed[200:230] = np.nan
    given = at_parameters(holed, SPEC, TRUTH)
    assert process_of(given).expected_cells(199, 31)[:, 0] == approx(given.variance[200:231, 0])


def test_a_refit_finds_d(record):
    d = fit(record, SPEC).params["d"]
    assert abs(d.estimate - TRUTH["d"]) < 3 * d.se < 0.25


@pytest.mark.parametrize("model", ["ccc", "dcc"])
def test_it_serves_inside_a_joint_model(model):
    spec = Spec(model=model, series=("a", "b"), variance="figarch")
    truth = {f"{name}.{term}": value for name in "ab" for term, value in TRUTH.items()}
    truth |= {"rho[1,2]": 0.5} if model == "ccc" else {"dcc.a": 0.05, "dcc.b": 0.9}
    found = fit(simulate_at(spec, truth, 3000, correlation=0.5), spec)
    assert found.converged
    for name, value in truth.items():
        assert abs(found.estimates[name] - value) < 4 * found.params[name].se, name


def test_the_nikkei_fit_is_that_of_arch(outside_data):
    returns = pd.read_csv(outside_data / "reference" / "nikkei.csv").iloc[:, -1]
    ours = fit(returns, Spec(model="figarch"))
    start = float(np.mean(ours.residuals**2))
    theirs = arch_model(returns, vol="FIGARCH").fit(disp="off", backcast=start)
    assert ours.converged
    assert list(ours.estimates.values()) == approx(theirs.params.to_numpy(), abs=1e-3)
    assert ours.loglik == approx(theirs.loglikelihood, abs=0.01)


def test_a_higher_order_is_refused(record):
    with pytest.raises(ModelError, match="takes the order 1,1 or 1,0"):
        fit(record, Spec(model="figarch", order=(2, 1)))
