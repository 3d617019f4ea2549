"""Putting a damaged project in order, and saying what could not be saved. Hold the store's lock."""

import json
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import PurePath

from studies import analysis
from studies.analysis import Analysis, with_parents
from studies.failures import INPUT_ERRORS
from studies.workspace import originals
from studies.workspace.catalogue import FILE, Catalogue, Upload
from studies.workspace.records import Damaged, digest
from studies.workspace.sources import columns, read_upload
from studies.workspace.storage import ABOUT, CHOICES, Store

ASIDE = "damaged"
_LOST = {
    FILE: "The list of your files and series was damaged or gone. It has been made again from "
    "your original files and your results. A series that no result uses has lost its name, or is "
    "gone if it was derived. Check how each file is read.",
    ABOUT: "This project's name was damaged. Name it again.",
}


def mend_records(store: Store) -> Iterator[str]:
    """Restores each record from its spare. One past that is told of, and only then set aside."""
    for name in store.records():
        try:
            if name == FILE:
                Catalogue(store)
            elif name not in (ABOUT, CHOICES):
                analysis.load(store, PurePath(name).stem)
            store.restore(name)
        except Damaged:
            if name != CHOICES:
                yield _LOST.get(name) or _lost_result(store, name)
                _set_aside(store, name)
        except INPUT_ERRORS:
            # A newer release's record, or a full disk. Neither is damage.
            continue


def list_is_lost(store: Store) -> bool:
    try:
        Catalogue(store)
    except Damaged:
        return True
    return FILE not in store.records() and bool(originals.stored(store))


def mend_list(store: Store, analyses: Sequence[Analysis]) -> Iterator[str]:
    """Lists again the files that nothing accounts for, or all if the list itself is lost."""
    lost, files = list_is_lost(store), originals.stored(store)
    files = files if lost else unused(store, files)
    files = {file for file in files if originals.is_whole(store, file)}
    if not (lost or files):
        return
    catalogue = Catalogue(store)
    if lost:
        yield _LOST[FILE]
        _list_what_results_read(catalogue, analyses)
    listed = {one.file for one in catalogue.uploads.values()}
    for file in sorted(files - listed):
        upload = Upload(digest([file, *catalogue.uploads]), file, f"Recovered {file[:6]}", {})
        _offer(catalogue, upload)
        yield (
            f"An original file had lost its name and its reading settings. It is listed as "
            f"“{upload.filename}” on the Data page: check how it is read, or remove it."
        )
    catalogue.write()


def unused(store: Store, files: set[str]) -> set[str]:
    """Those that no record names. A search of the text also sees into a damaged or newer one."""
    paths = [path for name in store.records() if name != CHOICES for path in store.copies(name)]
    text = b"".join(path.read_bytes() for path in paths if path.exists())
    return {file for file in files if file.encode() not in text}


def _list_what_results_read(catalogue: Catalogue, analyses: Sequence[Analysis]) -> None:
    """Where results differ on a name or on how a file is read, the newest wins."""
    uploads: dict[str, Upload] = {}
    for series in (one for result in with_parents(analyses) for one in result.series.values()):
        catalogue.series.setdefault(series.name, series)
        for one in columns(series.source):
            upload = Upload(one["upload"], one["file"], one["filename"], one["options"])
            uploads.setdefault(upload.id, upload)
    for upload in uploads.values():
        _offer(catalogue, upload)


def _offer(catalogue: Catalogue, upload: Upload) -> None:
    catalogue.uploads[upload.id] = upload
    with suppress(*INPUT_ERRORS):
        table = read_upload(catalogue.store, upload.file, upload.filename, upload.options)
        catalogue.set_upload(upload, table)


def _lost_result(store: Store, name: str) -> str:
    what = f"A result ({name})"
    for path in store.copies(name):
        with suppress(OSError, ValueError, IndexError):
            title = re.findall(rb'\n "title": (".*"),\n', path.read_bytes())[0]
            what = f"The result “{json.loads(title)}”"
    return f"{what} was damaged in the data folder, and is gone. Run it again."


def _set_aside(store: Store, name: str) -> None:
    (store.folder / ASIDE).mkdir(exist_ok=True)
    for number, path in enumerate(store.copies(name)):
        with suppress(FileNotFoundError):
            path.rename(store.folder / ASIDE / f"{int(time.time())}-{number}-{path.name}")
