"""A name for the code that is running: other code may compute, or pickle, differently."""

import hashlib
from importlib.metadata import version
from pathlib import Path

# Whatever puts a value in the cache, or has a say in one.
_FOLDERS = ("components", "ingest", "models", "studies")
_LIBRARIES = ("arch", "numba", "numpy", "pandas", "python-calamine", "scipy", "statsmodels")


def fingerprint(root: Path) -> str:
    """The same on every machine with this source and these libraries, wherever they are put."""
    found = hashlib.sha256(repr([version(name) for name in _LIBRARIES]).encode())
    paths = (path for folder in _FOLDERS for path in (root / folder).rglob("[!.]*.py"))
    for name in sorted(path.relative_to(root).as_posix() for path in paths):
        source = (root / name).read_bytes().replace(b"\r\n", b"\n")
        found.update(b"\0".join([name.encode(), source, b""]))
    return found.hexdigest()[:20]


# Taken at import, so that a server names the code that it loaded and not a later upgrade.
CODE = fingerprint(Path(__file__).parents[2])
