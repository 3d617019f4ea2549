"""The log. On a server that others use, it holds none of their data."""

import logging
import os
import traceback
from typing import Any

# Passes the choice on to the jobs' processes.
_PRIVATE = "_HYDROVOL_PRIVATE_LOG"
_FORMAT = "%(asctime)s %(levelname)s %(message)s"


def set_up(private: bool = False) -> None:
    if private:
        os.environ[_PRIVATE] = "1"
    private = _PRIVATE in os.environ
    handler = logging.StreamHandler()
    handler.setFormatter(_Discreet(_FORMAT) if private else logging.Formatter(_FORMAT))
    logging.basicConfig(handlers=[handler])
    if private:
        # Warnings quote names and values.
        logging.captureWarnings(True)
        logging.getLogger("py.warnings").disabled = True
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


class _Discreet(logging.Formatter):
    """Says what kind of fault arose and where, but not its message, which may quote the data."""

    def formatException(self, failure: Any) -> str:
        kind, _, trace = failure
        return "".join(traceback.format_tb(trace)) + (kind.__name__ if kind else "")
