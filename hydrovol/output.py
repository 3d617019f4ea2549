"""What a command prints, and what `--out` writes."""

import codecs
import io
import json
import math
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from studies.failures import StudyError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

_SIGNS = {
    **dict(zip("−‐–—‘’“”×·≈", "----''\"\"x*~", strict=True)),
    **{"≤": "<=", "≥": ">=", "±": "+/-", "→": "->", "√": "sqrt", "∞": "inf"},
}


def print_in_any_encoding() -> None:
    """Windows writes pipes and files in a code page, which lacks our signs and many names."""
    codecs.register_error("hydrovol", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="hydrovol")


def encodable(text: str) -> str:
    """The same for a caller's own standard output, which is not ours to change."""
    codecs.register_error("hydrovol", _spelled_out)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "hydrovol").decode(encoding)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """A sign in ASCII, a lone Greek letter by its name, and any other letter by its number."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    names = [unicodedata.name(letter, "") for letter in text[max(at - 1, 0) : at + 2]]
    name = unicodedata.name(text[at], "")
    if name.startswith("GREEK SMALL") and sum(one.startswith("GREEK") for one in names) == 1:
        return name.split()[3].lower().replace("lamda", "lambda"), at + 1
    plain = unicodedata.normalize("NFKC", text[at])
    plain = _SIGNS.get(plain, plain)
    return plain if plain.isascii() else ascii(text[at])[1:-1], at + 1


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
