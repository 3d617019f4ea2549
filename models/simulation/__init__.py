"""Random series from any fit, through one interface."""

from models.simulation.process import Outlook, Paths, Process

__all__ = ["Outlook", "Paths", "Process"]
