"""Covariance models of several series, by the name that a Spec gives them."""

from models.covariance.base import CovarianceModel
from models.covariance.bekk import Bekk, DiagonalBekk
from models.covariance.ccc import Ccc
from models.covariance.dcc import AsymmetricDcc, Dcc
from models.covariance.vech import DiagonalVech, Vech

COVARIANCE_MODELS: dict[str, type[CovarianceModel]] = {
    "ccc": Ccc,
    "dcc": Dcc,
    "adcc": AsymmetricDcc,
    "dvech": DiagonalVech,
    "dbekk": DiagonalBekk,
    "bekk": Bekk,
    "vech": Vech,
}
