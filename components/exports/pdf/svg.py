"""An SVG from a browser, which may hold anything, reduced to what plotly draws with.

What is left refers to nothing outside itself, and takes work in proportion to its size.
"""

import base64
import re
import struct
from typing import Any, NoReturn
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from studies.failures import StudyError

MOST_BYTES = 20 * 2**20
_MOST_ELEMENTS, _MOST_LETTERS, _MOST_PIXELS, _DEEPEST = 100_000, 100_000, 25_000_000, 30
NAMESPACE = "http://www.w3.org/2000/svg"
_SHAPES = {"path", "rect", "line", "circle"}
_DRAWING = _SHAPES | {"g", "defs", "clipPath", "linearGradient", "text", "image"}
# What each element may hold, and how many of them. A clip or a gradient is drawn at every use.
_CHILDREN = {
    **dict.fromkeys(("svg", "g", "defs"), (_DRAWING, _MOST_ELEMENTS)),
    **dict.fromkeys(("text", "tspan"), ({"tspan"}, 100)),
    "clipPath": ({"rect"}, 1),
    "linearGradient": ({"stop"}, 64),
}
_PROPERTY = re.compile(
    r"[xy][12]?|[cdr][xy]|[dr]|id|width|height|viewBox|preserveAspectRatio|transform|offset"
    r"|gradientUnits|clip-path|(fill|stroke|stop)(-[a-z]+)?|font-(size|style|weight)|opacity"
    r"|text-anchor|display|visibility|(shape|image)-rendering"
)
_OWN_ID = re.compile(r"""url\(["']?(#[\w-]+)["']?\)""")
_PNG = "data:image/png;base64,"


def harmless(svg: str) -> Element:
    """The same picture, with no namespaces, styles or font families."""
    if len(str(svg).encode(errors="replace")) > MOST_BYTES:
        _too_large()
    try:
        # Entities are declared in a doctype, and can name files or multiply themselves.
        root = None if "<!" in svg else ElementTree.fromstring(svg)
    except (ElementTree.ParseError, ValueError, TypeError):
        root = None
    if root is None or _name(root.tag) != "svg":
        _damaged()
    if sum(1 for _ in root.iter()) > _MOST_ELEMENTS:
        _too_large()
    kept = _copy(root, 0)
    pixels = sum(_pixels(image.attrib["href"]) for image in kept.iter("image"))
    if pixels > _MOST_PIXELS or len("".join(kept.itertext())) > _MOST_LETTERS:
        _too_large()
    for clip in kept.iter("clipPath"):
        for part in clip.iter():
            part.attrib.pop("clip-path", None)
    return kept


def _copy(element: Element, depth: int) -> Element:
    if depth > _DEEPEST:
        _damaged()
    name = _name(element.tag)
    copy = Element(name, _properties(element))
    allowed, most = _CHILDREN.get(name, (set(), 0))
    children = [one for one in element if _name(one.tag) in allowed][:most]
    for child in children:
        if _name(child.tag) != "image" or _address(child).startswith(_PNG):
            copy.append(_copy(child, depth + 1))
    if name == "image":
        copy.set("href", _address(element))
    if name in ("text", "tspan"):
        copy.text, copy.tail = element.text, element.tail if name == "tspan" else None
    return copy


def _properties(element: Element) -> dict[str, str]:
    """A style becomes attributes, so that no CSS is left to be interpreted."""
    declared = (one.partition(":") for one in element.get("style", "").split(";"))
    given = element.attrib | {key.strip(): value.strip() for key, _, value in declared}
    kept = {}
    for key, value in given.items():
        if not _PROPERTY.fullmatch(key):
            continue
        if own := _OWN_ID.fullmatch(value):
            kept[key] = f"url({own[1]})"
        elif "url" not in value.lower():
            kept[key] = value
    return kept


def _address(image: Element) -> str:
    return image.get("{http://www.w3.org/1999/xlink}href") or image.get("href", "")


def _pixels(address: str) -> int:
    """As the PNG's header states them: a small file can unpack to gigabytes."""
    try:
        header = base64.b64decode(address[len(_PNG) :][:32], validate=True)
        start, width, height = struct.unpack(">16sII", header)
    except (ValueError, struct.error):
        _damaged()
    if start != b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR":
        _damaged()
    return width * height


def _name(tag: Any) -> str:
    return str(tag).removeprefix(f"{{{NAMESPACE}}}")


def _too_large() -> NoReturn:
    raise StudyError("This figure is too large for a PDF. Save it as SVG or PNG.")


def _damaged() -> NoReturn:
    raise StudyError("The figure arrived damaged. Reload the page, and try again.")
