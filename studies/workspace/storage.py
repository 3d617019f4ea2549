"""A data folder: plain versioned files for the user's work, and a cache for all else."""

import logging
import os
import re
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock

from studies.failures import StudyError, unsaved
from studies.workspace.cache import Cache, drop_other_caches, write_whole
from studies.workspace.fingerprint import CODE
from studies.workspace.records import Damaged, decode, encode

CACHE_BYTES = 2 * 1024**3
PROJECTS, PROJECT_ID = "projects", "[0-9a-f]{16}"
GONE = "This project has been deleted. Choose another in the navigation, or reload the page."
ABOUT, CHOICES, _QUOTA = "name.json", "choices.json", "quota.json"
# Holds a second copy of every record.
SPARE = "spare"
_RECORDS = ("workspace.json", ABOUT, CHOICES, "analyses/*.json")
_MEGABYTE = 1024**2


def broker_url() -> str | None:
    """The address of Redis, when jobs go to workers that share the data folder."""
    return os.environ.get("HYDROVOL_BROKER_URL") or None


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
        self.quota = megabytes * _MEGABYTE
        with suppress(Damaged):
            if self.read(_QUOTA) == {"megabytes": megabytes}:
                return
        self.write(_QUOTA, {"megabytes": megabytes})

    @cached_property
    def cache(self) -> Cache:
        if self.quota:
            return Cache(self._cache_folder, self.quota, self._cache_folders)
        return Cache(self._cache_folder, CACHE_BYTES)

    @property
    def _all_projects(self) -> list[Path]:
        return [self.home, *project_folders(self.home)]

    def _cache_folders(self) -> list[Path]:
        return [folder / "cache" / CODE for folder in self._all_projects]

    @property
    def _cache_folder(self) -> Path:
        """Each code has its own, so that an upgrade computes everything afresh."""
        return self.folder / "cache" / CODE

    def records(self) -> list[str]:
        """The names of the project's records, of which one copy or both are there."""
        names = {
            path.relative_to(root).as_posix()
            for root in (self.folder, self.folder / SPARE)
            for place in _RECORDS
            for path in root.glob(place)
        }
        # A name that begins with a dot is another program's.
        return sorted(name for name in names if "/." not in name)

    def copies(self, name: str) -> tuple[Path, Path]:
        return self.folder / name, self.folder / SPARE / name

    def read(self, name: str) -> dict[str, Any] | None:
        """From the spare, if the record itself is damaged or gone."""
        damage = None
        for path in self.copies(name):
            try:
                return decode(name, path.read_bytes())
            except FileNotFoundError:
                continue
            except Damaged as error:
                damage = error
        if damage:
            raise damage
        return None

    def write(self, name: str, record: dict[str, Any]) -> None:
        content, spare = encode(record), self.copies(name)[1]
        self.write_bytes(name, content)
        try:
            self._make_folders(spare)
            write_whole(spare, content, durable=False)
        except OSError:
            # The record is saved. An older spare would one day undo that in silence.
            with suppress(OSError):
                spare.unlink()

    def restore(self, name: str) -> None:
        """Makes both copies whole, and of the present format."""
        if (record := self.read(name)) is None:
            return
        found = [path.read_bytes() if path.exists() else None for path in self.copies(name)]
        if found != [encode(record)] * 2:
            try:
                decode(name, found[0] or b"")
            except Damaged:
                logging.warning("%s was damaged or gone, and is restored from its spare.", name)
            self.write(name, record)

    def delete(self, name: str) -> None:
        # The spare goes first, or a reader might take it for the record.
        for path in reversed(self.copies(name)):
            path.unlink(missing_ok=True)

    def write_bytes(self, name: str, content: bytes) -> None:
        path = self.folder / name
        try:
            self._check_room(path, len(content))
            self._make_folders(path)
            write_whole(path, content)
        except OSError as error:
            raise StudyError(unsaved(error.strerror)) from error

    def tidy(self) -> None:
        """Deletes what other code cached, and what killed writers left half written."""
        for folder in self._cache_folders():
            drop_other_caches(folder)
        for draft in self._everywhere(".*.draft", "*/.*.draft", "*/*/.*.draft"):
            with suppress(OSError):
                # A recent draft may have a living writer.
                if draft.stat().st_mtime < time.time() - 3600:
                    draft.unlink()

    def _make_folders(self, path: Path) -> None:
        """Never the store's own, which a late writer would bring back from deletion."""
        for folder in reversed(path.relative_to(self.folder).parents[:-1]):
            (self.folder / folder).mkdir(exist_ok=True)

    def _everywhere(self, *places: str) -> list[Path]:
        folders = self._all_projects
        return [path for folder in folders for place in places for path in folder.glob(place)]

    def _check_room(self, path: Path, size: int) -> None:
        growth = size - _size(path)
        if self.quota is None or growth <= 0:
            return
        spares = f"{SPARE}/*.json", f"{SPARE}/analyses/*"
        used = sum(map(_size, self._everywhere("*.json", "uploads/*", "analyses/*", *spares)))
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
