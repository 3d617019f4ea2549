"""Which records the family is suggested for, and which series is then the rain."""

from dataclasses import replace

import numpy as np

from models.errors import ModelError
from models.river import suitability
from models.series.behaviour import Role, behaves_as
from models.series.sample import Sample
from models.series.timeaxis import Step
from models.spec import Spec

_RAIN, _FLOW, _BOTH = ("rain",), ("flow",), ("rain", "flow")
# Where it beat GARCH on held-out steps (docs/reference/validation.md), and its fewest steps.
_SUITS: dict[Step, tuple[int, tuple[tuple[str, ...], ...]]] = {
    "hour": (2000, (_RAIN, _FLOW, _BOTH)),
    "day": (360, (_RAIN, _FLOW, _BOTH)),
    "week": (260, (_FLOW, _BOTH)),
    "month": (120, (_BOTH,)),
}
_HABITS = {"rain": "behaves as rain does", "flow": "rises and recedes as a river does"}


def made_for(sample: Sample, model: str | None) -> tuple[Spec, str] | None:
    found = behaves_as(sample.values, sample.step, sample.spec.series)
    order = [1, 0] if suitability.swapped(found) else list(range(len(found)))
    spec, found = sample.spec.reordered(order), tuple(found[i] for i in order)
    if model is None and not _suits(sample, found):
        return None
    spec = replace(spec, model=model or ("rain" if found == _RAIN else "river"))
    taken = [role for role, has in zip(_BOTH, suitability.roles(spec), strict=True) if has]
    # Too many series are refused later, by the check of the Spec.
    findings = map(_finding, spec.series, taken, found)
    return spec, f"{', and '.join(findings)}. The model settles its own scale, season and law."


def _suits(sample: Sample, found: tuple[Role | None, ...]) -> bool:
    fewest, kinds = _SUITS.get(sample.step, (0, ()))
    if found not in kinds or np.isfinite(sample.values).all(axis=1).sum() < fewest:
        return False
    try:
        suitability.check(sample, sample.mean_columns[0].values.T)
    except ModelError:
        return False
    return True


def _finding(name: str, taken: str, found: Role | None) -> str:
    if found == taken:
        return f"{name} {_HABITS[taken]}"
    return f"{name} is taken as {taken}, though its values do not clearly behave so"
