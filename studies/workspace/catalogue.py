"""The catalogue: which files a workspace holds, and the series that it offers."""

from collections import Counter
from collections.abc import Container, Mapping
from copy import deepcopy
from dataclasses import asdict, dataclass, replace
from pathlib import PurePath
from typing import Any

from ingest import Table
from ingest.table import distinct
from models.series.derived import Recipe
from studies.failures import INPUT_ERRORS, StudyError
from studies.workspace.records import damaged_if_malformed
from studies.workspace.series import PALETTE, Series, SeriesSet
from studies.workspace.sources import Source, load, parts, rename_input
from studies.workspace.storage import Store

FILE = "workspace.json"
LONGEST_NAME = 120


@dataclass(frozen=True)
class Upload:
    """A file as it was given: `file` is the SHA-256 of its bytes, `options` its ReadOptions."""

    id: str
    file: str
    filename: str
    options: Mapping[str, Any]

    def source(self, column: str) -> Source:
        described = {"file": self.file, "filename": self.filename, "options": self.options}
        return {"upload": self.id, **described, "column": column}


class Catalogue:
    """One reading of workspace.json, to change in memory and then `write`."""

    def __init__(self, store: Store) -> None:
        record = store.read(FILE) or {"uploads": [], "series": []}
        self.store = store
        with damaged_if_malformed(FILE):
            self.uploads = {one["id"]: Upload(**one) for one in record["uploads"]}
            self.series = {one["name"]: Series(**one) for one in record["series"]}

    def write(self) -> None:
        uploads, series = self.uploads.values(), self.series.values()
        self.store.write(
            FILE, {"uploads": [*map(asdict, uploads)], "series": [*map(asdict, series)]}
        )

    def snapshot(self) -> SeriesSet:
        return SeriesSet(self.store, self.series.values())

    def upload(self, upload_id: str) -> Upload:
        if upload_id not in self.uploads:
            raise StudyError("This file has been removed. Reload the page.")
        return self.uploads[upload_id]

    def columns_of(self, upload_id: str) -> dict[str, Series]:
        own = (one for one in self.series.values() if one.source.get("upload") == upload_id)
        return {one.source["column"]: one for one in own}

    def set_upload(self, upload: Upload, table: Table | None, deleted: Container[str] = ()) -> None:
        """Offers the table's columns as series. Those already on offer keep name and colour."""
        self.uploads[upload.id] = upload
        known = self.columns_of(upload.id)
        columns = table.names if table else ()
        for column in known.keys() - set(columns):
            del self.series[known[column].name]
        if table is None:
            return
        for column in columns:
            source, units = upload.source(column), table.units.get(column, "")
            if one := known.get(column):
                changed = replace(one, source=source, step=table.step, units=one.units or units)
                self.series[one.name] = changed
            elif column not in deleted:
                stem = PurePath(upload.filename).stem
                name = self.free_name(f"{column} ({stem})" if column in self.series else column)
                self.series[name] = Series(name, units, self._free_colour(), table.step, source)

    def follow(self, upload: Upload) -> list[str]:
        """Remakes the series derived from a file read anew. Names those that cannot be remade."""
        stranded = []
        for one in list(self.series.values()):
            source = deepcopy(one.source)
            columns = [part for part in parts(source) if part.get("upload") == upload.id]
            if one.recipe is None or not columns:
                continue
            for column in columns:
                column["options"] = upload.options
            try:
                step = load(self.store, source, one.name).step
            except (*INPUT_ERRORS, KeyError):
                stranded.append(one.name)
            else:
                self.series[one.name] = replace(one, source=source, step=step)
        return stranded

    def derive(self, recipe: Recipe, name: str | None) -> Series:
        inputs = self.snapshot().pick(recipe.sources)
        source = {"recipe": recipe.to_dict(), "inputs": [one.source for one in inputs]}
        name = self._checked(name) if name else self.free_name(recipe.default_name)
        step = load(self.store, source, name).step
        units = recipe.unit({one.name: one.units for one in inputs}, inputs[0].step)
        self.series[name] = Series(name, units, self._free_colour(), step, source)
        return self.series[name]

    def edit(self, name: str, new_name: str, units: str | None) -> Series:
        (old,) = self.snapshot().pick([name])
        new_name = name if new_name.strip() == name else self._checked(new_name)
        new = replace(old, name=new_name, units=old.units if units is None else units.strip())
        self.series = {one.name: one for one in (self.series | {name: new}).values()}
        for one in self.series.values():
            rename_input(one.source, name, old.source, new_name)
        return new

    def free_name(self, name: str) -> str:
        return distinct([*self.series, name])[-1] if name in self.series else name

    def _checked(self, name: str) -> str:
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise StudyError(f"Give the series a name of 1 to {LONGEST_NAME} characters.")
        if name in self.series:
            raise StudyError(f"Another series is already called “{name}”. Choose another name.")
        return name

    def _free_colour(self) -> str:
        used = Counter(one.colour for one in self.series.values())
        return min(PALETTE, key=used.__getitem__)
