"""A project file, checked in a temporary folder and then written to an empty project."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ingest import ReadOptions
from studies.analyses import find_kind
from studies.analysis import Analysis, file_of, with_parents
from studies.failures import INPUT_ERRORS, StudyError
from studies.workspace.catalogue import FILE, Catalogue
from studies.workspace.project.archive import FIGURES, REPORT, damaged, unpack
from studies.workspace.project.saving import decisions
from studies.workspace.records import Damaged, digest
from studies.workspace.series import Series
from studies.workspace.sources import load
from studies.workspace.workspace import Workspace, files_needed

_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Opened:
    """What a project file holds, known to be sound, and what the user should know of it."""

    manifest: Mapping[str, Any]
    files: Mapping[str, bytes]
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        """Empty if it was saved with neither a name nor a title for its report."""
        return self.manifest.get("name") or self.manifest["report"].get("title", "")

    def __str__(self) -> str:
        series, results = len(self.manifest["series"]), len(self.manifest["analyses"])
        held = f"Opened the project: {series} series and {results} result{'s' * (results != 1)}."
        return " ".join([held, *self.notes])

    def write_to(self, workspace: Workspace) -> None:
        """All or nothing."""
        store, manifest = workspace.store, self.manifest
        with store.lock:
            if not workspace.is_empty:
                raise StudyError("A project file opens only in an empty project. Try again.")
            try:
                for file, content in self.files.items():
                    store.write_bytes(f"uploads/{file}", content)
                for record in manifest["analyses"]:
                    store.write(file_of(record["id"]), record)
                store.write(FILE, {"uploads": manifest["uploads"], "series": manifest["series"]})
            except StudyError:
                workspace.erase(keep_name=True)
                raise
        # The project is in by now, and must not be reported as refused for want of these.
        with suppress(StudyError):
            _restore_choices(workspace, manifest)
            workspace.read_anew([one for one, made in manifest["decisions"].items() if not made])


def read_project(content: bytes) -> Opened:
    manifest, files = unpack(content)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        catalogue, analyses, notes = _try_out(Workspace(Path(folder)), manifest, files)
    needed = {file: files[file] for file in files_needed(catalogue, analyses)}
    return Opened(manifest, needed, tuple(notes))


def open_project(workspace: Workspace, content: bytes) -> Opened:
    opened = read_project(content)
    opened.write_to(workspace)
    return opened


def _try_out(
    trial: Workspace, manifest: Mapping[str, Any], files: Mapping[str, bytes]
) -> tuple[Catalogue, list[Analysis], list[str]]:
    """Reads every file and makes every series, so that what is written is known to work."""
    try:
        trial.store.write(FILE, {"uploads": manifest["uploads"], "series": manifest["series"]})
        catalogue = Catalogue(trial.store)
        analyses = [Analysis.from_dict(trial.store, one) for one in manifest["analyses"]]
        for file, filename in files_needed(catalogue, analyses).items():
            if file not in files:
                raise damaged(f"the data of {filename} are missing from it")
            trial.store.write_bytes(f"uploads/{file}", files[file])
        _texts(manifest.get("name", ""))
        _texts(
            manifest["report"].get("title", ""), *manifest["chosen"], *manifest["shown"].values()
        )
        for figures in manifest.get("figures", {}).values():
            _texts(*(key for edits in figures.values() for key in dict.keys(edits)))
        for upload in catalogue.uploads.values():
            _texts(upload.id, upload.filename)
            ReadOptions.from_dict(upload.options)
        _check_work(trial, list(catalogue.series.values()), analyses)
        notes = [
            f"This release reads {upload.filename} differently from the one that saved the "
            "project. Check its settings on the Data page."
            for upload in catalogue.uploads.values()
            if _differ(manifest["decisions"][upload.id], decisions(trial, upload))
        ]
    except _MALFORMED as error:
        if isinstance(error, INPUT_ERRORS) and not isinstance(error, Damaged):
            raise
        raise damaged("its list of series and results is not in order") from None
    return catalogue, analyses, notes


def _check_work(trial: Workspace, series: list[Series], analyses: list[Analysis]) -> None:
    for analysis in with_parents(analyses):
        _texts(analysis.title, analysis.time)
        datetime.fromisoformat(analysis.time)
        if not analysis.is_unaltered:
            raise damaged(f"the settings of “{analysis.title}” have been altered")
        analysis.series.pick(find_kind(analysis.kind).series(analysis.request))
        series += analysis.series.values()
    for one in {digest(one.source): one for one in series}.values():
        load(trial.store, one.source, one.name)
    for one in series:
        _texts(one.name, one.units, one.step)
        if not re.fullmatch("#[0-9A-Fa-f]{6}", one.colour):
            raise ValueError(one.colour)


def _texts(*values: object) -> None:
    if not all(isinstance(value, str) for value in values):
        raise TypeError(values)


def _differ(then: Mapping[str, Any], now: Mapping[str, Any]) -> bool:
    return any(now.get(option, value) != value for option, value in then.items())


def _restore_choices(workspace: Workspace, manifest: Mapping[str, Any]) -> None:
    """Fills the pages with what they showed when the project was saved."""
    shown = {slot: one for slot, one in manifest["shown"].items() if slot.endswith("-slot")}
    publishing = {REPORT: manifest["report"], FIGURES: manifest.get("figures")}
    for key, value in (shown | {"series": manifest["chosen"]} | publishing).items():
        if value:
            workspace.remember(key, value)
