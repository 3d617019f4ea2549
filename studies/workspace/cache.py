"""The cache, which holds only what can be made again. Whatever it cannot load is absent.

It is plain files, with no state beside them. A database would not outlive the deletion of its
folder, and could not be shared over a network.
"""

import hashlib
import os
import pickle
import re
import shutil
import time
import uuid
import zlib
from collections.abc import Callable, Iterable, MutableSet
from contextlib import suppress
from pathlib import Path
from typing import Any

# Progress is written ten times a second, and is too small to be worth making room for.
_SMALL_BYTES = 1024
# A code's folder, and what stood loose before each had one. Anything else is somebody's own.
_CACHE_NAMES = re.compile(r"[0-9a-f]{20}|[0-9a-f]{2}|[0-9a-f]{32}\.value|cache\.db(-wal|-shm)?")
_CHECK_BYTES = 4

Key = tuple[Any, ...]


class Cache:
    """A key is `(what, subject, ...)`, of strings and numbers: the subject is an analysis's key or
    an original file. A value is anything that pickles but None.

    The limit holds for all the folders that `sharers` gives.
    """

    def __init__(
        self, folder: Path, size_limit: int, sharers: Callable[[], Iterable[Path]] | None = None
    ) -> None:
        self.folder, self._size_limit = folder, size_limit
        self._sharers = sharers or (lambda: [folder])
        self._loadable: MutableSet[Key] = set()

    def __contains__(self, key: Key) -> bool:
        """Loads a value only the first time, since pages ask this of every saved analysis."""
        return self._path(key).exists() and (key in self._loadable or self.get(key) is not None)

    def get(self, key: Key, default: Any = None) -> Any:
        self._loadable.discard(key)
        try:
            stored = memoryview(self._path(key).read_bytes())
            if stored[:_CHECK_BYTES] != _check(stored[_CHECK_BYTES:]):
                return default
            value = pickle.loads(stored[_CHECK_BYTES:])
        except MemoryError:
            raise
        except Exception:
            # Unpickling a class that is gone can raise anything.
            return default
        self._loadable.add(key)
        return value

    def set(self, key: Key, value: Any) -> None:
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        # Not `parents`, with which a late job would bring back a deleted workspace.
        for folder in (self.folder.parent, self.folder):
            folder.mkdir(exist_ok=True)
        if len(content) > _SMALL_BYTES:
            self._shrink_to(self._size_limit - len(content))
        write_whole(self._path(key), _check(content) + content, durable=False)

    def delete(self, key: Key) -> None:
        _drop(self._path(key))

    def keep_only(self, subjects: Iterable[str]) -> None:
        kept = {_short((subject,)) for subject in subjects}
        for path in list(self.folder.glob("*.value")):
            if path.name.partition("-")[0] not in kept:
                _drop(path)

    def _path(self, key: Key) -> Path:
        return self.folder / f"{_short(key[1:2])}-{_short(key)}.value"

    def _shrink_to(self, room: int) -> None:
        """Drops the oldest values."""
        values = []
        for path in (one for folder in self._sharers() for one in folder.glob("*.value")):
            with suppress(FileNotFoundError):
                found = path.stat()
                values.append((found.st_mtime_ns, found.st_size, path))
        for _, size, path in sorted(values, reverse=True):
            room -= size
            if room < 0 and size > _SMALL_BYTES:
                _drop(path)


def _short(key: Key) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:20]


def _check(content: bytes | memoryview) -> bytes:
    """A changed byte within an array would unpickle without complaint."""
    return zlib.crc32(content).to_bytes(_CHECK_BYTES)


def _drop(path: Path) -> None:
    # Windows keeps a file that a reader has open.
    with suppress(FileNotFoundError, PermissionError):
        path.unlink()


def drop_other_caches(folder: Path) -> None:
    """Deletes the caches beside this one, which other code filled."""
    for other in list(folder.parent.glob("*")):
        if other != folder and _CACHE_NAMES.fullmatch(other.name):
            with suppress(OSError):
                shutil.rmtree(other) if other.is_dir() else other.unlink()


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
