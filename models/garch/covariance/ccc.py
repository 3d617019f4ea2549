"""H_t = D_t R_t D_t, with each series' variance model in D_t; here R is constant (Bollerslev),
or is a target that follows the season or other series."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from models.arrays import Floats
from models.estimation.cells import products, products_adjoint
from models.estimation.layout import Group, Layout, Slot, Values, prefixed
from models.garch.covariance.base import CovarianceModel, JointRecord, Path
from models.garch.covariance.forward import Dynamics, Past, Separate
from models.garch.covariance.target import SETTINGS, coloured
from models.garch.variance import VARIANCE_MODELS
from models.garch.variance.base import lower_orders
from models.result import Persistence
from models.spec import Spec
from models.writing.equations import correlations

_NORMAL = np.empty(0)
_LARGEST_CORRELATION = 1 - 1e-8


class Ccc(CovarianceModel):
    """The variance models take a shock's moments from the normal law, whatever the joint law."""

    title = "CCC"
    summary = "The variances move, but the correlation between the shocks stays constant."
    settings = ("variance", *SETTINGS)
    warm_up: ClassVar[Mapping[str, Any] | None] = {
        "series": ("a", "b", "c"),
        "variance": "constant",
    }
    correlation_moves = False

    @classmethod
    def label(cls, spec: Spec) -> str:
        own = (VARIANCE_MODELS[name] for name in dict.fromkeys(spec.each("variance")))
        moving = "/".join(model.label(spec) for model in own if model.clusters)
        return f"{cls.title}-{moving}" if moving else f"{cls.title} without clustering"

    def declare(self) -> None:
        own = [self.own_spec(i) for i in range(self.cells.k)]
        self.variances = [VARIANCE_MODELS[spec.model](spec) for spec in own]
        self.prefixes = [f"{name}." for name in self.spec.series]
        self.layout = Layout(
            [*zip(self.prefixes, self.variances, strict=True), ("", self.declare_correlation())]
        )
        self.slots, self.constraints = self.layout.slots, self.layout.constraints

    def declare_correlation(self) -> Group:
        if self.target.moves:
            return Group(self.target.slots)
        apart = ~self.cells.on_diagonal
        limit = _LARGEST_CORRELATION
        labels = np.array(self.cells.labels)[apart]
        return Group([Slot(f"rho{label}", -limit, limit, size=0.1) for label in labels])

    def correlation(self, theta: Floats, z: Floats, record: JointRecord) -> Path:
        """R_t from the standardised shocks z."""
        if self.target.moves:
            root, to_theta = self.target.run(theta, record.design)
            cells, to_root = coloured(root, self.cells.on_diagonal[None] * 1.0, self.cells)
            return cells, lambda along: (to_theta(to_root(along)[0]), np.zeros(z.shape))
        apart = ~self.cells.on_diagonal
        cells = np.ones((len(z), self.cells.count))
        cells[:, apart] = theta
        return cells, lambda along: ((np.ones(len(z)) @ along)[apart], np.zeros(z.shape))

    def run(self, theta: Floats, shocks: Floats, record: JointRecord) -> Path:
        *own, joint = self.layout.split(theta)
        paths = [
            model.run(own[i], shocks[:, i].copy(), record.own[i], _NORMAL)
            for i, model in enumerate(self.variances)
        ]
        deviation = np.sqrt(np.column_stack([variance for variance, _ in paths]))
        z, scale = shocks / deviation, products(deviation)
        correlation, to_joint = self.correlation(joint, z, record)

        def pull_back(along: Floats) -> tuple[Floats, Floats]:
            no_sums = np.zeros(self.cells.count)
            d_deviation = products_adjoint(along * correlation, deviation, no_sums, scale)
            along *= scale
            d_joint, d_z = to_joint(along)
            d_shocks = d_z / deviation
            d_variance = (d_deviation - d_shocks * z) / (2 * deviation)
            gradients = []
            for i, (_, to_own) in enumerate(paths):
                gradient, through_variance, _ = to_own(d_variance[:, i].copy())
                gradients.append(gradient)
                d_shocks[:, i] += through_variance
            return np.concatenate([*gradients, d_joint]), d_shocks

        return correlation * scale, pull_back

    def own_spec(self, position: int) -> Spec:
        own = self.spec.of(position)
        return own if own.dist == "normal" else replace(own, dist="normal")

    def starts(self, own: Sequence[Values], correlation: Floats) -> list[Values]:
        cells = zip(self.cells.labels, self.cells.triangle(correlation), strict=True)
        start = {f"rho{label}": value for label, value in cells}
        start |= self.target.start(correlation)
        for prefix, values in zip(self.prefixes, own, strict=True):
            start |= prefixed(prefix, values)
        return [start]

    def nested(self) -> list[Spec]:
        plain = tuple(name.replace("tgarch", "garch") for name in self.spec.each("variance"))
        smaller = [*lower_orders(self.spec), replace(self.spec, variance=plain)]
        if any("asymmetric" in model.settings for model in self.variances):
            smaller.append(replace(self.spec, asymmetric=False))
        return [spec for spec in smaller if spec != self.spec]

    def adopt(self, smaller: Spec, values: Values) -> list[Values]:
        return [values]

    def rescale(self, public: Floats, factors: Floats) -> Floats:
        *own, joint = self.layout.split(public)
        scaled = [model.rescale(own[i], factors[i]) for i, model in enumerate(self.variances)]
        return np.concatenate([*scaled, joint])

    def persistence(self, public: Floats) -> list[Persistence]:
        pairs = zip(self.variances, self.layout.split(public), strict=False)
        return [model.describe_persistence(theta, _NORMAL) for model, theta in pairs]

    def is_kinked(self, theta: Floats) -> bool:
        pairs = zip(self.variances, self.layout.split(theta), strict=False)
        return any(model.is_kinked(own) for model, own in pairs)

    def forward(self, estimates: Values, past: Past, usual: Floats) -> Dynamics:
        return Separate(
            dict(zip(self.prefixes, self.variances, strict=True)), estimates, past, usual
        )

    def equations(self, estimates: Values) -> Iterator[str]:
        if self.target.moves:
            return self.target.equations(estimates, r"\rho")
        return correlations(estimates, self.cells.k)

    def link_terms(self) -> list[str]:
        return [slot.name for slot in self.declare_correlation().slots]

    def own_terms(self, position: int) -> str:
        stems = "|".join((*self.variances[position].size_terms, "gamma"))
        return rf"{re.escape(self.prefixes[position])}({stems})(\d*|_.+)"
