"""Failures, and the sentence that the user gets for each."""

import logging

from ingest import ReadError
from models.errors import ModelError


class StudyError(ValueError):
    """A request that cannot be met. The message names the cause and the next step."""


INPUT_ERRORS = (ReadError, ModelError, StudyError)


def explain(error: BaseException) -> str:
    """A sentence for any failure. Our own faults are logged, since their text may hold paths."""
    if isinstance(error, INPUT_ERRORS):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Choose a shorter period or fewer series."
    logging.error("Unexpected failure", exc_info=error)
    return (
        f"hydrovol met a fault of its own ({type(error).__name__}). Your work is safe. Try other "
        "settings, and report the details printed where hydrovol was started."
    )
