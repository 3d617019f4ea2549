"""Failures, and the sentence that the user gets for each."""

import errno
import logging

from ingest import ReadError
from models.errors import ModelError


class StudyError(ValueError):
    """A request that cannot be met. The message names the cause and the next step."""


INPUT_ERRORS = (ReadError, ModelError, StudyError)
_WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


def unsaved(reason: str | None) -> str:
    return (
        f"Could not save to the data folder: {reason}. Earlier work is intact. "
        "Check the folder's free space and permissions, then try again."
    )


def explain(error: BaseException) -> str:
    """A sentence for any failure. Our own faults are logged, since their text may hold paths."""
    if isinstance(error, INPUT_ERRORS):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Choose a shorter period or fewer series."
    if isinstance(error, OSError) and error.errno in _WRITE_FAILURES:
        return unsaved(error.strerror)
    logging.error("Unexpected failure", exc_info=error)
    return (
        f"hydrovol met a fault of its own ({type(error).__name__}). Your work is safe. Try other "
        "settings, and report the details printed where hydrovol was started."
    )
