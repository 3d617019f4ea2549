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
