"""A cache of one file for each value, for a server with many workspaces or many machines.

diskcache suits neither: its SQLite log cannot be shared over a network, and it keeps three files
open for each thread in each workspace.
"""

import hashlib
import os
import pickle
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

# Progress is written ten times a second, and is too small to be worth making room for.
_SMALL_BYTES = 1024


class FileCache:
    """The part of diskcache.Cache that we use. Keys are tuples of strings and numbers."""

    def __init__(self, folder: Path, size_limit: int) -> None:
        self._folder, self._size_limit = folder, size_limit

    def __contains__(self, key: Any) -> bool:
        return self._path(key).exists()

    def get(self, key: Any, default: Any = None) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except FileNotFoundError:
            return default
        except (EOFError, pickle.UnpicklingError):
            self.delete(key)
            return default

    def set(self, key: Any, value: Any) -> None:
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        self._folder.mkdir(exist_ok=True)
        if len(content) > _SMALL_BYTES:
            self._shrink_to(self._size_limit - len(content))
        write_whole(self._path(key), content, durable=False)

    def delete(self, key: Any) -> None:
        self._path(key).unlink(missing_ok=True)

    def close(self) -> None:
        """Nothing is held open."""

    def _path(self, key: Any) -> Path:
        return self._folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.value"

    def _shrink_to(self, room: int) -> None:
        """Drops the oldest values."""
        values = []
        for path in self._folder.glob("*.value"):
            with suppress(FileNotFoundError):
                found = path.stat()
                values.append((found.st_mtime_ns, found.st_size, path))
        for _, size, path in sorted(values, reverse=True):
            room -= size
            if room < 0 and size > _SMALL_BYTES:
                path.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes, durable: bool = True) -> None:
    """A reader finds the old content or the new, whenever the writer fails or is killed."""
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        with draft.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        _replace(draft, path)
    except OSError:
        draft.unlink(missing_ok=True)
        raise


def _replace(draft: Path, path: Path) -> None:
    # Windows refuses to replace a file for as long as a reader has it open.
    for pause in (0.01, 0.05, 0.2, 1):
        try:
            draft.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(path)
