"""What a variance model and a covariance model alike say of themselves."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from models.estimation.layout import Constraint, Slot
from models.series.traits import Traits
from models.spec import Spec


class Model(ABC):
    title: str
    summary: str
    alias = ""
    # The fields of a Spec that bear on it, beside those of the mean and the law.
    settings: tuple[str, ...] = ("order", "presample", "stationary")
    # The models that fixing some of its parameters gives.
    special_cases: tuple[str, ...] = ()
    # The settings of a small fit that runs its compiled loops; None if another model's does.
    warm_up: ClassVar[Mapping[str, Any] | None] = {}
    can_explode = True
    in_two_steps = False

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.p, self.q = spec.order
        self.slots: list[Slot] = []
        self.constraints: list[Constraint] = []
        self.declare()

    @abstractmethod
    def declare(self) -> None:
        """Fill `slots` and `constraints`."""

    @classmethod
    def label(cls, spec: Spec) -> str:
        """Its name with its order: "EGARCH(1,1)"."""
        p, q = spec.order
        return f"{cls.title}({p},{q})" if "order" in cls.settings else cls.title

    @classmethod
    def tailor(cls, spec: Spec, traits: Sequence[Traits]) -> tuple[Spec, list[str]]:
        """The last word on a suggestion of this model, with a sentence for each change."""
        return spec, []
