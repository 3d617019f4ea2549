"""Every model by name, with what it can be fitted to."""

from dataclasses import dataclass

from models.garch.covariance import COVARIANCE_MODELS
from models.garch.variance import VARIANCE_MODELS
from models.laws import JOINT_LAWS, LAWS


@dataclass(frozen=True)
class ModelInfo:
    title: str
    summary: str
    laws: tuple[str, ...]
    fewest_series: int
    most_series: int | None


MODELS: dict[str, ModelInfo] = {
    **{
        name: ModelInfo(model.title, model.summary, tuple(LAWS), 1, 1)
        for name, model in VARIANCE_MODELS.items()
    },
    **{
        name: ModelInfo(model.title, model.summary, JOINT_LAWS, 2, model.most_series)
        for name, model in COVARIANCE_MODELS.items()
    },
    "carma": ModelInfo(
        "CARMA",
        "An ARMA model for each site, tied only by the correlation of same-step shocks.",
        ("normal",),
        1,
        None,
    ),
}
