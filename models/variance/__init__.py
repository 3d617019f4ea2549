"""Variance models of one series, by the name that a Spec gives them."""

from models.variance.base import VarianceModel
from models.variance.constant import Constant
from models.variance.egarch import ExponentialGarch
from models.variance.garch import Garch, ThresholdGarch
from models.variance.pgarch import PowerGarch

VARIANCE_MODELS: dict[str, type[VarianceModel]] = {
    "constant": Constant,
    "garch": Garch,
    "tgarch": ThresholdGarch,
    "egarch": ExponentialGarch,
    "pgarch": PowerGarch,
}
