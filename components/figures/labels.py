"""The labels of a figure's panels."""

import re
from string import ascii_lowercase
from typing import Any

from components.escape import plain

LETTER_PIXELS = 18


def wrapped(label: str, width: int) -> str:
    """Plain text on lines of about this many letters, broken at spaces, and after the underscores
    of a word that is longer than a line."""
    lines = [""]
    for word in label.split():
        parts = re.split("(?<=_)(?=[^_])", word) if len(word) > width else [word]
        for part in (f" {parts[0]}", *parts[1:]):
            if lines[-1] and len(lines[-1] + part) > width:
                lines.append("")
            lines[-1] = (lines[-1] + part).lstrip()
    return "<br>".join(map(plain, lines))


def letter(position: int) -> str:
    """(a) to (z), then (aa)."""
    again, which = divmod(position, len(ascii_lowercase))
    return f"({ascii_lowercase[which] * (again + 1)})"


def panel_label(text: str, left: float, top: float) -> dict[str, Any]:
    """An annotation above a panel's left corner. assets/edits.js knows it by its name."""
    place = {"x": left, "y": top, "xref": "paper", "yref": "paper", "showarrow": False}
    anchor = {"xanchor": "left", "yanchor": "bottom", "align": "left", "borderpad": 0}
    return {"name": "panel", "text": text, **place, **anchor}


def stack_letters(count: int) -> list[dict[str, Any]]:
    """For panels above one another on the axes y, y2, y3... A lone panel needs none."""
    return [
        panel_label(letter(i), 0, 1) | {"yref": f"y{i + 1 if i else ''} domain"}
        for i in range(count if count > 1 else 0)
    ]
