"""A shared server's workspaces: one for each browser, deleted when it has long stayed away."""

import hashlib
import logging
import re
import shutil
import threading
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from studies.failures import StudyError
from studies.workspace.projects import Projects
from studies.workspace.storage import Store, project_folders
from studies.workspace.workspace import Workspace

FOLDER_NAME = "[0-9a-f]{32}"
MOST_WORKSPACES = 100
_VISITED = "visited"
_DAY_SECONDS = 24 * 3600
# After this long, a workspace with nothing in it gives way to a newcomer.
_IDLE_SECONDS = 600


class Visitors:
    def __init__(
        self, folder: Path, megabytes: int, keep_days: int, most: int = MOST_WORKSPACES
    ) -> None:
        self.store = Store(folder)
        self.megabytes, self.keep_days, self.most = megabytes, keep_days, most
        self._folder = self.store.folder / "workspaces"
        self._lock = threading.Lock()
        self._open = lru_cache(maxsize=256)(self._load)

    @property
    def terms(self) -> str:
        days = "a day" if self.keep_days == 1 else f"{self.keep_days} days"
        return (
            f"Only this browser can open your work, of up to {self.megabytes:,} MB. "
            f"It is deleted {days} after your last visit."
        )

    def workspace(self, token: str) -> Workspace:
        return self.projects(token).first.workspace

    def projects(self, token: str) -> Projects:
        folder = self._folder_of(token)
        with self._lock:
            try:
                (folder / _VISITED).touch()
            except FileNotFoundError:
                self._make_room()
                self._open.cache_clear()
                (Store(folder).folder / _VISITED).touch()
            return self._open(folder)

    def check_room(self, token: str) -> None:
        """Refuses a newcomer to a full server, without making a workspace."""
        with self._lock:
            if not self._folder_of(token).is_dir():
                self._make_room()

    def sweep(self) -> None:
        """Deletes the workspaces whose time is up."""
        for folder in self._workspaces():
            with self._lock:
                if _seconds_away(folder) > self.keep_days * _DAY_SECONDS:
                    _expire(folder)
        for folder in list(self._folder.glob("*.expired")):
            shutil.rmtree(folder)

    def sweep_hourly(self) -> None:
        while True:
            try:
                self.sweep()
            except OSError:
                logging.exception("Could not delete the workspaces whose time is up.")
            time.sleep(3600)

    def _folder_of(self, token: str) -> Path:
        """Named by a hash, so that neither a path nor a backup gives away a token."""
        return self._folder / hashlib.sha256(token.encode()).hexdigest()[:32]

    def _workspaces(self) -> list[Path]:
        return [one for one in self._folder.glob("*/") if re.fullmatch(FOLDER_NAME, one.name)]

    def _make_room(self) -> None:
        if len(self._workspaces()) < self.most:
            return
        for folder in self._workspaces():
            if _seconds_away(folder) > _IDLE_SECONDS and _is_unused(folder):
                _expire(folder)
        if len(self._workspaces()) >= self.most:
            raise StudyError(
                f"This hydrovol server is full: its limit is {self.most:,} "
                f"workspace{'s' * (self.most != 1)}. Try again later, or ask whoever runs it to "
                "raise --workspaces."
            )

    def _load(self, folder: Path) -> Projects:
        store = Store(folder)
        store.set_quota(self.megabytes)
        store.tidy()
        return Projects(Workspace(folder, checked=False))


def _seconds_away(folder: Path) -> float:
    for path in (folder / _VISITED, folder):
        with suppress(FileNotFoundError):
            return time.time() - path.stat().st_mtime
    return 0


def _is_unused(folder: Path) -> bool:
    return Workspace(folder, checked=False).is_blank and not project_folders(folder)


def _expire(folder: Path) -> None:
    # Moved aside at one stroke, so that nobody comes back to half a workspace.
    folder.rename(folder.with_name(f"{folder.name}-{time.time_ns()}.expired"))
