"""Covariance models of several series, by the name that a Spec gives them."""

from models.garch.covariance.base import CovarianceModel
from models.garch.covariance.bekk import Bekk, DiagonalBekk
from models.garch.covariance.ccc import Ccc
from models.garch.covariance.dcc import AsymmetricDcc, Dcc
from models.garch.covariance.vech import DiagonalVech, Vech

COVARIANCE_MODELS: dict[str, type[CovarianceModel]] = {
    "ccc": Ccc,
    "dcc": Dcc,
    "adcc": AsymmetricDcc,
    "dvech": DiagonalVech,
    "dbekk": DiagonalBekk,
    "bekk": Bekk,
    "vech": Vech,
}
