"""The Workspace: one project's files, series and analyses, safe between threads and processes."""

import hashlib
import json
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ingest import MAX_BYTES, Ambiguity, ReadError, ReadOptions, Table
from ingest.containers.decoding import decode
from ingest.containers.opening import Unread, open_container
from ingest.containers.workbooks import is_workbook
from ingest.options import Log
from models.series.derived import Recipe
from studies import analysis
from studies.analysis import Analysis, Request
from studies.failures import StudyError
from studies.workspace.catalogue import FILE, Catalogue, Upload
from studies.workspace.renaming import Renaming
from studies.workspace.series import Series, SeriesSet
from studies.workspace.sources import read_upload
from studies.workspace.storage import Store, digest

ABOUT, _CHOICES = "name.json", "choices.json"
# In the order in which they are erased: until the last is gone, the project can be deleted again.
_OWN_FILES = ("analyses/*.json", FILE, "uploads/" + "[0-9a-f]" * 64, _CHOICES, ABOUT)


class Workspace:
    def __init__(self, folder: Path, checked: bool = True) -> None:
        self.store = Store(folder)
        self.folder = self.store.folder
        # Refuses a damaged or newer folder before anything is written to it.
        if checked:
            Catalogue(self.store)

    @property
    def is_empty(self) -> bool:
        """Whether it holds no work. All work rests on a file."""
        return not self._files("analyses/*.json", "uploads/[!.]*") and not self.uploads

    @property
    def is_blank(self) -> bool:
        """Whether nothing in the folder, not even a name, tells of a project."""
        return not any(self._files(place) for place in _OWN_FILES[::-1] if place != _CHOICES)

    def erase(self, keep_name: bool = False) -> None:
        with self.store.lock:
            for path in self._files(*(_OWN_FILES[:-1] if keep_name else _OWN_FILES)):
                path.unlink()
            self.store.cache.clear()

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
        with self._changing() as catalogue:
            catalogue.series.pop(name, None)
        self._drop_unused_files()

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
        with suppress(ReadError, OSError):
            content = (self.folder / "uploads" / upload.file).read_bytes()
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
        file = hashlib.sha256(content).hexdigest()
        chosen = (options or ReadOptions()).to_dict()
        try:
            with self._changing() as catalogue:
                known = {(u.file, digest(u.options)): u for u in catalogue.uploads.values()}
                fresh = Upload(digest([file, *catalogue.uploads]), file, filename, chosen)
                upload = known.get((file, digest(chosen)), fresh)
                self.store.write_bytes(f"uploads/{file}", content)
                try:
                    table = self.table(upload)
                except ReadError as error:
                    hopeful = len(content) <= MAX_BYTES and len(self.first_lines(upload)) > 2
                    if not (hopeful or isinstance(error, Ambiguity)):
                        raise
                    table = None
                catalogue.set_upload(upload, table)
        except Exception:
            self._drop_unused_files()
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
        with self._changing() as catalogue:
            catalogue.set_upload(catalogue.upload(upload_id), None)
            del catalogue.uploads[upload_id]
        self._drop_unused_files()

    def save_analysis(self, kind: str, request: Request, title: str | None = None) -> Analysis:
        """Records a request on the series as they are now. Nothing is computed yet."""
        with self.store.lock:
            return analysis.save(self.store, self.series, kind, request, title)

    def analysis(self, analysis_id: str) -> Analysis:
        return analysis.load(self.store, analysis_id)

    def analyses(self, kind: str | None = None) -> list[Analysis]:
        """Newest first, finished or not: see `Analysis.ready`."""
        found = []
        for path in self.folder.glob("analyses/*.json"):
            try:
                found.append(self.analysis(path.stem))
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
        with self.store.lock:
            (self.folder / analysis.file_of(analysis_id)).unlink(missing_ok=True)
        self._drop_unused_files()

    def remember(self, key: str, value: Any) -> None:
        """Keeps a small JSON value between visits, such as what a form held."""
        with self.store.lock:
            choices = self.store.read(_CHOICES) or {}
            if choices.get(key) != value:
                self.store.write(_CHOICES, choices | {key: value})

    def recall(self, key: str, default: Any = None) -> Any:
        return self.choices().get(key, default)

    def choices(self) -> dict[str, Any]:
        return self.store.read(_CHOICES) or {}

    @contextmanager
    def _changing(self) -> Iterator[Catalogue]:
        with self.store.lock:
            catalogue = Catalogue(self.store)
            yield catalogue
            catalogue.write()

    def _follow(self, renaming: Renaming) -> None:
        """Each analysis is written under its new id before it is dropped under its old."""
        for before in self.analyses():
            if (after := renaming.of(before)) is before:
                continue
            # An earlier release left results under names that their series may now take again.
            namesake = self.store.read(analysis.file_of(after.id)) or {}
            after = replace(after, kept=after.kept or namesake.get("kept", False))
            self.store.write(analysis.file_of(after.id), after.to_dict())
            if after.id != before.id:
                choices = json.dumps(self.choices()).replace(before.id, after.id)
                self.store.write(_CHOICES, json.loads(choices))
                (self.folder / analysis.file_of(before.id)).unlink()

    def _files(self, *places: str) -> list[Path]:
        return [path for place in places for path in self.folder.glob(place)]

    def _table_if_readable(self, upload: Upload) -> Table | None:
        with suppress(ReadError):
            return self.table(upload)
        return None

    def _drop_unused_files(self) -> None:
        with self.store.lock:
            # A search of the text also finds what a damaged or newer record refers to.
            records = [*self.folder.glob("workspace.json"), *self.folder.glob("analyses/*.json")]
            text = b"".join(path.read_bytes() for path in records)
            for path in self.folder.glob("uploads/*"):
                if re.fullmatch("[0-9a-f]{64}", path.name) and path.name.encode() not in text:
                    path.unlink()
