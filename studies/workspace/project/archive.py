"""The zip of a project: its manifest and its uploads, within limits."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

from studies.failures import StudyError

SUFFIX = ".hydrovol"
FORMAT, VERSION = "hydrovol project", 1
# The key under which a workspace remembers its report's "title", and whether it is "full".
REPORT = "report"
# The key under which it remembers what was edited in each analysis's figures, by their titles.
FIGURES = "figures"
MANIFEST = "project.json"
MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_MANIFEST_BYTES = 20 * 2**20
MAX_ENTRIES = 5_000
# All that zipfile and json raise on bytes that are not what they claim.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_project(content: bytes, filename: str) -> bool:
    """By its name or, if it was renamed, by its first entry. A workbook is a zip too."""
    first_entry = content.startswith(b"PK") and content[30:42] == MANIFEST.encode()
    return first_entry or filename.lower().endswith(SUFFIX)


def damaged(reason: str) -> StudyError:
    return StudyError(
        f"This project file is damaged: {reason}. Nothing was changed. Get another copy, or save "
        "the project again."
    )


def pack(manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> bytes:
    """Refuses to make what `unpack` would refuse."""
    text = json.dumps({"format": FORMAT, "version": VERSION, **manifest}, indent=1)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, text)
        for file, content in files.items():
            archive.writestr(f"uploads/{file}", content)
    _check_size(buffer.tell(), archive.infolist())
    return buffer.getvalue()


def unpack(content: bytes) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The manifest, and the uploads by their SHA-256. No entry's name ever becomes a path."""
    _check_size(len(content), [])
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = {entry.filename: entry for entry in archive.infolist()}
            _check_size(len(content), list(entries.values()))
            if MANIFEST not in entries:
                raise StudyError(
                    f"This is not a hydrovol project: it holds no {MANIFEST}. Choose a {SUFFIX} "
                    "file that was saved on the Report page."
                )
            manifest = _checked(json.loads(_read(archive, entries[MANIFEST])))
            files = {
                name.removeprefix("uploads/"): _read(archive, entry)
                for name, entry in entries.items()
                if re.fullmatch("uploads/[0-9a-f]{64}", name)
            }
    except StudyError:
        raise
    except _UNREADABLE:
        raise damaged("it is cut short, altered, or not a project at all") from None
    if any(hashlib.sha256(held).hexdigest() != file for file, held in files.items()):
        raise damaged("one of its data files has been altered")
    return manifest, files


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # Only with these methods, and a length, does zipfile unpack no more than the entry declares.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise damaged("it was packed again by another method")
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _checked(manifest: Any) -> dict[str, Any]:
    known = isinstance(manifest, dict) and manifest.get("format") == FORMAT
    if not known or not isinstance(manifest.get("version"), int):
        raise damaged(f"its {MANIFEST} does not describe a hydrovol project")
    if manifest["version"] > VERSION:
        raise StudyError(
            "This project was saved by a newer hydrovol. Nothing was changed. Upgrade to open it."
        )
    return manifest


def _check_size(packed: int, entries: list[zipfile.ZipInfo]) -> None:
    manifest = sum(entry.file_size for entry in entries if entry.filename == MANIFEST)
    for size, limit, what in (
        (packed, MAX_BYTES, "it takes"),
        (sum(entry.file_size for entry in entries), MAX_UNPACKED_BYTES, "unpacked, it takes"),
        (manifest, MAX_MANIFEST_BYTES, "its list of series and results takes"),
    ):
        if size > limit:
            raise _too_large(f"{what} more than {limit // 2**20} MB")
    if len(entries) > MAX_ENTRIES:
        raise _too_large(f"it holds more than {MAX_ENTRIES:,} files")


def _too_large(reason: str) -> StudyError:
    return StudyError(
        f"This project is too large: {reason}. Nothing was changed. Remove the files and results "
        "that it does not need, and save it again."
    )
