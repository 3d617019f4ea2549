"""Random models on awkward records give a usable Fit or a ModelError, and nothing else."""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from models import ModelError, Regressor, Spec, fit
from models.registry import MODELS


def awkward_record(rng):
    length = int(rng.choice([30, 60, 150, 400]))
    noise = rng.standard_t(rng.choice([2, 5, 30]), (length, 3))
    shapes = [
        lambda x: x,
        np.cumsum,
        np.round,
        lambda x: np.maximum(x, 0),
        lambda x: np.exp(np.tanh(x) * 3),
        lambda x: x + 1e4 * (np.arange(length) == length // 2),
        lambda x: x + 1e6,
    ]
    columns = [shapes[rng.integers(len(shapes))](x) * 10.0 ** rng.integers(-6, 7) for x in noise.T]
    values = np.column_stack(columns)
    values[rng.random(values.shape) < rng.choice([0, 0, 0.05, 0.3])] = np.nan
    return pd.DataFrame(values, pd.date_range("1970", periods=length, freq="MS"), list("abx"))


def random_spec(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    model = pick(*MODELS)
    options = {
        "model": model,
        "series": ("a", "b")[: 1 if MODELS[model].most_series == 1 else 2],
        "dist": pick(*MODELS[model].laws),
        "transform": pick("none", "none", "none", "none", "log+c", "boxcox"),
        "mean": pick("constant", "constant", "zero"),
        "arima": pick((0, 0, 0), (0, 0, 0), (1, 0, 0), (0, 1, 1), (1, 0, 2)),
        "harmonics": pick(0, 0, 1),
    }
    if model != "carma":
        options |= {
            "order": pick((1, 1), (1, 1), (1, 0), (2, 1)),
            "stationary": pick(False, False, True),
            "presample": pick("mean", "mean", "backcast"),
            "variance_harmonics": pick(0, 0, 1),
            "regressors": pick((), (), (Regressor("x", 1),)),
        }
    if model in ("ccc", "dcc", "adcc"):
        options["variance"] = pick("garch", "tgarch", "egarch", "pgarch", "constant")
    return Spec(**options)


def check(seed):
    rng = np.random.default_rng(seed)
    try:
        fitted = fit(awkward_record(rng), random_spec(rng))
    except ModelError as error:
        assert str(error).endswith(".")
        return
    assert np.isfinite([fitted.loglik, *fitted.estimates.values()]).all()
    assert np.isfinite(fitted.covariance).all() and (fitted.variance > 0).all()
    assert all(one.se is None or 0 < one.se < np.inf for one in fitted.params.values())
    assert fitted.converged or fitted.warnings[0].code in ("not_converged", "collapse")


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.thorough
def test_a_fit_is_usable_or_refused(seed):
    check(seed)


PLAIN_PYTHON = """
import json, sys
import pandas as pd
from models import Spec, fit
frame = pd.read_json(sys.stdin)
print(json.dumps([fit(frame, Spec.from_dict(one)).loglik for one in json.loads(sys.argv[1])]))
"""


def test_the_kernels_run_without_the_compiler(fulda):
    frame = fulda[["tmax", "tmin"]].diff()[1:61].reset_index(drop=True)
    specs = [
        Spec(series="tmax", arima=(0, 0, 2), order=(2, 1)),
        Spec(model="egarch", series="tmin", asymmetric=False, mean="zero"),
        Spec(model="dcc", variance="constant"),
        Spec(model="dbekk", mean="zero"),
    ]
    command = [sys.executable, "-c", PLAIN_PYTHON, json.dumps([one.to_dict() for one in specs])]
    plain = subprocess.run(
        command,
        input=frame.to_json(),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(plain.stdout) == approx([fit(frame, one).loglik for one in specs], abs=1e-3)
