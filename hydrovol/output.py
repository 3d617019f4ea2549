"""What a command prints, and what `--out` writes."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from studies.failures import StudyError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def print_json(report: Mapping[str, Any]) -> None:
    """One strict JSON object. Arrays become lists; NaN and infinities become null."""
    typer.echo(json.dumps(_plain(report), allow_nan=False))


def print_text(parts: Iterable[str | None], warnings: Iterable[object]) -> None:
    """Paragraphs, less any that are empty, and then the warnings."""
    typer.echo("\n\n".join([*filter(None, parts), *(f"Warning: {one}" for one in warnings)]))


def show_progress(fraction: float, text: str) -> None:
    if sys.stderr.isatty():
        typer.echo(f"\r{text}", err=True, nl=fraction == 1)


def check_writable(path: Path | None) -> None:
    """Ask before the work, so that none is lost to a slip in a name."""
    if path and (path.is_dir() or not path.parent.is_dir()):
        raise StudyError(f"{path} cannot be written: name a file in a folder that exists.")


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise StudyError(f"{path} cannot be written: {error.strerror}.") from None


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
