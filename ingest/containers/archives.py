"""From a zip, gzip or tar archive to the one file in it that is to be read."""

import gzip
import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import IO, Any

from ingest.containers.netcdf import size_limit
from ingest.options import Log, ReadOptions
from ingest.table import Ambiguity, Choice, ReadError

_MAX_LAYERS, _MAX_FILES = 3, 2_000
_OFFICE = {"xl", "content.xml", "word", "ppt"}
_HIDDEN = re.compile(r"(^|/)(\.[^/.]|__MACOSX/)")
_BESIDE_THE_DATA = re.compile(
    r"(?i)\.(pdf|html?|md|docx?|rtf|png|jpe?g|gif|svg|shp|shx|prj|kml|ini)$"
    r"|(^|/)(read_?me|leia_?me|lisez_?moi|licen[cs]e|disclaimer|metadat|citation)[^/]*$"
)
_UNREADABLE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, ValueError)

Files = dict[str, Callable[[], Any]]


def unpacked(content: bytes, name: str, options: ReadOptions, log: Log) -> tuple[bytes, str]:
    """The innermost file and its name. What is no archive comes back as it is."""
    path = ""
    for layer in range(_MAX_LAYERS + 1):
        with _reading(name):
            packed = content.startswith(b"\x1f\x8b")
            files = None if packed else _files(content, name)
            if not packed and files is None:
                break
            if layer == _MAX_LAYERS:
                raise ReadError(
                    f"{name} lies within {_MAX_LAYERS} archives, and is one more. Unpack it first."
                )
            if files is None:
                content = _whole(gzip.GzipFile(fileobj=io.BytesIO(content)), name or "The file")
                name = re.sub(r"(?i)\.gz$", "", name)
            else:
                inner = _choose(list(files), name, path, options, log)
                content, path = _whole(files[inner](), name), f"{path}{inner}/"
                name = inner.rpartition("/")[2]
    return content, name


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except ReadError:
        raise
    except (*_UNREADABLE, NotImplementedError) as error:
        raise ReadError(
            f"{name or 'The file'} is a damaged archive or workbook. Download it again."
        ) from error


def _files(content: bytes, name: str) -> Files | None:
    """How to open each file of an archive. None for anything else, workbooks included."""
    too_many = ReadError(f"{name} holds more than {_MAX_FILES:,} files. Unpack the one you need.")
    if content[257:263] in (b"ustar\0", b"ustar "):
        tar = tarfile.TarFile(fileobj=io.BytesIO(content))
        if len(members := list(islice(tar, _MAX_FILES + 1))) > _MAX_FILES:
            raise too_many
        return {one.name: partial(tar.extractfile, one) for one in members if one.isfile()}
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    # Merely listing a million entries would take seconds.
    if content.count(b"PK\x01\x02") > 50 * _MAX_FILES:
        raise too_many
    archive = zipfile.ZipFile(io.BytesIO(content))
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    if _OFFICE & {entry.filename.partition("/")[0] for entry in entries}:
        return None
    if len(entries) > _MAX_FILES:
        raise too_many
    return {entry.filename: partial(_open_entry, archive, entry, name) for entry in entries}


def _open_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> IO[bytes]:
    if entry.flag_bits & 1:
        raise ReadError(f"{name} is protected by a password. Unpack it first.")
    # With other methods, zipfile unpacks without a bound.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ReadError(f"{name} is packed by a method other than deflate. Unpack it first.")
    return archive.open(entry)


def _whole(file: Any, name: str) -> bytes:
    with file:
        start = file.read(4)
        limit = size_limit(start)
        content: bytes = start + file.read(limit)
    if len(content) > limit:
        raise ReadError(
            f"{name} unpacks to more than the limit of {limit >> 20} MB. Unpack it, and keep only "
            "what you need."
        )
    return content


def _choose(files: list[str], name: str, path: str, options: ReadOptions, log: Log) -> str:
    """`path` leads through the archives that hold this one."""
    files = [one for one in files if not _HIDDEN.search(one)]
    tables = [one for one in files if not _BESIDE_THE_DATA.search(one)] or files
    if not tables:
        raise ReadError(f"{name} is an empty archive. Check that the download is complete.")
    offered = tuple(Choice(path + one, one) for one in dict.fromkeys(tables + files))
    if wanted := (options.inner_file or "").removeprefix(path[:-1]).removeprefix("/"):
        tables = [one for one in files if f"{wanted}/".startswith(f"{one}/")]
        tables = tables or [one for one in files if one.endswith(f"/{wanted}")]
        if not tables:
            listed = ", ".join(files[:40])
            raise ReadError(f"There is no '{wanted}' in {name}. Choose among {listed}.")
    if len(tables) > 1:
        question = f"{name} holds {len(tables):,} files. Which should be read?"
        raise Ambiguity(question, "inner_file", tuple(Choice(path + one, one) for one in tables))
    if len(files) > 1 and not wanted:
        log.note(f"Of the {len(files):,} files in {name}, only {tables[0]} was read.")
    log.decide("inner_file", path + tables[0], f"from {tables[0]}", offered)
    return tables[0]
