"""The report as one HTML file, which draws its own figures and needs nothing else."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from components.exports.report.content import Chapter, content

_FOLDER = Path(__file__).parent
_EDITS = _FOLDER.parents[2] / "assets" / "edits.js"


def write_report(title: str, chapters: Sequence[Chapter]) -> bytes:
    report = content(title, chapters)
    has_figures = any(part["kind"] == "figure" for part in report["parts"])
    scripts = [get_plotlyjs(), _read(_EDITS), _read(_FOLDER / "report.js")] if has_figures else []
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    # Within a script, "<" is all that could end it.
    environment.filters["plotly"] = lambda figure: Markup(figure.to_json().replace("<", "\\u003c"))
    page = environment.from_string(_read(_FOLDER / "report.html")).render(
        **report,
        style=Markup(_read(_FOLDER / "report.css")),
        scripts=[Markup(script) for script in scripts],
        # The browser runs these scripts and no other, and fetches nothing.
        allowed=" ".join(f"'sha256-{_checksum(script)}'" for script in scripts) or "'none'",
    )
    return page.encode(errors="replace")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _checksum(script: str) -> str:
    # A browser sees every line ending as a line feed.
    return base64.b64encode(hashlib.sha256(script.replace("\r\n", "\n").encode()).digest()).decode()
