"""Random series from any fit, through one interface."""

import pandas as pd

from models.carma.process import CarmaProcess
from models.garch.simulation.given import simulate_at
from models.garch.simulation.process import RecursiveProcess
from models.result import Fit
from models.simulation.process import Outlook, Paths, Process

__all__ = ["Outlook", "Paths", "Process", "process_of", "simulate_at"]


def process_of(fit: Fit, frame: pd.DataFrame | None = None) -> Process:
    """`frame` is the data of the fit, and is needed only if the model has regressors."""
    return (CarmaProcess if fit.spec.model == "carma" else RecursiveProcess)(fit, frame)
