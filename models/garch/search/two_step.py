"""DCC in two steps: each series alone under the normal law, then the correlation given those."""

from dataclasses import replace

import numpy as np
from scipy import linalg

from models.arrays import Floats
from models.estimation.layout import Group, Layout, Values
from models.estimation.objective import Evaluation, nudge
from models.estimation.race import Race, Solution
from models.estimation.standard_errors import Estimate, inverse_information
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.base import JointRecord
from models.garch.covariance.dcc import Dcc
from models.garch.likelihood import SeriesLikelihood, SystemLikelihood
from models.garch.search.system import SystemSearch
from models.laws import LAWS
from models.laws.joint import joint_density
from models.spec import Spec


class CorrelationLikelihood:
    """The second step: the likelihood of the standardised shocks z, which stay as they are."""

    def __init__(self, spec: Spec, z: Floats, record: JointRecord) -> None:
        model = COVARIANCE_MODELS[spec.model](spec)
        assert isinstance(model, Dcc)
        self.model, self.law, self.z, self.record = model, LAWS[spec.dist], z, record
        self._drive = model.drive(z, record)
        own = Group(model.declare_correlation().slots, model.correlation_limits(z, record))
        self.layout = Layout([("", own), ("", self.law)])

    def run(self, theta: Floats) -> Evaluation | None:
        dynamics, shape = self.layout.split(theta)
        correlation, to_model = (
            self.model.correlation(dynamics, self.z, self.record)
            if self.model.target.moves
            else self.model.driven(dynamics, self._drive, self.record)
        )
        density = joint_density(self.z, correlation, self.record.known, shape)
        if density is None:
            return None

        def gradient() -> Floats:
            _, along_correlation, d_shape = density[1]()
            return np.concatenate([to_model(along_correlation)[0], d_shape])

        return density[0], gradient

    def is_kinked(self, theta: Floats) -> bool:
        return False

    def values(self, theta: Floats) -> Values:
        return self.layout.named(theta)

    def theta(self, values: Values) -> Floats:
        return self.layout.clip(self.layout.vector(values))


def estimate_in_two_steps(likelihood: SystemLikelihood, search: SystemSearch) -> Estimate:
    """The first step's error reaches the second by the cross derivative (Engle and Sheppard)."""
    spec, layout = likelihood.spec, likelihood.layout
    specs = [likelihood.model.own_spec(i) for i in range(len(spec.series))]
    first = [one.solve(specs[i]) for i, one in enumerate(search.separate)]
    z = search.standardised(specs, [solution.estimates for solution in first])
    second = _second_step(spec, z, search)

    names = [
        f"{margin.name}.{name}"
        for own, margin in zip(specs, likelihood.margins, strict=True)
        for name in SeriesLikelihood(own, margin).layout.names
    ]
    stacked = {name: i for i, name in enumerate([*names, *second.values])}
    order = np.array([stacked[name] for name in layout.names])
    optima = [solution.optimum for solution in (*first, second)]
    del second  # With many series, its likelihood holds tens of megabytes.
    theta = np.concatenate([optimum.theta for optimum in optima])[order]
    inverses, flat = zip(*(inverse_information(one, spec.errors) for one in optima), strict=True)

    if spec.errors == "robust":
        influence = np.vstack([inverses[i] @ one.scores for i, one in enumerate(optima)])
        apart = influence @ influence.T
    else:
        apart = linalg.block_diag(*inverses)
    apart = apart[np.ix_(order, order)]
    passing = np.eye(len(theta))
    passing[len(names) :, : len(names)] = inverses[-1] @ _cross_slopes(
        likelihood, theta, len(names)
    )
    return Estimate(
        theta=theta,
        covariance=passing @ apart @ passing.T,
        pinned=np.concatenate([optimum.pinned for optimum in optima])[order],
        undetermined=np.concatenate(flat)[order],
        converged=all(optimum.converged for optimum in optima),
    )


def _second_step(spec: Spec, z: Floats, search: SystemSearch) -> Solution:
    likelihood = CorrelationLikelihood(spec, z, search.record)
    law = likelihood.law
    race = Race(likelihood, lambda: search.on_climb(spec))
    level = likelihood.model.target.start(np.atleast_2d(np.corrcoef(z[search.record.together].T)))
    for family in likelihood.model.correlation_starts():
        race.run({**level, **start, **shape} for start in family for shape in law.starts)
    simpler_law = [replace(spec, dist=law.nests)] if law.nests else []
    for smaller in (*likelihood.model.nested(), *simpler_law):
        race.nest(_second_step(smaller, z, search))
    # With no response to shocks b means nothing, so it is reported as 0 too.
    still = {**(race.leader if race.peaks else {}), **dict.fromkeys(likelihood.model.terms, 0.0)}
    (constant,) = race.score([still])
    if constant.loglik >= race.height - 1e-7:
        race.peaks = [constant]
    return race.finish()


def _cross_slopes(likelihood: SystemLikelihood, theta: Floats, first_count: int) -> Floats:
    """How the second step's gradient changes with the first step's parameters."""
    slopes = np.zeros((len(theta) - first_count, first_count))
    evaluation = likelihood.run(theta)
    assert evaluation is not None, "both steps were evaluated here"
    gradient = evaluation[1]()
    # With many series, each evaluation holds a hundred megabytes.
    del evaluation
    for row, position in zip(slopes, range(first_count, len(theta)), strict=True):
        moved = nudge(likelihood, theta, position, 1e-6 * max(theta[position], 0.1))
        if moved is not None:
            row[:] = (moved[1][1]() - gradient)[:first_count] / moved[0]
        del moved
    return slopes
