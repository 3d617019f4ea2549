"""The ascent against SciPy's SLSQP, on small random problems with bounds and a curved limit."""

import numpy as np
import pytest
from scipy import optimize

from models.estimation.climb import climb
from models.estimation.layout import Constraint, Group, Layout, Slot


class Regression:
    """A robust regression whose coefficients are 0 or more, and lie in the unit ball."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.x = rng.normal(size=(200, 5)) @ rng.normal(size=(5, 5))
        self.y = self.x @ rng.normal(0.3, 0.6, 5) + rng.normal(size=200)
        ball = Constraint(tuple(range(5)), lambda at: np.array([1 - at @ at]), (0,))
        self.layout = Layout([("", Group([Slot(f"b{i}", 0, 0.9) for i in range(5)], [ball]))])

    def run(self, theta):
        misses = self.y - self.x @ theta
        return -np.log(np.cosh(misses)), lambda: np.tanh(misses) @ self.x

    def is_kinked(self, theta):
        return False


@pytest.mark.parametrize("start", [0.1, 0.9], ids=["inside", "outside"])
@pytest.mark.parametrize("seed", range(10))
def test_it_reaches_the_constrained_optimum(seed, start):
    problem = Regression(seed)
    ours = climb(problem, np.full(5, start), tolerance=1e-10)
    theirs = optimize.minimize(
        lambda theta: -problem.run(theta)[0].mean(),
        np.full(5, 0.1),
        method="SLSQP",
        bounds=[(0, 0.9)] * 5,
        constraints={"type": "ineq", "fun": lambda at: 1 - at @ at},
        tol=1e-13,
    )
    np.testing.assert_allclose(ours.theta, theirs.x, atol=1e-4)
    assert ours.theta @ ours.theta < 1 + 1e-8 and ours.theta.min() >= 0


class TwoClusters:
    """The centre of a Cauchy law, for values that lie around 0 and around 8."""

    def __init__(self):
        rng = np.random.default_rng(0)
        self.y = rng.normal(size=20_000) + 8 * (rng.random(20_000) < 0.499)
        self.layout, self.runs = Layout([("", Group([Slot("centre")]))]), 0

    def run(self, theta):
        self.runs += 1
        misses = self.y - theta[0]
        return -np.log1p(misses**2), lambda: np.array([np.sum(2 * misses / (1 + misses**2))])

    def is_kinked(self, theta):
        return False


@pytest.mark.parametrize("start", [-2.0, -0.5, 1.0, 2.5, 5.5, 7.0, 8.2, 10.0])
def test_a_known_peak_shortens_an_ascent_but_never_diverts_it(start):
    problem = TwoClusters()
    highest = max((climb(problem, np.array([at])) for at in (0.0, 8.0)), key=lambda p: p.loglik)
    problem.runs = 0
    alone = climb(problem, np.array([start]))
    runs_alone, problem.runs = problem.runs, 0
    guided = climb(problem, np.array([start]), known=[highest])
    assert guided.theta == pytest.approx(alone.theta, abs=1e-3)
    assert problem.runs < runs_alone if guided is highest else problem.runs == runs_alone
