"""Random series from any fit, through one interface."""

import pandas as pd

from models.result import Fit
from models.simulation.contemporaneous import CarmaProcess
from models.simulation.given import simulate_at
from models.simulation.process import Outlook, Paths, Process
from models.simulation.recursive import RecursiveProcess

__all__ = ["Outlook", "Paths", "Process", "process_of", "simulate_at"]


def process_of(fit: Fit, frame: pd.DataFrame | None = None) -> Process:
    """`frame` is the data of the fit, and is needed only if the model has regressors."""
    return (CarmaProcess if fit.spec.model == "carma" else RecursiveProcess)(fit, frame)
