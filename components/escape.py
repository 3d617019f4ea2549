"""Users' text made harmless, for each place that would otherwise interpret it."""

import html
import re

_FIGURE = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})
# Spaces that do not break, and the joiners with which Persian is spelt.
_HARMLESS = "\u00a0\u202f\u200c\u200d"


def plain(text: object) -> str:
    """For any text in a figure, where plotly reads tags, $maths$ and %{fields}."""
    return str(text).translate(_FIGURE)


def from_figure(text: object) -> str:
    """Text in a figure as it reads, without markup."""
    return html.unescape(re.sub("<[^>]*>", "", str(text).replace("<br>", " ")))


def cell(value: object) -> object:
    """For a CSV cell: a leading apostrophe keeps a spreadsheet from running text as a formula."""
    if not isinstance(value, str) or re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", value):
        return value
    return f"'{value}" if value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value


def printable(text: str) -> str:
    """For a terminal, which obeys control characters."""
    return "".join(one if one.isprintable() or one in _HARMLESS else " " for one in text)


def file_name(*parts: str) -> str:
    """A name, without extension, that every system accepts: "fulda-flow_conditional-variance"."""
    words = ("-".join(re.findall(r"[^\W_]+", part.lower()))[:60].strip("-") for part in parts)
    return "_".join(filter(None, words)) or "hydrovol"
