"""A workspace written as a project."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from ingest import ReadError
from studies.analysis import Analysis
from studies.failures import StudyError
from studies.workspace.catalogue import Catalogue, Upload
from studies.workspace.project.archive import REPORT, pack
from studies.workspace.sources import parts
from studies.workspace.workspace import ABOUT, Workspace


def save_project(workspace: Workspace) -> bytes:
    with workspace.store.lock:
        catalogue, analyses = Catalogue(workspace.store), workspace.analyses()
        if not (catalogue.uploads or catalogue.series or analyses):
            raise StudyError("There is nothing to save yet. Load a file, or open an example.")
        files = {
            file: _content(workspace, file, filename)
            for file, filename in files_needed(catalogue, analyses).items()
        }
        slots = {name: one for name, one in workspace.choices().items() if name.endswith("-slot")}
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
    }
    return pack(manifest, files)


def decisions(workspace: Workspace, upload: Upload) -> dict[str, Any]:
    """What the reader settled, whether asked to or not. Empty while a file is unreadable."""
    with suppress(ReadError):
        return {one.option: one.value for one in workspace.table(upload).decisions}
    return {}


def files_needed(catalogue: Catalogue, analyses: Iterable[Analysis]) -> dict[str, str]:
    """Each file's name by its SHA-256, those that only a derived series or a result reads too."""
    series = [*catalogue.series.values()]
    series += [one for analysis in with_parents(analyses) for one in analysis.series.values()]
    columns = (part for one in series for part in parts(one.source) if "recipe" not in part)
    needed = {column["file"]: column["filename"] for column in columns}
    return needed | {one.file: one.filename for one in catalogue.uploads.values()}


def with_parents(analyses: Iterable[Analysis]) -> Iterator[Analysis]:
    for analysis in analyses:
        yield analysis
        yield from with_parents(analysis.parents)


def _content(workspace: Workspace, file: str, filename: str) -> bytes:
    try:
        return (workspace.folder / "uploads" / file).read_bytes()
    except FileNotFoundError:
        raise StudyError(f"{filename} is gone from the data folder. Load it again.") from None
