"""A data folder: plain versioned files for the user's work, and a cache for all else."""

import hashlib
import json
import os
import re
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
PROJECTS, PROJECT_ID = "projects", "[0-9a-f]{16}"
GONE = "This project has been deleted. Choose another in the navigation, or reload the page."
_QUOTA = "quota.json"
_MEGABYTE = 1024**2


def broker_url() -> str | None:
    """The address of Redis, when jobs go to workers that share the data folder."""
    return os.environ.get("HYDROVOL_BROKER_URL") or None


def digest(value: Any) -> str:
    """A short name for anything that JSON can hold; equal values get equal names."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def project_folders(home: Path) -> list[Path]:
    """Those of the projects after the first, which is `home` itself."""
    return [one for one in home.glob(f"{PROJECTS}/*/") if re.fullmatch(PROJECT_ID, one.name)]


class Store:
    """Readers need no lock, as files are replaced whole. Hold `lock` to read, change and write."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder).expanduser().resolve()
        within = self.folder.parent.name == PROJECTS and re.fullmatch(PROJECT_ID, self.folder.name)
        self.home = self.folder.parents[1] if within else self.folder
        # A late job must not bring a deleted project back.
        if within and not self.folder.is_dir():
            raise StudyError(GONE)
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
        """In bytes, for all of a visitor's projects. It is on disk, for jobs and workers too."""
        if self.home != self.folder:
            return Store(self.home).quota
        record = self.read(_QUOTA)
        return record["megabytes"] * _MEGABYTE if record else None

    def set_quota(self, megabytes: int) -> None:
        if self.quota != megabytes * _MEGABYTE:
            self.quota = megabytes * _MEGABYTE
            self.write(_QUOTA, {"megabytes": megabytes})

    @cached_property
    def cache(self) -> Cache:
        if self.quota:
            return FileCache(self._cache_folder, self.quota, self._cache_folders)
        kind = FileCache if broker_url() else DatabaseCache
        return kind(self._cache_folder, CACHE_BYTES)

    @property
    def _all_projects(self) -> list[Path]:
        return [self.home, *project_folders(self.home)]

    def _cache_folders(self) -> list[Path]:
        return [folder / "cache" / CODE for folder in self._all_projects]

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
            path.parent.mkdir(parents=name.startswith(PROJECTS), exist_ok=True)
            write_whole(path, content)
        except OSError as error:
            raise StudyError(unsaved(error.strerror)) from error

    def tidy(self) -> None:
        """Deletes what other code cached, and what killed writers left half written."""
        for folder in self._cache_folders():
            drop_other_caches(folder)
        for draft in self._everywhere(".*.draft", "*/.*.draft", "cache/*/.*.draft"):
            with suppress(OSError):
                # A recent draft may have a living writer.
                if draft.stat().st_mtime < time.time() - 3600:
                    draft.unlink()

    def _everywhere(self, *places: str) -> list[Path]:
        folders = self._all_projects
        return [path for folder in folders for place in places for path in folder.glob(place)]

    def _check_room(self, path: Path, size: int) -> None:
        growth = size - _size(path)
        if self.quota is None or growth <= 0:
            return
        used = sum(map(_size, self._everywhere("*.json", "uploads/*", "analyses/*")))
        # A full workspace must still be able to note a choice, or its owner could not tidy it.
        grace = _MEGABYTE if path.parent == self.folder else 0
        if used + growth > self.quota + grace:
            raise StudyError(
                f"There is no room for this in your workspace, which holds {used / _MEGABYTE:.1f} "
                f"of its {self.quota // _MEGABYTE:,} MB. Remove projects, files and results that "
                "you no longer need, then try again."
            )


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
