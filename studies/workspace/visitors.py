"""A shared server's workspaces: one for each browser, deleted when it has long stayed away."""

import hashlib
import logging
import re
import shutil
import threading
import time
from functools import lru_cache
from pathlib import Path

from studies.workspace.projects import Projects
from studies.workspace.storage import Store
from studies.workspace.workspace import Workspace

FOLDER_NAME = "[0-9a-f]{32}"
_VISITED = "visited"
_DAY_SECONDS = 24 * 3600


class Visitors:
    def __init__(self, folder: Path, megabytes: int, keep_days: int) -> None:
        self.store = Store(folder)
        self.megabytes, self.keep_days = megabytes, keep_days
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
        """The folder is named by a hash, so that neither a path nor a backup gives away a token."""
        folder = self._folder / hashlib.sha256(token.encode()).hexdigest()[:32]
        with self._lock:
            try:
                (folder / _VISITED).touch()
            except FileNotFoundError:
                self._open.cache_clear()
                (Store(folder).folder / _VISITED).touch()
            return self._open(folder)

    def sweep(self) -> None:
        """Deletes the workspaces whose time is up."""
        oldest = time.time() - self.keep_days * _DAY_SECONDS
        for visited in list(self._folder.glob(f"*/{_VISITED}")):
            folder = visited.parent
            with self._lock:
                if re.fullmatch(FOLDER_NAME, folder.name) and visited.stat().st_mtime < oldest:
                    # Moved aside at one stroke, so that nobody comes back to half a workspace.
                    folder.rename(folder.with_name(f"{folder.name}-{time.time_ns()}.expired"))
        for folder in list(self._folder.glob("*.expired")):
            shutil.rmtree(folder)

    def sweep_hourly(self) -> None:
        while True:
            try:
                self.sweep()
            except OSError:
                logging.exception("Could not delete the workspaces whose time is up.")
            time.sleep(3600)

    def _load(self, folder: Path) -> Projects:
        store = Store(folder)
        store.set_quota(self.megabytes)
        store.tidy()
        return Projects(Workspace(folder, checked=False))
