"""Builds the wheel as one package: `models` becomes `hydrovol.models`, and so on.

At the top of site-packages, names such as `models` and `app` would clash with users' own files.
Only import statements are rewritten, so the source names no module of its own in a string.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeGuard

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = "hydrovol"
FOLDERS = ("components", "ingest", "models", "pages", "studies")
NESTED = ("app", *FOLDERS)


class NestingHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._staging = TemporaryDirectory()
        if version == "editable":
            return
        root = Path(self.root)
        for path in _source_files(root):
            name = path.relative_to(root)
            staged = Path(self._staging.name, name)
            staged.parent.mkdir(parents=True, exist_ok=True)
            content = path.read_bytes()
            staged.write_bytes(nested(content, str(name)) if path.suffix == ".py" else content)
            target = name if name.parts[0] == PACKAGE else PACKAGE / name
            build_data["force_include"][str(staged)] = target.as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._staging.cleanup()


def nested(source: bytes, filename: str) -> bytes:
    """Every line keeps its number, so that a user's traceback can be read against the source."""
    lines = source.splitlines(keepends=True)
    imports = [one for one in ast.walk(ast.parse(source, filename)) if _is_ours(one)]
    for node in sorted(imports, key=lambda one: -one.col_offset):
        line = lines[node.lineno - 1]
        before, statement = line[: node.col_offset], line[node.col_offset :]
        if isinstance(node, ast.ImportFrom):
            statement = re.sub(rb"from\s+", f"from {PACKAGE}.".encode(), statement, count=1)
        elif all(alias.name in NESTED for alias in node.names):
            statement = f"from {PACKAGE} ".encode() + statement
        else:
            raise ValueError(f"{filename}, line {node.lineno}: write this as `from a.b import c`.")
        lines[node.lineno - 1] = before + statement
    return b"".join(lines)


def _is_ours(node: ast.AST) -> TypeGuard[ast.Import | ast.ImportFrom]:
    if isinstance(node, ast.ImportFrom):
        return not node.level and str(node.module).partition(".")[0] in NESTED
    names = node.names if isinstance(node, ast.Import) else []
    return any(alias.name.partition(".")[0] in NESTED for alias in names)


def _source_files(root: Path) -> Iterator[Path]:
    yield root / "app.py"
    for folder in (PACKAGE, *FOLDERS):
        for path in sorted((root / folder).rglob("[!.]*")):
            if path.is_file() and "__pycache__" not in path.parts:
                yield path
