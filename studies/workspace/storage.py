"""A data folder: plain versioned files for the user's work, and a cache for all else."""

import hashlib
import json
import os
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock

from studies.failures import StudyError, unsaved
from studies.workspace.cache import Cache, DatabaseCache, FileCache, drop_other_caches, write_whole
from studies.workspace.fingerprint import CODE

FORMAT = 1
CACHE_BYTES = 2 * 1024**3
_QUOTA = "quota.json"
_MEGABYTE = 1024**2


def broker_url() -> str | None:
    """The address of Redis, when jobs go to workers that share the data folder."""
    return os.environ.get("HYDROVOL_BROKER_URL") or None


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
    def quota(self) -> int | None:
        """In bytes. It stands in the folder itself, so that jobs and workers keep to it too."""
        record = self.read(_QUOTA)
        return record["megabytes"] * _MEGABYTE if record else None

    def set_quota(self, megabytes: int) -> None:
        if self.quota != megabytes * _MEGABYTE:
            self.quota = megabytes * _MEGABYTE
            self.write(_QUOTA, {"megabytes": megabytes})

    @cached_property
    def cache(self) -> Cache:
        kind = FileCache if self.quota or broker_url() else DatabaseCache
        return kind(self._cache_folder, self.quota or CACHE_BYTES)

    @property
    def _cache_folder(self) -> Path:
        """Each code has its own, so that an upgrade computes everything afresh."""
        return self.folder / "cache" / CODE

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
        try:
            self._check_room(path, len(content))
            path.parent.mkdir(exist_ok=True)
            write_whole(path, content)
        except OSError as error:
            raise StudyError(unsaved(error.strerror)) from error

    def tidy(self) -> None:
        """Deletes what other code cached, and what killed writers left half written."""
        drop_other_caches(self._cache_folder)
        places = (".*.draft", "*/.*.draft", "cache/*/.*.draft")
        for draft in [one for place in places for one in self.folder.glob(place)]:
            with suppress(OSError):
                # A recent draft may have a living writer.
                if draft.stat().st_mtime < time.time() - 3600:
                    draft.unlink()

    def _check_room(self, path: Path, size: int) -> None:
        growth = size - _size(path)
        if self.quota is None or growth <= 0:
            return
        files = [*self.folder.glob("*.json"), *self.folder.glob("uploads/*")]
        used = sum(map(_size, [*files, *self.folder.glob("analyses/*")]))
        # A full workspace must still be able to note a choice, or its owner could not tidy it.
        grace = _MEGABYTE if path.parent == self.folder else 0
        if used + growth > self.quota + grace:
            raise StudyError(
                f"There is no room for this in your workspace, which holds {used / _MEGABYTE:.1f} "
                f"of its {self.quota // _MEGABYTE:,} MB. Remove files and results that you no "
                "longer need, then try again."
            )


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
