"""Every family, and every model by its name."""

from models.carma.family import CarmaFamily
from models.errors import ModelError
from models.family import Family, ModelInfo
from models.garch.family import GarchFamily
from models.river.family import RiverFamily
from models.spec import Spec

FAMILIES: tuple[Family, ...] = (
    GarchFamily(),
    CarmaFamily(),
    RiverFamily(),
)
MODELS: dict[str, ModelInfo] = {
    name: info for family in FAMILIES for name, info in family.models().items()
}


def info_of(spec: Spec) -> ModelInfo:
    if spec.model not in MODELS:
        raise ModelError(f"There is no model “{spec.model}”. The models are: {', '.join(MODELS)}.")
    return MODELS[spec.model]


def family_of(spec: Spec) -> Family:
    return info_of(spec).family
