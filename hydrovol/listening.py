"""The HTTP server: waitress, on a port of its own, and able to answer when the disk is full."""

import errno
import io
import socket
from contextlib import suppress
from typing import Any

import waitress
from waitress.adjustments import Adjustments
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer

from ingest import MAX_BYTES
from studies.failures import StudyError


def listen(application: Any, host: str, port: int, prefix: str) -> Any:
    dispatchers: dict[int, Any] = {}
    server = waitress.create_server(
        application,
        dispatchers,
        sockets=_bind(host, port),
        # Taken off any path that has it, so a proxy may pass it on or not.
        url_prefix=prefix,
        threads=16,
        # A browser holds up to six connections open.
        connection_limit=500,
        asyncore_use_poll=True,
        max_request_body_size=2 * MAX_BYTES,
        # Answers stay in memory, so that a project can be saved from a full disk.
        outbuf_overflow=2**31,
    )
    for one in dispatchers.values():
        if isinstance(one, BaseWSGIServer):
            one.channel_class = _Channel
    return server


def _bind(host: str, port: int) -> list[socket.socket]:
    """waitress would set SO_REUSEADDR, with which Windows lets two servers take one port."""
    try:
        places: Any = Adjustments(host=host, port=port).listen
        return [socket.create_server(address, family=family) for family, *_, address in places]
    except ValueError as error:
        raise StudyError(f"“{host}” is no address of this computer. See --host.") from error
    except OSError as error:
        taken = error.errno == errno.EADDRINUSE
        reason = "it is in use, perhaps by hydrovol itself" if taken else error.strerror
        raise StudyError(f"Cannot use port {port}: {reason}. Give another with --port.") from error


class _Unreceived(io.RawIOBase):
    def __init__(self, reason: str | None) -> None:
        self._reason = reason

    def readinto(self, _: Any) -> int:
        raise StudyError(
            f"Could not save the upload to the temporary folder: {self._reason}. Earlier work is "
            "intact. Free some disk space, then try again."
        )


class _Body(OverflowableBuffer):
    """A large request goes to a temporary file. If that fails, waitress would hang up on it."""

    _failed: _Unreceived | None = None

    def append(self, s: bytes) -> None:
        try:
            if not self._failed:
                super().append(s)
        except OSError as error:
            self._failed = _Unreceived(error.strerror)
            self.close()

    def getfile(self) -> Any:
        return self._failed or super().getfile()

    def close(self) -> None:
        with suppress(OSError):
            super().close()


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Body(self.adj.inbuf_overflow)


class _Channel(HTTPChannel):
    parser_class = _Parser
