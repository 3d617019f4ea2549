"""Volatility models for hydroclimatic series. What `__all__` names is the public interface."""

from models.diagnostics import bds
from models.errors import ModelError
from models.fitting import fit
from models.result import Fit
from models.spec import Regressor, Spec

__all__ = ["Fit", "ModelError", "Regressor", "Spec", "bds", "fit"]
