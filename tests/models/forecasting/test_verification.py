from dataclasses import replace

import numpy as np
import pytest

from models import Regressor, Spec, fit
from models.fitting import process_of
from models.forecasting.refitting import Plan, rival_specs, run_rounds
from models.forecasting.verification import summarise
from models.garch.simulation.given import simulate_at
from models.simulation.noise import generator_of


@pytest.fixture(scope="module")
def plan():
    spec = Spec(series=("a",), arima=(1, 0, 0))
    truth = {"mu": 2, "ar1": 0.6, "omega": 0.2, "alpha1": 0.25, "beta1": 0.55}
    frame = simulate_at(spec, truth, 2000)
    return Plan(frame, (fit(frame, spec),), seed=0)


def test_refits_centre_on_the_estimates_and_spread_as_their_standard_errors(plan):
    result = summarise(plan, [run_rounds(plan, range(100))])
    table = result.parameters
    assert result.failed == {"GARCH(1,1)": 0}
    assert ((table["median"] - table["estimate"]).abs() < 0.4 * table["sd"]).all()
    assert (table["sd"] / table["se"]).between(0.7, 1.4).all()


def test_a_round_equals_a_full_fit_of_its_record_however_rounds_are_shared_out(plan):
    truth = plan.candidates[0]
    paths = process_of(truth).records(2000, 1, generator_of(0, 5))
    full = fit(plan.frame.assign(a=paths.levels[0, :, 0]), truth.spec)
    rounds = run_rounds(plan, range(3, 6))
    np.testing.assert_allclose(rounds.estimates[2], list(full.estimates.values()), rtol=1e-4)
    relative = (paths.cells[0, 1:, 0] - full.variance[1:, 0]) / full.variance[1:, 0]
    table = summarise(plan, [run_rounds(plan, range(5, 6))] * 2).errors
    assert table.loc[0, "nbias"] == pytest.approx(relative.mean(), abs=1e-5)
    assert table.loc[0, "nrmse"] == pytest.approx(np.sqrt(np.mean(relative**2)), abs=1e-5)


def test_diagonal_vech_beats_diagonal_bekk_where_the_covariance_has_its_own_memory():
    spec = Spec(model="dvech", series=("a", "b"), mean="zero")
    truth = {"W[1,1]": 0.1, "W[1,2]": 0.15, "W[2,2]": 0.1, "A[1,1]": 0.2, "A[1,2]": 0.03}
    truth |= {"A[2,2]": 0.2, "B[1,1]": 0.75, "B[1,2]": 0.3, "B[2,2]": 0.75}
    frame = simulate_at(spec, truth, 1500)
    specs = [spec, *rival_specs(spec, orders=True, forms=True)]
    plan = Plan(frame, tuple(fit(frame, one) for one in specs), seed=0)
    tests = summarise(plan, [run_rounds(plan, range(14))]).tests
    assert set(tests["second"]) == {"Diagonal VECH(2,2)", "Diagonal BEKK(1,1)"}
    row = tests[(tests["second"] == "Diagonal BEKK(1,1)") & (tests["error"] == "scaled")]
    assert list(row["closer"]) == ["Diagonal VECH(1,1)"]


@pytest.mark.parametrize(
    "changes",
    [
        {"model": "carma"},
        {"model": "dcc", "lag": (0, 2)},
        {"model": "ccc", "regressors": (Regressor("wind", 1, "log", of="tmax"),)},
    ],
    ids=lambda changes: changes["model"],
)
def test_transformed_lagged_and_broken_records_are_refitted(example, changes):
    frame = example("seattle")[:"2013"].copy()
    frame.loc["2013-03", "wind"] = np.nan
    spec = Spec(series=("wind", "tmax"), transform=("log", "none"), arima=(1, 0, 0), harmonics=1)
    plan = Plan(frame, (fit(frame, replace(spec, **changes)),), seed=0)
    row = summarise(plan, [run_rounds(plan, range(4))]).parameters.loc["wind.mu"]
    assert row["median"] == pytest.approx(row["estimate"], abs=3 * row["se"])


def test_bekk_refits_take_the_sign_nearer_the_estimate():
    spec = Spec(model="dbekk", series=("a", "b"), mean="zero")
    truth = {"W[1,1]": 0.3, "W[1,2]": 0.1, "W[2,2]": 0.3, "A[1,1]": 0.5, "A[2,2]": -0.5}
    frame = simulate_at(spec, truth | {"B[1,1]": 0.7, "B[2,2]": 0.7}, 1500)
    fitted = fit(frame, spec)
    refits = run_rounds(Plan(frame, (fitted,), 0), range(10)).estimates
    column = list(fitted.params).index("A[1,1]")
    assert np.abs(refits[:, column] - fitted.estimates["A[1,1]"]).max() < 0.2
