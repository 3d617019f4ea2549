"""One model, or the suggestion, fitted to many catchments, with a row for each."""

from studies.batch.rows import Plan
from studies.batch.running import run_batch

__all__ = ["Plan", "run_batch"]
