"""Variance models of one series, by the name that a Spec gives them."""

from models.garch.variance.base import VarianceModel
from models.garch.variance.constant import Constant
from models.garch.variance.egarch import ExponentialGarch
from models.garch.variance.figarch import FractionalGarch
from models.garch.variance.garch import Garch, ThresholdGarch
from models.garch.variance.periodic import PeriodicGarch
from models.garch.variance.pgarch import PowerGarch

VARIANCE_MODELS: dict[str, type[VarianceModel]] = {
    "constant": Constant,
    "garch": Garch,
    "tgarch": ThresholdGarch,
    "egarch": ExponentialGarch,
    "pgarch": PowerGarch,
    "figarch": FractionalGarch,
    "periodic": PeriodicGarch,
}
