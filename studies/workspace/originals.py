"""The user's files as they were given, each stored under its SHA-256 and checked against it."""

import hashlib
import re
from functools import lru_cache
from pathlib import Path

from studies.workspace.records import Damaged
from studies.workspace.storage import Store

FOLDER = "uploads"


def name_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def stored(store: Store) -> set[str]:
    names = (path.name for path in store.folder.glob(f"{FOLDER}/*"))
    return {name for name in names if re.fullmatch("[0-9a-f]{64}", name)}


def read(store: Store, file: str, filename: str) -> bytes:
    try:
        content = (store.folder / FOLDER / file).read_bytes()
    except OSError:
        raise Damaged(loss(filename)) from None
    if name_of(content) != file:
        raise Damaged(loss(filename))
    return content


def is_whole(store: Store, file: str) -> bool:
    path = store.folder / FOLDER / file
    try:
        found = path.stat()
        return _hash(path, found.st_size, found.st_mtime_ns, found.st_ino) == file
    except OSError:
        return False


def loss(filename: str) -> str:
    return (
        f"The data folder's copy of {filename} is damaged or gone, so nothing new can be computed "
        "from it. Load the same file again on the Data page, which restores all that rests on it."
    )


@lru_cache(maxsize=1024)
def _hash(path: Path, *_state: int) -> str:
    """Every page asks, so a file is read again only when it has changed."""
    return name_of(path.read_bytes())
