"""What a family of models provides. Code outside a family's folder knows it only through this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.estimation.objective import Objective
from models.result import Fit
from models.series.sample import Sample
from models.series.traits import Traits
from models.simulation import Process
from models.spec import Spec

Progress = Callable[[float, str], None]
Offer = Literal["correlation band", "impulse response", "spillover"]


def silent(fraction: float, text: str) -> None:
    """The Progress of a caller who wants none."""


@dataclass(frozen=True)
class ModelInfo:
    """What is known of a model from its name alone."""

    family: "Family"
    title: str
    summary: str
    estimated: str  # completes "It was estimated ..."
    alias: str = ""  # another name that it goes by
    laws: tuple[str, ...] = ("normal",)
    fewest_series: int = 1
    most_series: int | None = None
    offers: tuple[Offer, ...] = ()
    ranking_note: str = ""  # why its likelihood does not rank fairly against other models'
    has_density: bool = True  # without one, it has no log score, AIC or BIC to rank by
    penalised: bool = False  # its many coefficients mean little one by one, and are not tested
    can_explode: bool = False  # unless the fit is `stationary`
    pairs_at_a_lag: bool = False  # whether a suggestion may delay one of two series
    roles: tuple[str, ...] = ()  # what its series must be, in their order; fewer are the last


class Family(ABC):
    """A family whose one-step law is not a mean plus a multiple of one fixed law returns a
    subclass of Fit, and overrides what `Fit` and `Process` say about that law."""

    name: str  # that of its folder, and of its files under studies and components
    has_volatility = False  # whether its variance is a path to model and to study

    @abstractmethod
    def models(self) -> dict[str, ModelInfo]: ...

    @abstractmethod
    def settings(self, spec: Spec) -> set[str]:
        """The fields of the Spec that bear on this model, beside its series and period."""

    @abstractmethod
    def check(self, spec: Spec) -> None:
        """Raise ModelError unless the model exists. What ModelInfo says is already checked."""

    @abstractmethod
    def fit(self, frame: pd.DataFrame, spec: Spec, progress: Progress) -> Fit: ...

    @abstractmethod
    def run_on(self, fit: Fit, frame: pd.DataFrame) -> Fit:
        """The same parameters and constants, to the end of the frame."""

    @abstractmethod
    def process(self, fit: Fit, frame: pd.DataFrame | None) -> Process: ...

    @abstractmethod
    def objectives(self, fit: Fit, frame: pd.DataFrame) -> Iterator[tuple[Objective, Floats]]:
        """Each likelihood that the search climbs, with the fit's place on it."""

    @abstractmethod
    def nests(self, larger: Spec, smaller: Spec) -> bool:
        """Whether fixing some parameters of one gives the other. They differ, are both of this
        family, and model the same values."""

    @abstractmethod
    def model_name(self, spec: Spec) -> str:
        """Short enough for a legend."""

    @abstractmethod
    def describe(self, spec: Spec) -> str:
        """Completes "The model is ...", with the full stop."""

    @abstractmethod
    def equations(self, fit: Fit) -> tuple[list[str], str]:
        """Lines of LaTeX with the estimates in place, and a sentence on their symbols."""

    @abstractmethod
    def warm_up(self) -> list[Spec]:
        """Models whose fits and forecasts run every compiled loop: of the daily series "a", "b"
        and "c", or of "rain" and "flow", which are never negative."""

    # The rest have defaults, which suit a family that has no such thing.

    def rehearse(self, frame: pd.DataFrame) -> None:
        """Runs, on those series, the loops that follow a fit's search, without the search. A first
        fit that is compiling its search on another core then finds them ready."""
        return

    def made_for(self, sample: Sample, model: str | None) -> tuple[Spec, str] | None:
        """Its model made for these very series, in the order of its `roles`, and why; None leaves
        them to the general suggestion. `model` is one of its own, if the user has chosen."""
        return None

    def tailor(self, spec: Spec, traits: Sequence[Traits]) -> tuple[Spec, list[str]]:
        """The last word on a suggested model, with a sentence for each change."""
        return spec, []

    def method_notes(self, spec: Spec) -> list[str]:
        """Sentences on the variants chosen, for a methods paragraph."""
        return []

    def parameter_notes(self, spec: Spec) -> tuple[str, str]:
        """What to add under the table of parameters, and under that of persistence."""
        return "", ""

    def remedies(self, spec: Spec) -> dict[str, str]:
        """What to try when a check of the residuals fails, by its claim, in place of the usual."""
        return {}

    def size_caution(self, spec: Spec) -> str:
        """What to say before a fit with very many parameters."""
        return ""

    def moving_paths(self, spec: Spec) -> list[tuple[str, ...]]:
        """The series whose variance, and then the pairs whose correlation, is a path to study."""
        return []

    def driving(self, spec: Spec) -> tuple[str, ...]:
        """The series that drive the rest and are not driven back, so that they can be given."""
        return ()

    def link_terms(self, spec: Spec) -> list[str]:
        """The few parameters that shape the link between two series."""
        return []

    def with_clustering(self, spec: Spec) -> Spec | None:
        """The nearest model whose variance answers to shocks; None if the family has none."""
        return None

    def without_clustering(self, spec: Spec) -> Spec | None:
        """The same model less its clustering; None if it has none."""
        return None

    def other_forms(self, spec: Spec) -> list[Spec]:
        """Rival forms of the covariance, for a verification by simulation."""
        return []

    def refit(
        self, frame: pd.DataFrame, spec: Spec, starts: Sequence[Mapping[str, float]]
    ) -> Fit | None:
        """A quick fit from known estimates; None where the full search is needed."""
        return None

    def aligned(self, fit: Fit, like: Fit) -> list[float]:
        """The estimates. Where one model has several spellings, that nearest to `like`."""
        return list(fit.estimates.values())

    def at_parameters(self, frame: pd.DataFrame, spec: Spec, values: Mapping[str, float]) -> Fit:
        raise ModelError(f"{self.models()[spec.model].title} cannot be run at given parameters.")

    def covariance_draws(
        self, fit: Fit, frame: pd.DataFrame, generator: np.random.Generator
    ) -> Iterator[Floats | None]:
        """For a "correlation band": endless paths (steps, k, k) that end with the fit, under
        parameters drawn around the estimates. None stands for a draw that gives no path."""
        raise NotImplementedError

    def spillover_terms(self, spec: Spec, source: int, target: int) -> tuple[list[str], list[str]]:
        """For "spillover": what carries one series' shocks, and its variance, into another's."""
        raise NotImplementedError
