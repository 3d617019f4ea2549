"""What a variance model of one series provides."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.errors import ModelError
from models.estimation.layout import BELOW_ONE, Constraint, Values
from models.garch.model import Model
from models.garch.variance.forward import Forward, History
from models.laws import LAWS
from models.mean.mean_and_season import Record
from models.result import Fit, FitWarning, Persistence
from models.spec import Spec
from models.writing.equations import SeriesSymbols

# Keeps an explosive variance finite through a long gap.
VARIANCE_CEILING = 1e30
MOST_LAGS = 20
SHORT_RECORD = 1000

# The variance of each step, and the map from a gradient along it to gradients along the model's
# parameters, the shocks, and the law's parameters.
Path = tuple[Floats, Callable[[Floats], tuple[Floats, Floats, Floats]]]

# (alpha, beta) to start from, in families that lead to different optima: brief, middling and long
# memory. The best of each family is run.
START_FAMILIES = (
    ((0.1, 0.0), (0.4, 0.1), (0.85, 0.1)),
    ((0.1, 0.8), (0.25, 0.55), (0.5, 0.45)),
    ((0.01, 0.985), (0.04, 0.945)),
)


class VarianceModel(Model):
    """A recursion for h_t. `theta` is its own parameters, and `shape` is the law's."""

    special_cases: tuple[str, ...] = ("constant",)
    clusters = True
    linear_gammas = True
    # The stems of the terms for the size of a shock.
    size_terms: tuple[str, ...] = ("alpha",)
    # Whether a positive gamma makes a rise count for more than a fall.
    gamma_favours_rises = False
    # What has the persistence and the half-life, where that is not the variance.
    memory_scale = ""
    writes_lag_operator = False
    slow_to_fit = False
    # Whether, on a long record, a peak that all its starts reach needs no nested model as a start.
    trusts_one_peak = False
    # Where `restricted` keeps it, in words.
    region = ""

    def __init__(self, spec: Spec) -> None:
        self.law = LAWS[spec.dist]
        super().__init__(spec)

    @abstractmethod
    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path: ...

    @abstractmethod
    def start(self, alpha: float, beta: float) -> Values:
        """A start for shocks of unit variance that behaves like this GARCH(1,1)."""

    @abstractmethod
    def rescale(self, theta: Floats, factor: float) -> Floats:
        """The same model for shocks `factor` times as large."""

    @abstractmethod
    def persistence(self, theta: Floats, shape: Floats) -> float: ...

    @abstractmethod
    def news_impact(
        self, theta: Floats, shape: Floats, shocks: Floats, usual: float, spread: float
    ) -> Floats:
        """The next variance after each of `shocks`, when the past is at the `usual` variance.

        `spread` is the root mean square of the record's shocks.
        """

    @abstractmethod
    def forward(self, theta: Floats, shape: Floats, history: History) -> Forward:
        """The recursion on drawn noise."""

    @abstractmethod
    def equation(self, symbols: SeriesSymbols) -> str: ...

    def run_with_log(
        self, theta: Floats, shocks: Floats, record: Record, shape: Floats
    ) -> tuple[Path, Floats]:
        """The path and the log of its variance, which costs as much again unless it is at hand."""
        path = self.run(theta, shocks, record, shape)
        return path, np.log(path[0])

    def shock_response(self, theta: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """A shock's effect k steps on, as r[k] = news[k] + sum memory[i] r[k - 1 - i]."""
        return np.ones(1), np.array([self.persistence(theta, shape)])

    @classmethod
    def is_asymmetric(cls, spec: Spec) -> bool:
        return "asymmetric" in cls.settings and spec.asymmetric

    @classmethod
    def fixed_power(cls, spec: Spec) -> float | None:
        """The power of the standard deviation that has the memory; None if it is estimated."""
        return spec.delta if "delta" in cls.settings else 2.0

    @classmethod
    def can_restrict(cls, spec: Spec) -> bool:
        """Whether `restricted` would narrow the search."""
        return "restricted" in cls.settings

    @classmethod
    def flaw(cls, fit: Fit) -> str:
        """Why a converged fit is still no estimate, so that the restricted one takes its place."""
        return ""

    @classmethod
    def why_not_converged(cls, fit: Fit) -> str:
        """A cause peculiar to this model, and its remedy, if the fit shows it."""
        return ""

    @classmethod
    def method_notes(cls, spec: Spec) -> list[str]:
        """For a methods paragraph, where the name alone is ambiguous."""
        return []

    @classmethod
    def findings(cls, fit: Fit) -> Iterator[str]:
        """What a fit of one series that clusters shows, and that only this model can."""
        return iter(())

    def check(self, record: Record) -> None:
        """Raises if this model cannot be fitted to the record."""
        return

    @classmethod
    def warnings(cls, fit: Fit) -> list[FitWarning]:
        return []

    def long_run(self, theta: Floats, shape: Floats) -> float | None:
        """The unconditional variance, where it exists and has a closed form."""
        return None

    def describe_persistence(self, theta: Floats, shape: Floats) -> Persistence:
        value, level = self.persistence(theta, shape), self.long_run(theta, shape)
        return Persistence("variance", self.spec.series, value, level)

    def start_families(self) -> list[list[Values]]:
        families = START_FAMILIES if self.q else (((0.1, 0.0), (0.4, 0.0), (0.9, 0.0)),)
        return [[self.start(*pair) for pair in family] for family in families]

    def nested(self) -> list[Spec]:
        """The next smaller models, whose estimates are starts for this one."""
        constant = [replace(self.spec, model="constant")] * (self.p == 1 and self.q <= 1)
        return [*lower_orders(self.spec), *constant]

    def adopt(self, smaller: Spec, values: Values) -> Values:
        """The estimates of a nested model, as this model's parameters."""
        return values

    def variations(self, adopted: Values) -> list[Values]:
        """Other starts near a lower order's estimates, for the optima that a further lag opens."""
        starts = []
        if self.p > 1 and self.q and f"alpha{self.p}" not in adopted:
            # A fast and a slow response: a later alpha cancels most of the first, and beta is high.
            slow = {name: 0.0 for name in adopted if name.startswith("beta")} | {"beta1": 0.9}
            for stem in ("alpha", "gamma") if self.linear_gammas else ("alpha",):
                slow[f"{stem}2"] = -0.75 * adopted.get(f"{stem}1", 0.0)
            if not self.linear_gammas:
                slow["gamma2"] = adopted.get("gamma1", 0.0)
            left = max(1 - adopted["beta1"], 0.1)
            starts.append({**adopted, **slow, "omega": adopted["omega"] * 0.1 / left})
        if self.q > 1 and f"beta{self.q}" not in adopted:
            beta = adopted["beta1"]
            starts.append({**adopted, "beta1": 0.2 * beta, f"beta{self.q}": 0.75 * beta})
        return starts

    def is_kinked(self, theta: Floats) -> bool:
        return False


def lower_orders(spec: Spec) -> list[Spec]:
    p, q = spec.order
    orders = [(p - 1, q)] * (p > 1) + [(p, q - 1)] * (q > 0)
    return [replace(spec, order=order) for order in orders]


def check_order(spec: Spec) -> None:
    p, q = spec.order
    if not (1 <= p <= MOST_LAGS and q <= MOST_LAGS):
        raise ModelError(
            f"The order P,Q counts alphas and betas: P runs from 1 to {MOST_LAGS} and Q from 0 "
            f"to {MOST_LAGS}; got {p},{q}. For no alpha, use the constant model."
        )


def check_first_order(spec: Spec, title: str) -> None:
    if spec.order not in ((1, 1), (1, 0)):
        raise ModelError(
            f"{title} takes the order 1,1 or 1,0; got {spec.order[0]},{spec.order[1]}."
        )


def sum_below_one(positions: range | tuple[int, ...]) -> Constraint:
    return Constraint(
        tuple(positions), lambda values: np.array([BELOW_ONE - values.sum()]), (positions[-1],)
    )


def along_shape(
    moments: Callable[[Floats], tuple[float, ...]], shape: Floats, along_moments: Floats
) -> Floats:
    """A gradient along a law's moments, carried to its parameters by central differences."""
    gradient = np.zeros(len(shape))
    if len(shape) and along_moments.any():
        for i, shift in enumerate(1e-6 * np.eye(len(shape))):
            change = np.subtract(moments(shape + shift), moments(shape - shift))
            gradient[i] = change @ along_moments / 2e-6
    return gradient
