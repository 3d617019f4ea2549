"""Bootstrap intervals, and when the table of parameters points to them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from components.results import blocks_of
from models import ModelError, Spec, fit
from models.family import silent
from models.forecasting.bootstrap import bootstrap_plan, intervals, why_too_narrow
from models.forecasting.refitting import run_rounds
from models.garch.simulation.given import simulate_at
from studies.analyses.bootstrap import bootstrap
from studies.workspace.workspace import Workspace
from tests.components.flattening import flatten

GARCH = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def test_with_a_constant_variance_it_is_the_plain_bootstrap_and_keeps_the_tails():
    frame = pd.DataFrame({"y": np.random.default_rng(0).exponential(size=300)})
    fitted = fit(frame, Spec(model="constant"))
    plan = bootstrap_plan(fitted, frame)
    table = intervals(plan, [run_rounds(plan, range(399))]).table
    for name, statistic in (("mu", np.mean), ("omega", np.var)):
        theirs = stats.bootstrap([frame["y"]], statistic, method="percentile", rng=0)
        ours = tuple(table.loc[name, ["lower", "upper"]])
        assert ours == approx(theirs.confidence_interval, abs=0.5 * theirs.standard_error)
    under_the_normal_law = 2 * 1.96 * fitted.estimates["omega"] * np.sqrt(2 / 300)
    assert ours[1] - ours[0] > 1.4 * under_the_normal_law


@pytest.mark.parametrize(
    ("steps", "shape", "causes"),
    [(400, {}, ["400 steps"]), (3000, {"nu": 4.0}, ["heavy tails"]), (3000, {}, [])],
)
def test_the_causes_of_narrow_errors_are_named(steps, shape, causes):
    frame = simulate_at(Spec(series="y", dist="t" if shape else "normal"), GARCH | shape, steps)
    said = why_too_narrow(fit(frame))
    assert [one for one in ("400 steps", "heavy tails") if one in said] == causes
    assert bool(said) == bool(causes)


def test_what_cannot_be_bootstrapped_is_refused():
    frame = simulate_at(Spec(series="y"), GARCH, 200)
    fitted = fit(frame)
    with pytest.raises(ModelError, match="did not converge"):
        bootstrap(replace(fitted, converged=False), frame, 99, 0, silent)
    with pytest.raises(ModelError, match="number of bootstrap rounds"):
        bootstrap(fitted, frame, 10, 0, silent)
    plan = bootstrap_plan(fitted, frame)
    failed = replace(run_rounds(plan, range(1)), estimates=np.full((99, 4), np.nan))
    with pytest.raises(ModelError, match="Only 0 of 99 refits"):
        intervals(plan, [failed])


def test_a_short_fit_points_to_intervals_and_gets_them(tmp_path):
    workspace, days = Workspace(tmp_path), pd.date_range("2000", periods=400, name="date")
    frame = simulate_at(Spec(series="y"), GARCH, pd.DataFrame(index=days))
    workspace.add_file(frame.to_csv().encode(), "y.csv")
    parent = workspace.save_analysis("fit", {"spec": Spec(series="y").to_dict()})
    titled = {getattr(one, "title", ""): one for one in flatten(blocks_of(parent))}
    assert "bootstrap intervals" in titled["Parameters"].help
    request = {"analyses": [parent.id], "rounds": 79, "seed": 0}
    *_, shown = blocks_of(workspace.save_analysis("bootstrap", request))
    table = shown.frame.set_index("Parameter")
    assert pd.Series(GARCH).between(table["Lower"], table["Upper"]).all()
    assert (table["Lower"][1:] >= 0).all()
