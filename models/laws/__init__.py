"""Laws of the standardised shocks, by the name that a Spec gives them."""

from models.laws.base import Law
from models.laws.skewed import SkewedStudent
from models.laws.symmetric import Ged, Normal, Student

LAWS: dict[str, Law] = {"normal": Normal(), "t": Student(), "skewt": SkewedStudent(), "ged": Ged()}
JOINT_LAWS = ("normal", "t")
