"""The Workspace: one project's files, series and analyses, safe between threads and processes."""

import json
import logging
import shutil
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import Timeout

from ingest import MAX_BYTES, Ambiguity, ReadError, ReadOptions, Table
from ingest.containers.decoding import decode
from ingest.containers.opening import Unread, open_container
from ingest.containers.workbooks import is_workbook
from ingest.options import Log
from models.series.derived import Recipe
from studies import analysis
from studies.analysis import Analysis, Request, with_parents
from studies.failures import StudyError
from studies.workspace import mending, originals, rereading
from studies.workspace.catalogue import FILE, LONGEST_NAME, Catalogue, Upload
from studies.workspace.records import Damaged, digest
from studies.workspace.renaming import Renaming
from studies.workspace.series import Series, SeriesSet
from studies.workspace.sources import columns, read_upload
from studies.workspace.storage import ABOUT, CHOICES, Store

_LOSSES, _READER = "losses", "reader"
_CHOICES_LOST = (
    "What the pages remembered was damaged: the chosen series, the report's title and the edits "
    "to figures. Your series and results are whole."
)


class Workspace:
    def __init__(self, folder: Path, checked: bool = True) -> None:
        self.store = Store(folder)
        self.folder = self.store.folder
        # Refuses a newer folder before anything is written to it.
        if checked:
            with suppress(Damaged):
                self.store.read(FILE)

    @property
    def is_empty(self) -> bool:
        """Whether it holds no work. All work rests on a file."""
        with suppress(Damaged):
            return not (originals.stored(self.store) or self._analysis_files() or self.uploads)
        return False

    @property
    def is_blank(self) -> bool:
        """Whether nothing in the folder, not even a name, tells of a project."""
        return set(self.store.records()) <= {CHOICES} and not originals.stored(self.store)

    def erase(self, keep_name: bool = False) -> None:
        """The name goes last: until then, the project can be deleted again."""
        with self.store.lock:
            self._delete_files(originals.stored(self.store))
            self.store.cache.keep_only([])
            shutil.rmtree(self.folder / mending.ASIDE, ignore_errors=True)
            for name in sorted(self.store.records(), key=ABOUT.__eq__):
                if not (keep_name and name == ABOUT):
                    self.store.delete(name)

    def mend(self) -> None:
        """Restores what is damaged or gone, and adds to `losses` what cannot be."""
        # A page does not wait for a long upload, nor fail on a full disk. The next one mends.
        with suppress(Timeout, OSError, StudyError), self.store.lock.acquire(timeout=1):
            for loss in mending.mend_records(self.store):
                self._note(loss)
            for loss in mending.mend_list(self.store, self.analyses()):
                self._note(loss)
            self.read_anew()

    def read_anew(self, unread: Container[str] | None = None) -> None:
        """Once after an upgrade, brings the series in line with the reader, and says what changed.

        `unread` has the uploads that gave no series, where a project file tells.
        """
        with self.store.lock:
            if self.recall(_READER) == rereading.READER or not (self.uploads or self.analyses()):
                return
            for upload in self.uploads:
                try:
                    found = rereading.reread(Catalogue(self.store), upload, unread)
                except Exception:
                    # One file must not shut every page. The Data page says what is wrong with it.
                    logging.exception("%s could not be read anew.", upload.filename)
                else:
                    self._adopt(found)
            for before in self.analyses():
                if (record := rereading.with_present_steps(before).to_dict()) != before.to_dict():
                    self.store.write(analysis.file_of(before.id), record)
            self.remember(_READER, rereading.READER)

    @property
    def losses(self) -> list[str]:
        return self.recall(_LOSSES, [])

    def forget_losses(self) -> None:
        self.remember(_LOSSES, [])

    def damaged_files(self) -> list[str]:
        """A sentence for each original that is needed and not whole."""
        needed = self._needed().items()
        return [
            originals.loss(name)
            for file, name in needed
            if not originals.is_whole(self.store, file)
        ]

    @property
    def series(self) -> SeriesSet:
        return Catalogue(self.store).snapshot()

    def frame(
        self, names: Iterable[str], start: str | None = None, end: str | None = None
    ) -> pd.DataFrame:
        return self.series.frame(names, start, end)

    def derive(self, recipe: Recipe, name: str | None = None) -> Series:
        with self._changing() as catalogue:
            return catalogue.derive(recipe, name)

    def edit_series(self, name: str, new_name: str, units: str | None = None) -> Series:
        """Its analyses follow, and are computed again when they are next wanted."""
        with self.store.lock:
            with self._changing() as catalogue:
                (old,) = catalogue.snapshot().pick([name])
                series = catalogue.edit(name, new_name, units)
            if name in (chosen := self.recall("series", [])):
                self.remember("series", [series.name if one == name else one for one in chosen])
            self._follow(Renaming(old, series))
        return series

    def delete_series(self, name: str) -> None:
        """Series derived from it, and analyses of it, stay as they are."""
        with self._deleting(), self._changing() as catalogue:
            catalogue.series.pop(name, None)

    @property
    def uploads(self) -> list[Upload]:
        return list(Catalogue(self.store).uploads.values())

    def upload(self, upload_id: str) -> Upload:
        return Catalogue(self.store).upload(upload_id)

    def series_of(self, upload: Upload) -> dict[str, Series]:
        """The series that a file gives, by the name of their column."""
        return Catalogue(self.store).columns_of(upload.id)

    def table(self, upload: Upload) -> Table:
        """The file as read. Raises the reader's question or complaint while it has one."""
        return read_upload(self.store, upload.file, upload.filename, upload.options)

    def first_lines(self, upload: Upload) -> list[str]:
        """The top of a text file, whether or not it can be read as a table."""
        with suppress(ReadError, Damaged):
            content = originals.read(self.store, upload.file, upload.filename)
            chosen = ReadOptions(inner_file=upload.options.get("inner_file"))
            held = open_container(content, upload.filename, chosen, Log())
            if isinstance(held, Unread) and not is_workbook(held.content):
                text = decode(held.content, upload.filename, ReadOptions(), Log())
                return [line[:300] for line in text[:100_000].strip("\r\n").splitlines()[:15]]
        return []

    def add_file(self, content: bytes, filename: str, options: ReadOptions | None = None) -> Upload:
        """Keeps a file and offers its series, or raises a ReadError and keeps nothing.

        A file that other options might make readable is kept, with no series yet.
        """
        file, chosen = originals.name_of(content), (options or ReadOptions()).to_dict()
        with self.store.lock:
            if self.is_empty:
                self.remember(_READER, rereading.READER)
            catalogue = self._catalogue()
            same = [one for one in catalogue.uploads.values() if one.file == file]
            new = file not in originals.stored(self.store)
            healing = not originals.is_whole(self.store, file)
            if healing:
                self.store.write_bytes(f"{originals.FOLDER}/{file}", content)
            if healing and same and options is None:
                return same[0]
            fresh = Upload(digest([file, *catalogue.uploads]), file, filename, chosen)
            upload = next((one for one in same if digest(one.options) == digest(chosen)), fresh)
            try:
                catalogue.set_upload(upload, self._table_or_hope(upload, len(content)))
                catalogue.write()
            except Exception:
                self._delete_files(mending.unused(self.store, {file} if new else set()))
                raise
        return upload

    def read_again(self, upload_id: str, options: ReadOptions) -> list[str]:
        """Reads a file with other options. If it was readable and now fails, nothing changes.

        Derived series follow. Any that cannot are left as they were, and their names returned.
        """
        with self._changing() as catalogue:
            old = catalogue.upload(upload_id)
            new = replace(old, options=options.to_dict())
            before, after = self._table_if_readable(old), self._table_if_readable(new)
            if before and not after:
                with suppress(Ambiguity):
                    self.table(new)
            deleted = set(before.names if before else ()) - set(catalogue.columns_of(upload_id))
            catalogue.set_upload(new, after, deleted)
            return catalogue.follow(new)

    def remove_file(self, upload_id: str) -> None:
        with self._deleting(), self._changing() as catalogue:
            catalogue.set_upload(catalogue.upload(upload_id), None)
            del catalogue.uploads[upload_id]

    def save_analysis(self, kind: str, request: Request, title: str | None = None) -> Analysis:
        """Records a request on the series as they are now. Nothing is computed yet."""
        with self.store.lock:
            return analysis.save(self.store, self.series, kind, request, title)

    def analysis(self, analysis_id: str) -> Analysis:
        return analysis.load(self.store, analysis_id)

    def analyses(self, kind: str | None = None) -> list[Analysis]:
        """Newest first, finished or not: see `Analysis.ready`."""
        found = []
        for name in self._analysis_files():
            try:
                found.append(self.analysis(Path(name).stem))
            except StudyError as error:
                logging.warning("%s", error)
        wanted = (one for one in found if kind in (None, one.kind))
        return sorted(wanted, key=lambda one: one.time, reverse=True)

    def rename_analysis(self, analysis_id: str, title: str) -> Analysis:
        if not title.strip():
            raise StudyError("Give the result a name.")
        return analysis.edit(self.store, analysis_id, title=title.strip())

    def keep_analysis(self, analysis_id: str, kept: bool = True) -> Analysis:
        return analysis.edit(self.store, analysis_id, kept=kept)

    def delete_analysis(self, analysis_id: str) -> None:
        with self._deleting():
            self.store.delete(analysis.file_of(analysis_id))

    def trim_cache(self) -> None:
        """Drops whatever was computed from files and analyses that are no longer here."""
        with self.store.lock:
            keys = [one.key for one in with_parents(self.analyses())]
            self.store.cache.keep_only([*keys, *originals.stored(self.store)])

    def remember(self, key: str, value: Any) -> None:
        """Keeps a small JSON value between visits, such as what a form held."""
        with self.store.lock:
            choices = self.choices()
            if choices.get(key) != value:
                self.store.write(CHOICES, choices | {key: value})

    def recall(self, key: str, default: Any = None) -> Any:
        return self.choices().get(key, default)

    def choices(self) -> dict[str, Any]:
        with suppress(Damaged):
            return self.store.read(CHOICES) or {}
        return {_LOSSES: [_CHOICES_LOST]}

    @contextmanager
    def _changing(self) -> Iterator[Catalogue]:
        with self.store.lock:
            catalogue = self._catalogue()
            yield catalogue
            catalogue.write()

    def _catalogue(self) -> Catalogue:
        """To change. A lost one is first made again, or a new one would hide the loss."""
        if mending.list_is_lost(self.store):
            self.mend()
        return Catalogue(self.store)

    def _adopt(self, found: rereading.Rereading) -> None:
        if not found.changes:
            return
        self._note(found.notice)
        for old, new in found.new_names(self.series_of(found.upload)).items():
            self.edit_series(old, Catalogue(self.store).free_name(new[: LONGEST_NAME - 4]))
        with self._changing() as catalogue:
            found.apply(catalogue)
            for name, one in catalogue.series.items():
                if one.recipe:
                    catalogue.series[name] = rereading.with_present_step(self.store, one)

    def _follow(self, renaming: Renaming) -> None:
        """Each analysis is written under its new id before it is dropped under its old."""
        for before in self.analyses():
            if (after := renaming.of(before)) is before:
                continue
            # An earlier release left results under names that their series may now take again.
            namesake = analysis.earlier_record(self.store, after.id)
            after = replace(after, kept=after.kept or namesake.get("kept", False))
            self.store.write(analysis.file_of(after.id), after.to_dict())
            if after.id != before.id:
                choices = json.dumps(self.choices()).replace(before.id, after.id)
                self.store.write(CHOICES, json.loads(choices))
                self.store.delete(analysis.file_of(before.id))

    def _analysis_files(self) -> list[str]:
        return [name for name in self.store.records() if name.startswith("analyses/")]

    def _table_or_hope(self, upload: Upload, size: int) -> Table | None:
        try:
            return self.table(upload)
        except ReadError as error:
            hopeful = size <= MAX_BYTES and len(self.first_lines(upload)) > 2
            if not (hopeful or isinstance(error, Ambiguity)):
                raise
        return None

    def _table_if_readable(self, upload: Upload) -> Table | None:
        with suppress(ReadError):
            return self.table(upload)
        return None

    def _note(self, loss: str) -> None:
        if loss not in self.losses:
            self.remember(_LOSSES, [*self.losses, loss])

    def _needed(self) -> dict[str, str]:
        return files_needed(Catalogue(self.store), self.analyses())

    @contextmanager
    def _deleting(self) -> Iterator[None]:
        """Afterwards drops the files that only the deleted things needed, and no others."""
        with self.store.lock:
            self.mend()
            needed = set(self._needed())
            yield
            self._delete_files(mending.unused(self.store, needed))
            self.trim_cache()

    def _delete_files(self, files: Iterable[str]) -> None:
        for file in originals.stored(self.store).intersection(files):
            (self.folder / originals.FOLDER / file).unlink()


def files_needed(catalogue: Catalogue, analyses: Iterable[Analysis]) -> dict[str, str]:
    """Each file's name by its SHA-256, those that only a derived series or a result reads too."""
    series = [*catalogue.series.values()]
    series += [one for result in with_parents(analyses) for one in result.series.values()]
    needed = {part["file"]: part["filename"] for one in series for part in columns(one.source)}
    return needed | {one.file: one.filename for one in catalogue.uploads.values()}
