"""PDFs, set by typst. Whatever comes from a user reaches it as data, and never as its source."""

import json
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree.ElementTree import tostring

import fontpkg_arimo

from components.exports.pdf.lettering import lift_labels, numbers
from components.exports.pdf.svg import NAMESPACE, harmless
from studies.failures import StudyError

# It has Arial's widths, by which the browser has laid the figure out.
FONT = fontpkg_arimo.FAMILY
_SIDES_MM = (10, 2000)
_FIGURE = """
#let (drawn, width, height) = json(bytes(sys.inputs.data))
#set page(width: width * 1mm, height: height * 1mm, margin: 0pt)
#picture(drawn, width * 1mm, height * 1mm)
"""
_LETTERS = f'#set text(font: "{FONT}")\n#json(bytes(sys.inputs.data))'


def figure_pdf(svg: str, width: float, height: float) -> bytes:
    """One page of exactly this size in mm."""
    least, most = _SIDES_MM
    if not all(isinstance(side, int | float) and least <= side <= most for side in (width, height)):
        raise StudyError(f"A figure's sides must be from {least} to {most} mm.")
    data = {"drawn": picture(svg), "width": width, "height": height}
    return typeset(_FIGURE, data, "Save the figure as SVG or PNG")


def picture(svg: str) -> dict[str, Any]:
    """An untrusted SVG, as data for the function of this name that every source may call."""
    root = harmless(svg)
    labels = lift_labels(root)
    root.attrib |= {"xmlns": NAMESPACE, "font-family": FONT, "xml:space": "preserve"}
    across, down = (max(side, 1) for side in numbers(root.get("viewBox", ""), 4)[2:])
    drawing = tostring(root, encoding="unicode")
    return {"svg": drawing, "labels": labels, "font": FONT, "across": across, "down": down}


def typeset(source: str, data: Any, otherwise: str) -> bytes:
    """`source` reads `data` as JSON. `otherwise` is what to do if no font has its letters."""
    import typst

    text = json.dumps(data, ensure_ascii=False).encode(errors="replace").decode()
    if letter := _unprintable(text):
        raise StudyError(
            f"No font on the computer that runs hydrovol has “{letter}”. {otherwise}, or install "
            "such a font there and start hydrovol again."
        )
    try:
        return _compile(Path(__file__).with_name("picture.typ").read_text("utf-8") + source, text)
    except typst.TypstError as error:
        if re.search("SVG|image", error.message):
            raise StudyError(f"A figure could not be read for the PDF. {otherwise}.") from error
        raise


def _unprintable(text: str) -> str | None:
    """typst draws a box for a letter that no font has, and says so only in a PDF for archives."""
    import typst

    letters = sorted(one for one in set(text) if one.isprintable() and not one.isascii())
    try:
        _compile(_LETTERS, json.dumps(" ".join(letters)), pdf_standards=["a-2b"])
    except typst.TypstError as error:
        if missing := re.search('`"(.+?)"` could not be displayed', error.message):
            return missing[1].strip()
    return None


def _compile(source: str, data: str, **options: Any) -> bytes:
    import typst

    # typst can open no file outside its root.
    with TemporaryDirectory() as empty:
        place: dict[str, Any] = {"root": empty, "font_paths": _fonts()}
        return typst.compile(source.encode(), sys_inputs={"data": data}, **place, **options)


@cache
def _fonts() -> Any:
    import typst

    return typst.Fonts(font_paths=[str(fontpkg_arimo.ROOT)])
