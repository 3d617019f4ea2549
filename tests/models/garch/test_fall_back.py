"""EGARCH and PGARCH where the free search gives no sound estimate."""

import numpy as np
import pandas as pd
import pytest

from models import Spec, fit
from models.fitting import evaluate
from models.garch.simulation.given import simulate_at

HIGH = {"transform": "log", "arima": (13, 1, 4), "order": (3, 1)}


def codes(fitted):
    return [warning.code for warning in fitted.warnings]


def test_short_records_never_give_a_negative_alpha_or_collapse_later():
    truth, fell_back = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}, 0
    for seed in range(24):
        frame = simulate_at(Spec(series=("y",)), truth, 200, seed)
        found = fit(frame, Spec(model="egarch", end="99"))
        assert found.converged and found.estimates["alpha1"] >= -1e-8
        assert found.spec.restricted == ("fell_back" in codes(found))
        if found.spec.restricted:
            fell_back += 1
            assert evaluate(found, frame).variance.min() > 0.02
    assert fell_back >= 3


@pytest.mark.parametrize("seed", [17, 86])
def test_a_negative_beta_on_a_short_record_falls_back_too(seed):
    truth = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}
    frame = simulate_at(Spec(series=("y",)), truth, 600, seed)
    found = fit(frame, Spec(model="egarch", end="99"))
    assert "negative beta" in found.warnings[0].message
    assert evaluate(found, frame).variance.min() > 0.02


def test_the_short_record_on_file_falls_back(outside_data):
    frame = pd.read_csv(outside_data / "verdicts" / "egarch_100.csv", index_col=0, parse_dates=True)
    found = fit(frame, Spec(model="egarch"))
    alpha, gamma, beta = (found.estimates[name] for name in ("alpha1", "gamma1", "beta1"))
    assert found.converged and alpha >= abs(gamma) - 1e-8 and beta >= 0
    assert "negative alpha" in found.warnings[0].message
    assert found.aic > min(fit(frame, Spec(model=model)).aic for model in ("garch", "constant"))


def test_a_flashy_river_converges_and_says_how(outside_data):
    path = outside_data / "catchments" / "fr_esteron_broc.csv"
    flow = pd.read_csv(path, index_col=0, parse_dates=True)["flow"][-3653:]
    found = fit(flow, Spec(model="egarch", **HIGH))
    assert found.converged and codes(found)[0] == "fell_back"
    assert np.nanstd(found.standardised_residuals) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("model", ["pgarch", "ccc"])
def test_restricted_pgarch_keeps_delta_at_one(fulda, model):
    several = {"series": ("flow", "tmax"), "variance": "pgarch", "transform": ("log", "none")}
    fields = several if model == "ccc" else {"series": ("flow",), "transform": "log"}
    found = fit(fulda[:"1981"], Spec(model=model, arima=(2, 0, 0), restricted=True, **fields))
    delta = found.params["flow.delta" if model == "ccc" else "delta"]
    assert found.converged and delta.estimate == 1 and delta.on_bound
