"""The cache, which holds only what can be made again. Whatever it cannot load is absent.

One user gets diskcache. That suits neither a shared server nor a cluster: its SQLite log cannot be
shared over a network, and it keeps three files open for each thread in each workspace.
"""

import hashlib
import os
import pickle
import re
import shutil
import sqlite3
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, MutableSet
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache

# Progress is written ten times a second, and is too small to be worth making room for.
_SMALL_BYTES = 1024
# A code's folder, and what stood loose before each had one. Anything else is somebody's own.
_CACHE_NAMES = re.compile(r"[0-9a-f]{20}|[0-9a-f]{2}|[0-9a-f]{32}\.value|cache\.db(-wal|-shm)?")


class Cache(ABC):
    """Keys are tuples of strings and numbers. A value is anything that pickles but None."""

    def __init__(self) -> None:
        self._loadable: MutableSet[Any] = set()

    def __contains__(self, key: Any) -> bool:
        """Loads a value only the first time, since pages ask this of every saved analysis."""
        return self._holds(key) and (key in self._loadable or self.get(key) is not None)

    def get(self, key: Any, default: Any = None) -> Any:
        try:
            value = self._load(key)
        except MemoryError:
            raise
        except Exception:
            # Unpickling damaged bytes, or a class that is gone, can raise anything.
            value = None
            with suppress(OSError, sqlite3.Error):
                self.delete(key)
        if value is None:
            self._loadable.discard(key)
            return default
        self._loadable.add(key)
        return value

    @abstractmethod
    def set(self, key: Any, value: Any) -> None: ...

    @abstractmethod
    def delete(self, key: Any) -> None: ...

    @abstractmethod
    def clear(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _holds(self, key: Any) -> bool: ...

    @abstractmethod
    def _load(self, key: Any) -> Any:
        """The value, or None if there is none."""


class DatabaseCache(Cache):
    def __init__(self, folder: Path, size_limit: int) -> None:
        super().__init__()
        try:
            self.database = diskcache.Cache(folder, size_limit=size_limit)
        except sqlite3.DatabaseError:
            shutil.rmtree(folder)
            self.database = diskcache.Cache(folder, size_limit=size_limit)

    def set(self, key: Any, value: Any) -> None:
        self.database.set(key, value)

    def delete(self, key: Any) -> None:
        self.database.delete(key)

    def clear(self) -> None:
        # Keys that are no tuples are Dash's.
        for key in [key for key in self.database if isinstance(key, tuple)]:
            self.database.delete(key)

    def close(self) -> None:
        self.database.close()

    def _holds(self, key: Any) -> bool:
        return key in self.database

    def _load(self, key: Any) -> Any:
        return self.database.get(key)


class FileCache(Cache):
    """One file for each value. The limit holds for all the folders that `sharers` gives."""

    def __init__(
        self, folder: Path, size_limit: int, sharers: Callable[[], Iterable[Path]] | None = None
    ) -> None:
        super().__init__()
        self._folder, self._size_limit = folder, size_limit
        self._sharers = sharers or (lambda: [folder])

    def set(self, key: Any, value: Any) -> None:
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        # Not `parents`, with which a late job would bring back a deleted workspace.
        for folder in (self._folder.parent, self._folder):
            folder.mkdir(exist_ok=True)
        if len(content) > _SMALL_BYTES:
            self._shrink_to(self._size_limit - len(content))
        write_whole(self._path(key), content, durable=False)

    def delete(self, key: Any) -> None:
        self._path(key).unlink(missing_ok=True)

    def clear(self) -> None:
        for path in self._folder.glob("*.value"):
            path.unlink(missing_ok=True)

    def close(self) -> None:
        """Nothing is held open."""

    def _holds(self, key: Any) -> bool:
        return self._path(key).exists()

    def _load(self, key: Any) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except FileNotFoundError:
            return None

    def _path(self, key: Any) -> Path:
        return self._folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.value"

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
                path.unlink(missing_ok=True)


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
