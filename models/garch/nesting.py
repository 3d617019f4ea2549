"""Whether one model is a special case of another, so that a likelihood-ratio test applies."""

from models.garch.catalogue import class_of
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.variance import VARIANCE_MODELS
from models.laws import LAWS
from models.mean.settings import means_nest
from models.spec import Spec


def nests(larger: Spec, smaller: Spec) -> bool:
    if not (_law_nests(larger.dist, smaller.dist) and _model_nests(larger, smaller)):
        return False
    if larger.definite and not (smaller.definite or _always_definite(smaller)):
        return False
    if not _target_nests(larger, smaller):
        return False
    pairs = [(larger.of(i), smaller.of(i)) for i in range(len(larger.series))]
    if class_of(larger).in_two_steps:
        # Two-step estimates maximise one likelihood only while their first steps are the same.
        return all(a.to_dict() | {"dist": ""} == b.to_dict() | {"dist": ""} for a, b in pairs)
    return means_nest(larger, smaller) and all(_variance_nests(*pair) for pair in pairs)


def _law_nests(larger: str | None, smaller: str) -> bool:
    return larger is not None and (larger == smaller or _law_nests(LAWS[larger].nests, smaller))


def _model_nests(larger: Spec, smaller: Spec) -> bool:
    return smaller.model in (larger.model, *class_of(larger).special_cases)


def _target_nests(larger: Spec, smaller: Spec) -> bool:
    moves = [bool(s.correlation_harmonics or s.correlation_regressors) for s in (larger, smaller)]
    # DCC's constant target is an average, which maximises no likelihood.
    if class_of(larger).in_two_steps and moves[0] != moves[1]:
        return False
    return larger.correlation_harmonics >= smaller.correlation_harmonics and set(
        larger.correlation_regressors
    ) >= set(smaller.correlation_regressors)


def _always_definite(spec: Spec) -> bool:
    return spec.model in COVARIANCE_MODELS and COVARIANCE_MODELS[spec.model].always_definite


def _variance_nests(larger: Spec, smaller: Spec) -> bool:
    if not _model_nests(larger, smaller):
        return False
    big, small = VARIANCE_MODELS[larger.model], VARIANCE_MODELS[smaller.model]
    return not small.clusters or (
        all(a >= b for a, b in zip(larger.order, smaller.order, strict=True))
        and big.is_asymmetric(larger) >= small.is_asymmetric(smaller)
        and big.fixed_power(larger) in (None, small.fixed_power(smaller))
        and larger.stationary <= smaller.stationary
        and ("seasons" not in small.settings or set(larger.seasons) >= set(smaller.seasons))
        and larger.presample == smaller.presample
    )
