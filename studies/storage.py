"""A data folder: plain versioned files for the user's work, and a cache for all else."""

import hashlib
import json
import os
import shutil
import sqlite3
import time
import uuid
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import diskcache
from filelock import FileLock

from studies.errors import StudyError

FORMAT = 1
CACHE_BYTES = 2 * 1024**3
# Part of every cache key: another release may compute, or pickle, differently.
RELEASE = version("hydrovol")


def digest(value: Any) -> str:
    """A short name for anything that JSON can hold; equal values get equal names."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


class Store:
    """Readers need no lock, as files are replaced whole. Hold `lock` to read, change and write."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder).expanduser().resolve()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StudyError(
                f"Cannot use {folder} as the data folder: {error.strerror}. Choose another."
            ) from error
        self.lock = FileLock(self.folder / "lock")

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self.folder,)

    @cached_property
    def cache(self) -> diskcache.Cache:
        folder = self.folder / "cache"
        try:
            return diskcache.Cache(folder, size_limit=CACHE_BYTES)
        except sqlite3.DatabaseError:
            shutil.rmtree(folder)
            return diskcache.Cache(folder, size_limit=CACHE_BYTES)

    def read(self, name: str) -> dict[str, Any] | None:
        try:
            record = json.loads((self.folder / name).read_bytes())
            newer = record.pop("version") > FORMAT
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise StudyError(
                f"{name} in the data folder is damaged. Restore it from a backup, or move it away."
            ) from error
        if newer:
            raise StudyError(f"{name} was saved by a newer hydrovol. Upgrade to open it.")
        return record

    def write(self, name: str, record: dict[str, Any]) -> None:
        text = json.dumps({"version": FORMAT, **record}, indent=1, allow_nan=False)
        self.write_bytes(name, text.encode())

    def write_bytes(self, name: str, content: bytes) -> None:
        path = self.folder / name
        draft = path.with_name(f".{uuid.uuid4().hex}.draft")
        try:
            path.parent.mkdir(exist_ok=True)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            _replace(draft, path)
        except OSError as error:
            draft.unlink(missing_ok=True)
            raise StudyError(
                f"Could not save to the data folder: {error.strerror}. Earlier work is intact. "
                "Check the folder's free space and permissions, then try again."
            ) from error


def _replace(draft: Path, path: Path) -> None:
    # Windows refuses to replace a file for as long as a reader has it open.
    for pause in (0.01, 0.05, 0.2, 1):
        try:
            draft.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(path)
