"""The class behind a Spec, whether it is a variance or a covariance model."""

from models.garch.covariance import COVARIANCE_MODELS
from models.garch.model import Model
from models.garch.variance import VARIANCE_MODELS
from models.garch.variance.base import VarianceModel
from models.spec import Spec


def classes() -> dict[str, type[Model]]:
    return {**VARIANCE_MODELS, **COVARIANCE_MODELS}


def class_of(spec: Spec) -> type[Model]:
    return classes()[spec.model]


def variances_of(spec: Spec) -> list[type[VarianceModel]]:
    """The variance models in use, each once. VECH and BEKK have none."""
    names = spec.each("variance") if "variance" in class_of(spec).settings else (spec.model,)
    return [VARIANCE_MODELS[name] for name in dict.fromkeys(names) if name in VARIANCE_MODELS]
