"""Which pairs a screen fits, and with which model."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from models import Regressor, Spec
from models.fitting import checked
from models.registry import MODELS
from studies.advice.suggestions import made_for, suggest
from studies.failures import StudyError

MOST_PAIRS = 2000
PAIR_MODELS = [
    name for name, info in MODELS.items() if info.most_series != 1 and info.family.has_volatility
]
Pair = tuple[str, str]


@dataclass(frozen=True)
class Plan:
    """`given` holds fields of a Spec, among them the model and all the series.

    Each of `targets` is paired with every series that is no target; without targets, every pair is
    taken. With `suggested`, the fields that are not given are chosen from each pair's data.
    """

    given: Mapping[str, Any]
    targets: tuple[str, ...] = ()
    suggested: bool = False

    @classmethod
    def from_request(cls, request: Mapping[str, Any]) -> "Plan":
        return cls(request["spec"], tuple(request["targets"]), request["suggest"])

    @cached_property
    def spec(self) -> Spec:
        return Spec.from_dict(self.given)

    @property
    def others(self) -> tuple[str, ...]:
        return tuple(name for name in self.spec.series if name not in self.targets)

    @property
    def pairs(self) -> list[Pair]:
        if self.targets:
            return list(itertools.product(self.targets, self.others))
        return list(itertools.combinations(self.others, 2))

    def check(self, frame: pd.DataFrame) -> None:
        """Refuses at once what no pair could get past."""
        for name in (*self.targets, *self.spec.columns):
            if name not in frame:
                held = ", ".join(map(str, frame.columns))
                raise StudyError(f"There is no series “{name}”. The series are: {held}.")
        if self.spec.model not in PAIR_MODELS:
            raise StudyError(
                f"A screen needs one of the models {', '.join(PAIR_MODELS)}; "
                f"got “{self.spec.model}”."
            )
        if not self.pairs:
            wanted = "a series that is not a target" if self.targets else "at least two series"
            raise StudyError(f"There is no pair to screen. Choose {wanted}.")
        if len(self.pairs) > MOST_PAIRS:
            raise StudyError(
                f"That makes {len(self.pairs):,} pairs, and a screen takes at most "
                f"{MOST_PAIRS:,}. Choose fewer series, or a few targets."
            )
        checked(self.given_for(self.pairs[0]), frame)
        # DCC takes any number of series, so with it the terms of all can be checked together.
        checked(replace(self.spec, model="dcc"), frame)

    def given_for(self, pair: Pair) -> Spec:
        """The given settings, less those that name another series."""
        spec = self.spec

        def own(regressors: tuple[Regressor, ...]) -> tuple[Regressor, ...]:
            return tuple(one for one in regressors if one.of in (None, *pair))

        return replace(
            spec.reordered([spec.series.index(name) for name in pair]),
            regressors=own(spec.regressors),
            variance_regressors=own(spec.variance_regressors),
            omit=tuple(term for term in spec.omit if term.rpartition(".")[0] in ("", *pair)),
        )

    def spec_for(self, pair: Pair, frame: pd.DataFrame) -> Spec:
        spec = self.given_for(pair)
        if MODELS[spec.model].roles:
            # Where the values leave the roles open, a target is what responds.
            series = pair[::-1] if self.targets else pair
            own = made_for(frame, series, spec.model, spec.start, spec.end)
            return spec.reordered([pair.index(name) for name in (own.series if own else series)])
        if not self.suggested:
            return spec
        suggestion = suggest(frame, pair, spec.model, spec.start, spec.end).spec
        return replace(suggestion, **{field: getattr(spec, field) for field in self.given})
