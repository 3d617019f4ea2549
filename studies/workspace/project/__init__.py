"""The project file: a whole workspace in one zip. See docs/reference/stored-formats.md."""

from studies.workspace.project.archive import FIGURES, MAX_BYTES, REPORT, SUFFIX, is_project
from studies.workspace.project.opening import Opened, open_project, read_project
from studies.workspace.project.saving import save_project

__all__ = [
    "FIGURES",
    "MAX_BYTES",
    "REPORT",
    "SUFFIX",
    "Opened",
    "is_project",
    "open_project",
    "read_project",
    "save_project",
]
