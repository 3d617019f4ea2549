"""Likelihoods of one series and of several: margins, a variance or covariance model, and a law.

`theta` is on scaled data. `report` puts it in the user's units and `absorb` brings it back.
"""

from collections.abc import Sequence

import numpy as np

from models.arrays import Floats
from models.estimation.layout import Layout, Values
from models.estimation.objective import Evaluation
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.base import JointRecord
from models.garch.variance import VARIANCE_MODELS
from models.laws import LAWS
from models.laws.joint import joint_density
from models.mean.mean_and_season import Margin
from models.result import Persistence
from models.spec import Spec


class SeriesLikelihood:
    def __init__(self, spec: Spec, margin: Margin) -> None:
        self.spec, self.margin, self.margins = spec, margin, [margin]
        self.model, self.law = VARIANCE_MODELS[spec.model](spec), LAWS[spec.dist]
        self.layout = Layout([("", margin), ("", self.model), ("", self.law)])

    def run(self, theta: Floats) -> Evaluation:
        own, dynamics, shape = self.layout.split(theta)
        record = self.margin.record
        shocks, from_season, to_margin = self.margin.run(own)
        (variance, to_model), log_h = self.model.run_with_log(dynamics, shocks, record, shape)
        by_step, slopes = self.law.score(shocks, variance, log_h, record.counted, shape)
        if self.margin.season.slots:
            by_step += from_season

        def gradient() -> Floats:
            along_shocks, along_variance, along_shape = slopes()
            d_dynamics, d_shocks, d_shape = to_model(along_variance)
            d_shocks += along_shocks
            return np.concatenate([to_margin(d_shocks), d_dynamics, d_shape + along_shape])

        return by_step, gradient

    def is_kinked(self, theta: Floats) -> bool:
        _, dynamics, shape = self.layout.split(theta)
        corners = self.model.is_kinked(dynamics) or self.law.is_kinked(shape)
        return corners and bool(self.margin.mean.slots)

    def shocks(self, theta: Floats) -> tuple[Floats, Floats]:
        """The scaled shocks (T, 1) and their covariance (T, 1, 1)."""
        own, dynamics, shape = self.layout.split(theta)
        shocks = self.margin.run(own)[0]
        variance = self.model.run(dynamics, shocks, self.margin.record, shape)[0]
        return shocks[:, None], variance[:, None, None]

    def values(self, theta: Floats) -> Values:
        return self.layout.named(theta)

    def theta(self, values: Values) -> Floats:
        return self.layout.clip(self.layout.vector(values))

    def report(self, theta: Floats) -> Floats:
        own, dynamics, shape = self.layout.split(theta)
        dynamics = self.model.rescale(dynamics, self.margin.shock_scale(own))
        return np.concatenate([own * self.margin.units, dynamics, shape])

    def absorb(self, reported: Floats) -> Floats:
        own, dynamics, shape = self.layout.split(reported)
        own = own / self.margin.units
        dynamics = self.model.rescale(dynamics, 1 / self.margin.shock_scale(own))
        return np.concatenate([own, dynamics, shape])

    def persistence(self, reported: Floats) -> list[Persistence]:
        return [self.model.describe_persistence(*self.layout.split(reported)[1:])]


class SystemLikelihood:
    def __init__(self, spec: Spec, margins: Sequence[Margin], record: JointRecord) -> None:
        self.spec, self.margins, self.record = spec, margins, record
        self.model, self.law = COVARIANCE_MODELS[spec.model](spec), LAWS[spec.dist]
        own = [(f"{margin.name}.", margin) for margin in margins]
        self.layout = Layout([*own, ("", self.model), ("", self.law)])

    def run(self, theta: Floats) -> Evaluation | None:
        *own, dynamics, shape = self.layout.split(theta)
        runs = [margin.run(own[i]) for i, margin in enumerate(self.margins)]
        shocks = np.empty(self.record.known.shape)
        for i, run in enumerate(runs):
            shocks[:, i] = run[0]
        covariance, to_model = self.model.run(dynamics, shocks, self.record)
        density = joint_density(shocks, covariance, self.record.known, shape)
        if density is None:
            return None

        def gradient() -> Floats:
            along_shocks, along_covariance, d_shape = density[1]()
            d_dynamics, d_shocks = to_model(along_covariance)
            d_own = [run[2](d_shocks[:, i] + along_shocks[:, i]) for i, run in enumerate(runs)]
            return np.concatenate([*d_own, d_dynamics, d_shape])

        by_step = density[0]
        for margin, run in zip(self.margins, runs, strict=True):
            if margin.season.slots:
                by_step += run[1]
        return by_step, gradient

    def is_kinked(self, theta: Floats) -> bool:
        corners = self.model.is_kinked(self.layout.split(theta)[-2])
        return corners and any(margin.mean.slots for margin in self.margins)

    def shocks(self, theta: Floats) -> tuple[Floats, Floats]:
        """The scaled shocks (T, k) and their covariance (T, k, k)."""
        *own, dynamics, _ = self.layout.split(theta)
        shocks = np.column_stack([margin.run(own[i])[0] for i, margin in enumerate(self.margins)])
        return shocks, self.model.cells.square(self.model.run(dynamics, shocks, self.record)[0])

    def values(self, theta: Floats) -> Values:
        *own, dynamics, shape = self.layout.split(theta)
        return self.layout.named(np.concatenate([*own, self.model.public(dynamics), shape]))

    def theta(self, values: Values) -> Floats:
        *own, public, shape = self.layout.split(self.layout.vector(values))
        return self.layout.clip(np.concatenate([*own, self.model.internal(public), shape]))

    def report(self, theta: Floats) -> Floats:
        *own, dynamics, shape = self.layout.split(theta)
        public = self.model.rescale(self.model.public(dynamics), self._shock_scales(own))
        if self.model.target.moves:
            public = self.model.target.converted(self.record.design.to_user, public)
        own = [own[i] * margin.units for i, margin in enumerate(self.margins)]
        return np.concatenate([*own, public, shape])

    def absorb(self, reported: Floats) -> Floats:
        *own, public, shape = self.layout.split(reported)
        own = [own[i] / margin.units for i, margin in enumerate(self.margins)]
        if self.model.target.moves:
            public = self.model.target.converted(np.linalg.inv(self.record.design.to_user), public)
        dynamics = self.model.internal(self.model.rescale(public, 1 / self._shock_scales(own)))
        return np.concatenate([*own, dynamics, shape])

    def persistence(self, reported: Floats) -> list[Persistence]:
        return self.model.persistence(self.layout.split(reported)[-2])

    def _shock_scales(self, own: Sequence[Floats]) -> Floats:
        return np.array([margin.shock_scale(own[i]) for i, margin in enumerate(self.margins)])


Likelihood = SeriesLikelihood | SystemLikelihood
