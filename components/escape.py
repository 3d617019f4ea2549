"""Users' text made harmless, for each place that would otherwise interpret it."""

import html
import re
import unicodedata

_FIGURE = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})
# Spaces that do not break, and the joiners with which Persian is spelt.
_HARMLESS = "\u00a0\u202f\u200c\u200d"
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]")


def plain(text: object) -> str:
    """For any text in a figure, where plotly reads tags, $maths$ and %{fields}."""
    return str(text).translate(_FIGURE)


def from_figure(text: object) -> str:
    """Text in a figure as it reads, without markup."""
    # A name that was broken after an underscore is one word.
    return html.unescape(re.sub("<[^>]*>", "", re.sub("(?<!_)<br>", " ", str(text))))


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
    # A name may have 255 bytes, and a browser adds to it while it downloads.
    room = min(120, 200 // max(len(parts), 1))
    cut = (_words(part)[:60].encode()[:room].decode(errors="ignore").strip("-") for part in parts)
    name = "_".join(filter(None, cut)) or "hydrovol"
    return f"{name}-1" if _WINDOWS_DEVICE.fullmatch(name) else name


def _words(text: str) -> str:
    """Letters and digits, with the marks that are vowels in Hindi and Thai, parted by hyphens."""
    kept = ["-"]
    for sign in unicodedata.normalize("NFC", text.lower()):
        if sign.isalnum() or (kept[-1] != "-" and unicodedata.category(sign).startswith("M")):
            kept.append(sign)
        elif kept[-1] != "-":
            kept.append("-")
    return "".join(kept).strip("-")
