"""A Spec in the words that a paper would use."""

from models.registry import family_of
from models.spec import Spec


def model_name(spec: Spec) -> str:
    """Short enough for a legend: "ARMA(2,1)-EGARCH(1,1), t" or "DCC-GARCH(1,1)"."""
    return family_of(spec).model_name(spec)


def describe(spec: Spec) -> str:
    """The model in a sentence."""
    return family_of(spec).describe(spec)
