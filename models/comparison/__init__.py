"""Which of several fits of the same series is best, and whether the difference is real."""

from models.comparison.criteria import CRITERIA, Criterion, mean_criteria
from models.comparison.differences import ConfidenceSet, Difference, confidence_set, diebold_mariano
from models.comparison.predictive import one_step_band
from models.comparison.refitting import hold_out, likelihood_ratio
from models.comparison.scoring import LOSSES, Comparison, Scores, compare

__all__ = [
    "CRITERIA",
    "LOSSES",
    "Comparison",
    "ConfidenceSet",
    "Criterion",
    "Difference",
    "Scores",
    "compare",
    "confidence_set",
    "diebold_mariano",
    "hold_out",
    "likelihood_ratio",
    "mean_criteria",
    "one_step_band",
]
