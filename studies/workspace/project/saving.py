"""A workspace written as a project."""

from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from ingest import ReadError
from studies.failures import StudyError
from studies.workspace import originals
from studies.workspace.catalogue import Catalogue, Upload
from studies.workspace.project.archive import FIGURES, REPORT, pack
from studies.workspace.storage import ABOUT
from studies.workspace.workspace import Workspace, files_needed


def save_project(workspace: Workspace) -> bytes:
    with workspace.store.lock:
        workspace.mend()
        catalogue, analyses = Catalogue(workspace.store), workspace.analyses()
        if not (catalogue.uploads or catalogue.series or analyses):
            raise StudyError("There is nothing to save yet. Load a file, or open an example.")
        files = {
            file: originals.read(workspace.store, file, filename)
            for file, filename in files_needed(catalogue, analyses).items()
        }
        slots = {name: one for name, one in workspace.choices().items() if name.endswith("-slot")}
    edited = workspace.recall(FIGURES, {})
    manifest = {
        "name": (workspace.store.read(ABOUT) or {}).get("name", ""),
        "release": version("hydrovol"),
        "report": workspace.recall(REPORT, {}),
        "uploads": [asdict(one) for one in catalogue.uploads.values()],
        "decisions": {one.id: decisions(workspace, one) for one in catalogue.uploads.values()},
        "series": [asdict(one) for one in catalogue.series.values()],
        "analyses": [one.to_dict() for one in analyses],
        "chosen": workspace.recall("series", []),
        "shown": slots,
        "figures": {one.id: edited[one.id] for one in analyses if one.id in edited},
    }
    return pack(manifest, files)


def decisions(workspace: Workspace, upload: Upload) -> dict[str, Any]:
    """What the reader settled, whether asked to or not. Empty while a file is unreadable."""
    with suppress(ReadError):
        return {one.option: one.value for one in workspace.table(upload).decisions}
    return {}
