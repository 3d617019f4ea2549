"""Half-lives against the decay of the forecast variance after a shock."""

import numpy as np
import pytest

from models import Spec
from models.fitting import at_parameters, process_of
from models.garch.simulation.given import simulate_at

PAIR = {"W[1,1]": 0.1, "W[1,2]": 0.02, "W[2,2]": 0.1}


def diagonal(**stems):
    return {f"{stem}[{i},{i}]": value for stem, value in stems.items() for i in (1, 2)}


def at(spec, values, steps=300):
    return at_parameters(simulate_at(spec, values, steps), spec, values)


@pytest.mark.parametrize(
    ("model", "order", "values"),
    [
        ("garch", (1, 1), {"alpha1": 0.1, "beta1": 0.85}),
        ("garch", (1, 2), {"alpha1": 0.1, "beta1": 0.1, "beta2": 0.78}),
        ("garch", (2, 1), {"alpha1": 0.5, "alpha2": -0.4, "beta1": 0.88}),
        ("garch", (3, 0), {"alpha1": 0.3, "alpha2": 0.3, "alpha3": 0.3}),
        ("dbekk", (1, 2), PAIR | diagonal(A=0.3, B=0.6, B2=0.72)),
    ],
)
def test_the_half_life_is_when_the_forecast_has_lost_half_of_a_shock(model, order, values):
    series = ("a", "b") if model == "dbekk" else ("a",)
    spec = Spec(model=model, series=series, order=order, mean="zero")
    values = values if model == "dbekk" else values | {"omega": 0.1}
    fitted = at(spec, values)
    process = process_of(fitted, None)
    effect = np.abs(process.expected_cells(200, 300) - process.expected_cells(199, 301)[1:])[:, 0]
    last = np.flatnonzero(effect > effect.max() / 2)[-1]
    assert last <= fitted.persistence[0].half_life <= last + 1


def test_egarch_fades_in_its_log_variance():
    spec = Spec(model="egarch", series=("a",), order=(2, 1), mean="zero", asymmetric=False)
    fitted = at(spec, {"omega": 0.0, "alpha1": 0.4, "alpha2": -0.26, "beta1": 0.9})
    # The response runs 0.4, 0.1, so it halves in half a step.
    assert fitted.persistence[0].half_life == pytest.approx(0.5)


def test_full_bekk_has_the_half_life_of_its_slowest_mode_alone():
    spec = Spec(model="bekk", series=("a", "b"), order=(1, 2), mean="zero")
    across = {f"{stem}[{cell}]": 0.0 for stem in ("A", "B", "B2") for cell in ("1,2", "2,1")}
    fitted = at(spec, PAIR | diagonal(A=0.3, B=0.6, B2=0.7) | across)
    *cells, system = (one.half_life for one in fitted.persistence)
    assert cells == [None] * 3
    assert system == pytest.approx(np.log(0.5) / np.log(max(np.roots([1, -0.45, -0.49]))))
