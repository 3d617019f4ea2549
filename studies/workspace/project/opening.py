"""A project added to a workspace: checked in a folder of its own first, then merged."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ingest import ReadOptions
from studies.analyses import find_kind
from studies.analysis import Analysis, file_of, identity
from studies.failures import INPUT_ERRORS, StudyError
from studies.workspace.catalogue import FILE, Catalogue
from studies.workspace.project.archive import REPORT, damaged, unpack
from studies.workspace.project.saving import decisions, files_needed, with_parents
from studies.workspace.series import Series
from studies.workspace.sources import load, parts
from studies.workspace.storage import digest
from studies.workspace.workspace import Workspace

_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Opened:
    """How many series and results were new to the workspace, and what else the user should know."""

    series: int
    results: int
    notes: tuple[str, ...]

    def __str__(self) -> str:
        results = f"{self.results} result{'s' * (self.results != 1)}"
        added = f"Opened the project: {self.series} series and {results} added."
        nothing_new = "All that this project holds is already here."
        return " ".join([added if self.series or self.results else nothing_new, *self.notes])


def open_project(workspace: Workspace, content: bytes) -> Opened:
    """Adds what the workspace lacks, and alters nothing that it has. All or nothing."""
    manifest, files = unpack(content)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        trial = Workspace(Path(folder))
        try:
            theirs, analyses, notes = _try_out(trial, manifest, files)
        finally:
            trial.store.cache.close()
    store = workspace.store
    with store.lock, _undone_on_failure(workspace) as is_new:
        ours = Catalogue(store)
        before = set(ours.series)
        names = _merge(ours, theirs)
        for file in files_needed(theirs, analyses):
            if is_new(f"uploads/{file}"):
                store.write_bytes(f"uploads/{file}", files[file])
        fresh = [one for one in analyses if is_new(file_of(one.id))]
        for analysis in fresh:
            store.write(file_of(analysis.id), analysis.to_dict())
        ours.write()
    # The project is in by now, and must not be reported as refused for want of these.
    with suppress(StudyError):
        _restore_choices(workspace, manifest, names, {one.id for one in analyses})
    notes += [
        f"“{old}” is called “{new}” here, since its name was taken."
        for old, new in names.items()
        if new != old and new not in before
    ]
    return Opened(len(ours.series) - len(before), len(fresh), tuple(notes))


def _try_out(
    trial: Workspace, manifest: Mapping[str, Any], files: Mapping[str, bytes]
) -> tuple[Catalogue, list[Analysis], list[str]]:
    """Reads every file and makes every series, so that what is merged is known to work."""
    try:
        trial.store.write(FILE, {"uploads": manifest["uploads"], "series": manifest["series"]})
        catalogue = Catalogue(trial.store)
        analyses = [Analysis.from_dict(trial.store, one) for one in manifest["analyses"]]
        for file, filename in files_needed(catalogue, analyses).items():
            if file not in files:
                raise damaged(f"the data of {filename} are missing from it")
            trial.store.write_bytes(f"uploads/{file}", files[file])
        _texts(
            manifest["report"].get("title", ""), *manifest["chosen"], *manifest["shown"].values()
        )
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
    except INPUT_ERRORS:
        raise
    except _MALFORMED:
        raise damaged("its list of series and results is not in order") from None
    return catalogue, analyses, notes


def _check_work(trial: Workspace, series: list[Series], analyses: list[Analysis]) -> None:
    for analysis in with_parents(analyses):
        _texts(analysis.title, analysis.time)
        datetime.fromisoformat(analysis.time)
        if analysis.id != identity(analysis.kind, analysis.request, analysis.series):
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


def _merge(ours: Catalogue, theirs: Catalogue) -> dict[str, str]:
    """Adds their files and series to ours. Gives the name here of each of their series."""
    ids = {}
    for upload in theirs.uploads.values():
        same = (one for one in ours.uploads.values() if replace(upload, id=one.id) == one)
        free = digest([upload.file, *ours.uploads]) if upload.id in ours.uploads else upload.id
        own = next(same, replace(upload, id=free))
        ours.uploads[own.id], ids[upload.id] = own, own.id
    known, names = {digest(one.source): one.name for one in ours.series.values()}, {}
    for one in theirs.series.values():
        source = deepcopy(one.source)
        for part in parts(source):
            if part.get("upload") in ids:
                part["upload"] = ids[part["upload"]]
        if one.name in ours.series and ours.series[one.name].source == source:
            names[one.name] = one.name
        elif digest(source) in known:
            names[one.name] = known[digest(source)]
        else:
            name = names[one.name] = ours.free_name(one.name)
            ours.series[name] = replace(one, name=name, source=source)
    return names


def _restore_choices(
    workspace: Workspace, manifest: Mapping[str, Any], names: Mapping[str, str], ids: set[str]
) -> None:
    """Fills the pages that show nothing yet with what they showed when the project was saved."""
    choices = {
        slot: one
        for slot, one in manifest["shown"].items()
        if slot.endswith("-slot") and one in ids
    }
    choices["series"] = [names[name] for name in manifest["chosen"] if name in names]
    choices[REPORT] = manifest["report"]
    for key, value in choices.items():
        if value and not workspace.recall(key):
            workspace.remember(key, value)


@contextmanager
def _undone_on_failure(workspace: Workspace) -> Iterator[Callable[[str], bool]]:
    """Yields a test of whether a file is new. Those that were are removed if a write fails."""
    added: list[Path] = []

    def is_new(name: str) -> bool:
        path = workspace.folder / name
        if path.exists():
            return False
        added.append(path)
        return True

    try:
        yield is_new
    except StudyError:
        for path in added:
            path.unlink(missing_ok=True)
        raise
