"""Every backward pass against central differences, with and without gaps."""

import numpy as np
import pandas as pd
import pytest

from models import Regressor, Spec
from models.garch.fitting import build_likelihood
from models.series.sample import build_sample

FULL_MEAN = {
    "arima": (2, 0, 1),
    "seasonal": (1, 0, 1, 12),
    "harmonics": 1,
    "regressors": (Regressor("x", 1),),
    "variance_harmonics": 1,
    "variance_regressors": (Regressor("x", 0),),
}


def record(gaps):
    rng = np.random.default_rng(3)
    index = pd.date_range("1950-01", periods=400, freq="MS")
    frame = pd.DataFrame(rng.standard_t(7, (400, 4)) * [1, 30, 0.1, 2] + 1, index, list("abcx"))
    if gaps:
        frame.iloc[100:106, 0] = frame.iloc[104:110, 1] = frame.iloc[300, 2] = np.nan
    return frame


def typical(name, rng):
    """A valid value on scaled data, away from every bound and from zero."""
    term = name.split(".", 1)[-1] if not name.startswith("dcc") else name
    if "[" in term and term[0] in "WAB":
        own = len(set(term[term.index("[") + 1 : -1].split(","))) == 1
        return {"W": 0.6, "A": 0.2, "B": 0.35}[term[0]] * (own + rng.uniform(0.02, 0.08))
    stems = {"omega": 0.4, "alpha": 0.1, "beta": 0.3, "nu": 6, "delta": 1.5, "dcc.b": 0.7}
    return stems.get(term.rstrip("0123456789"), 0.06) * rng.uniform(0.9, 1.1)


def check(spec, gaps, **values):
    likelihood = build_likelihood(build_sample(record(gaps), spec))
    rng = np.random.default_rng(0)
    theta = np.array([values.get(name) or typical(name, rng) for name in likelihood.layout.names])
    steps = 1e-6 * np.eye(len(theta))
    numeric = [
        (likelihood.run(theta + step)[0].sum() - likelihood.run(theta - step)[0].sum()) / 2e-6
        for step in steps
    ]
    np.testing.assert_allclose(likelihood.run(theta)[1](), numeric, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(likelihood.absorb(likelihood.report(theta)), theta, atol=1e-9)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("dist", ["normal", "t", "skewt", "ged"])
@pytest.mark.parametrize("model", ["constant", "garch", "tgarch", "egarch", "pgarch"])
def test_one_series(model, dist, gaps):
    check(Spec(model=model, series="a", dist=dist, order=(2, 2), **FULL_MEAN), gaps)


@pytest.mark.parametrize(
    "options",
    [
        {"order": (3, 0), "mean": "zero"},
        {"presample": "backcast", "arima": (0, 1, 1)},
        {"model": "egarch", "asymmetric": False, "presample": "backcast"},
        {"model": "pgarch", "asymmetric": False, "delta": 1.3},
        {"model": "pgarch", "delta": 0.6, "arima": (1, 0, 0), "presample": "backcast"},
        {"arima": (3, 0, 3), "omit": ("ar2", "ma1")},
    ],
)
def test_options(options):
    check(Spec(series="a", **options), gaps=True)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(("model", "series"), [("ccc", "abc"), ("dcc", "ab"), ("adcc", "abc")])
def test_a_correlation_with_a_season_and_a_driver(model, series, gaps):
    target = {"correlation_harmonics": 1, "correlation_regressors": (Regressor("x", 2),)}
    spec = Spec(model=model, series=tuple(series), dist="t", arima=(1, 0, 0), **target)
    check(spec, gaps, **{"cor.level[1,2]": 0.9, "cor.sin1[1,3]": -0.5})


@pytest.mark.parametrize("gaps", [False, True])
def test_a_rounded_cusp(gaps):
    check(Spec(model="pgarch", series="a", dist="t", **FULL_MEAN), gaps, delta=0.5)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize(
    "options",
    [
        {"model": "ccc", "series": ("a", "b", "c"), "variance": ("tgarch", "egarch", "pgarch")},
        {"model": "dcc", "series": ("a", "b")},
        {"model": "adcc", "series": ("a", "b", "c")},
        {"model": "dvech", "series": ("a", "b"), "order": (2, 2)},
        {"model": "dvech", "series": ("a", "b", "c"), "definite": True},
        {"model": "dbekk", "series": ("a", "b", "c"), "order": (2, 0)},
        {"model": "bekk", "series": ("a", "b", "c"), "order": (1, 2)},
        {"model": "vech", "series": ("a", "b")},
    ],
    ids=lambda options: options["model"],
)
def test_several_series(options, dist, gaps):
    check(Spec(dist=dist, arima=(1, 0, 1), variance_harmonics=1, **options), gaps)
