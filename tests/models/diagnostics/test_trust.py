"""The line on trust, on records whose faults are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from models import Spec, fit
from models.diagnostics.trust import trust
from models.garch.simulation.given import simulate_at

GARCH, PLAIN = Spec(series=("x",)), Spec(model="constant", series=("x",))
TRUTH = {"mu": 0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


@pytest.mark.parametrize(("steps", "shape"), [(300, {}), (3000, {}), (3000, {"nu": 5})])
def test_a_true_model_is_seldom_doubted(steps, shape):
    spec = replace(GARCH, dist="t" if shape else "normal")
    records = (simulate_at(spec, TRUTH | shape, steps, seed) for seed in range(40))
    assert sum(trust(fit(record, spec)).level != "sound" for record in records) <= 3


@pytest.mark.parametrize(
    ("truth", "values", "code"),
    [
        (replace(PLAIN, arima=(1, 0, 0)), {"mu": 0, "ar1": 0.5, "omega": 1}, "autocorrelated"),
        (GARCH, TRUTH | {"alpha1": 0.25, "beta1": 0.7}, "clustered"),
        (replace(PLAIN, dist="t"), {"mu": 0, "omega": 1, "nu": 2.5}, "shape"),
    ],
)
def test_what_a_model_leaves_out_is_named(truth, values, code):
    found = trust(fit(simulate_at(truth, values, 3000), PLAIN))
    assert (found.code, found.series) == (code, "x") and found.level != "sound"


def test_one_bad_series_is_not_hidden_by_a_good_one():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"good": generator.normal(size=3000), "bad": generator.lognormal(size=3000)}
    )
    found = trust(fit(frame, Spec(model="ccc", variance="constant")))
    assert (found.level, found.series) == ("unsound", "bad")


def test_garch_has_failed_on_a_river_that_the_river_model_suits(fulda):
    garch = Spec(series=("flow",), transform="log", arima=(2, 0, 0), dist="t")
    found = trust(fit(fulda, garch))
    assert found.level == "unsound" and "The river model is made for" in found.line
    assert trust(fit(fulda, Spec(model="river", series=("rain", "flow")))).level == "sound"
