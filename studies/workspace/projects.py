"""One user's projects. The data folder itself is the first, and each other is a folder within."""

import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ingest.table import distinct
from studies.failures import StudyError
from studies.workspace.records import Damaged, encode
from studies.workspace.storage import ABOUT, GONE, PROJECT_ID, PROJECTS, project_folders
from studies.workspace.workspace import Workspace

LONGEST_NAME = 60
# On a shared server, where even an empty project takes room that no quota counts.
MOST_PROJECTS = 50
_FIRST_ID, _FIRST_NAME, _EXAMPLES_NAME = "first", "My project", "Examples"


@dataclass(frozen=True)
class Project:
    """No id is used twice, so a page that still shows a deleted project cannot reach another."""

    id: str
    name: str
    of_examples: bool
    workspace: Workspace


class Projects:
    def __init__(self, first: Workspace) -> None:
        self._first = first
        self._opened: dict[str, Workspace] = {}
        self._opening = threading.Lock()

    @property
    def first(self) -> Project:
        about = _about(self._first)
        name = about.get("name", _FIRST_NAME)
        return Project(about.get("id", _FIRST_ID), name, False, self._first)

    def get(self, project_id: str) -> Project:
        if project_id == (first := self.first).id:
            return first
        if not re.fullmatch(PROJECT_ID, project_id):
            raise StudyError(GONE)
        workspace = self._open(project_id)
        if workspace.is_blank:
            raise StudyError(GONE)
        about = _about(workspace)
        name = about.get("name", "Unnamed project")
        return Project(project_id, name, about.get("examples", False), workspace)

    def nearest(self, project_id: str = "") -> Project:
        """This project; failing that the one last opened, or the first that is listed."""
        for wanted in (project_id, self._last_opened):
            with suppress(StudyError):
                return self.get(wanted)
        return self.listed()[0]

    def note_opened(self, project: Project) -> None:
        # A full disk is no reason to keep a project shut.
        with suppress(StudyError):
            if project.id != self._last_opened:
                self._first.remember("project", project.id)

    def listed(self) -> list[Project]:
        """By name, with the examples last. An unused first is left out once there are others."""
        others = []
        for folder in project_folders(self._first.folder):
            with suppress(StudyError):
                others.append(self.get(folder.name))
        others.sort(key=lambda one: (one.of_examples, one.name.casefold()))
        if self._first_is_unused and any(not one.of_examples for one in others):
            return others
        return [self.first, *others]

    def start(self, name: str) -> Project:
        with self._first.store.lock:
            return self._start({"name": self._checked(name)})

    def examples(self) -> Project:
        with self._first.store.lock:
            found = next((one for one in self.listed() if one.of_examples), None)
            return found or self._start({"name": self._free(_EXAMPLES_NAME), "examples": True})

    def rename(self, project_id: str, name: str) -> Project:
        """Examples that are given a name become the user's own."""
        with self._first.store.lock:
            project = self.get(project_id)
            if name.strip() != project.name:
                own = {"id": project.id} if project.workspace is self._first else {}
                project.workspace.store.write(ABOUT, own | {"name": self._checked(name)})
            return self.get(project_id)

    def delete(self, project_id: str) -> None:
        with self._first.store.lock:
            workspace = self.get(project_id).workspace
            workspace.erase()
            if workspace is self._first:
                workspace.store.write(ABOUT, {"id": _new_id()})
                return
            self._opened.pop(project_id, None)
            # Windows keeps what another thread has open. Without records, it is no project.
            shutil.rmtree(workspace.folder, ignore_errors=True)

    @contextmanager
    def apart(self, name: str, offered: Project) -> Iterator[Project]:
        """An empty project for what must not be mixed in: the one offered, the first, or a new one.

        It takes this name, unless it has its own. A new one is dropped if the work in it fails.
        """
        with self._first.store.lock:
            if offered.of_examples or not offered.workspace.is_empty:
                offered = self.first
                if not self._first_is_unused:
                    started = self._start({"name": self._free(name)})
                    try:
                        yield started
                    except Exception:
                        self.delete(started.id)
                        raise
                    return
            unnamed = "name" not in _about(offered.workspace)
            yield offered
            if unnamed and name != offered.name:
                self.rename(offered.id, self._free(name))

    @property
    def _last_opened(self) -> str:
        return self._first.recall("project", _FIRST_ID)

    @property
    def _first_is_unused(self) -> bool:
        return "name" not in _about(self._first) and self._first.is_empty

    def _start(self, about: dict[str, Any]) -> Project:
        home = self._first.store
        if home.quota and len(self.listed()) >= MOST_PROJECTS:
            raise StudyError(f"You have {MOST_PROJECTS} projects, which is the limit. Delete one.")
        project_id = _new_id()
        home.write_bytes(f"{PROJECTS}/{project_id}/{ABOUT}", encode(about))
        self._open(project_id).store.restore(ABOUT)
        return self.get(project_id)

    def _open(self, project_id: str) -> Workspace:
        with self._opening:
            if project_id not in self._opened:
                folder = self._first.folder / PROJECTS / project_id
                self._opened[project_id] = Workspace(folder, checked=False)
            return self._opened[project_id]

    def _free(self, name: str) -> str:
        name = " ".join(name.split())[: LONGEST_NAME - 4].strip() or "Project"
        taken = [one.name for one in self.listed()]
        return distinct([*taken, name])[-1]

    def _checked(self, name: str) -> str:
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise StudyError(f"Give the project a name of 1 to {LONGEST_NAME} characters.")
        if name in (one.name for one in self.listed()):
            raise StudyError(f"Another project is already called “{name}”. Choose another name.")
        return name


def _about(workspace: Workspace) -> dict[str, Any]:
    with suppress(Damaged):
        return workspace.store.read(ABOUT) or {}
    return {}


def _new_id() -> str:
    return secrets.token_hex(8)
