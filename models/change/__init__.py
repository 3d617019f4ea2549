"""Bayesian change points, and the comparison of a series before and after a date."""

from models.change.detection import KINDS, Change, Detection, Evidence, Segment, detect_changes
from models.change.refitting import Refit, refit_sides
from models.change.sides import CHOSEN_DATE_NOTE, Comparison, Side, compare_sides

__all__ = [
    "CHOSEN_DATE_NOTE",
    "KINDS",
    "Change",
    "Comparison",
    "Detection",
    "Evidence",
    "Refit",
    "Segment",
    "Side",
    "compare_sides",
    "detect_changes",
    "refit_sides",
]
