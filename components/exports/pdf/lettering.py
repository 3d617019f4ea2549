"""Labels in scripts other than Latin, Greek and Cyrillic, lifted out of plotly's SVG.

Within an SVG, typst piles an Indic syllable's letters on one another. Its own text has them right.
"""

import cmath
import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

_OTHER_SCRIPTS = re.compile("[\u0590-\u1cff\u2d00-\U0010ffff]")
_NUMBER = re.compile(r"[-+]?(?:\d{1,9}\.?\d*|\.\d+)(?:e-\d+)?")
_SHARE_BEFORE = {"middle": 0.5, "end": 1}


def lift_labels(group: Element, turn: complex = 1, origin: complex = 0) -> list[dict[str, Any]]:
    """Removes them, and gives each line for picture.typ. A point z is drawn at turn z + origin."""
    labels = []
    for child in list(group):
        hidden = child.get("display") == "none" or child.get("opacity") == "0"
        if hidden or child.get("visibility") == "hidden":
            continue
        placed = _transformed(child.get("transform", ""), turn, origin)
        if child.tag == "g":
            labels += lift_labels(child, *placed)
        elif child.tag == "text" and _OTHER_SCRIPTS.search("".join(child.itertext())):
            labels += _lines(child, *placed)
            group.remove(child)
    return labels


def numbers(text: str, count: int) -> list[float]:
    """The first few, with zeros for any that are missing."""
    return [*(float(one[:30]) for one in _NUMBER.findall(text)), *[0.0] * count][:count]


def _transformed(transform: str, turn: complex, origin: complex) -> tuple[complex, complex]:
    for name, arguments in re.findall(r"(translate|rotate)\(([^()]*)\)", transform):
        first, second, third = numbers(arguments, 3)
        if name == "translate":
            origin += turn * complex(first, second)
        else:
            further = cmath.rect(1, math.radians(first))
            origin += turn * complex(second, third) * (1 - further)
            turn *= further
    return turn, origin


def _lines(text: Element, turn: complex, origin: complex) -> Iterator[dict[str, Any]]:
    size = numbers(text.get("font-size", ""), 1)[0] or 12
    for line in [span for span in text if "x" in span.attrib] or [text]:
        x, y, down = (numbers(line.get(name, ""), 1)[0] for name in ("x", "y", "dy"))
        point = origin + turn * complex(x, y + down * (size if "em" in line.get("dy", "") else 1))
        yield {
            "x": point.real,
            "y": point.imag,
            "angle": math.degrees(cmath.phase(turn)),
            "before": _SHARE_BEFORE.get(text.get("text-anchor", ""), 0),
            "size": size,
            "colour": [min(max(int(one), 0), 255) for one in numbers(text.get("fill", ""), 3)],
            "runs": [run for run in _runs(line, 0) if run["text"]],
        }


def _runs(span: Element, level: int) -> Iterator[dict[str, Any]]:
    """`level` is 1 in a subscript, and -1 in a superscript."""
    yield {"text": (span.text or "").replace("\u200b", ""), "level": level}
    for inner in span:
        smaller = inner.get("font-size", "").endswith("%")
        yield from _runs(inner, (-1 if "-" in inner.get("dy", "") else 1) if smaller else level)
        yield {"text": (inner.tail or "").replace("\u200b", ""), "level": level}
