"""A browser's SVG as a PDF. Nothing in the SVG is trusted."""

import base64
import io
import re
from pathlib import Path

import pytest
import typst
from PIL import Image

from components.exports.pdf import typesetting
from components.exports.pdf.svg import MOST_BYTES, harmless
from components.exports.pdf.typesetting import figure_pdf
from studies.failures import StudyError
from tests.components.exports.pdfs import size_in_mm, text_of


def svg(inner):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<svg {spaces} viewBox="0 0 400 100">{inner}</svg>'


def label(words):
    return svg(f'<text y="20" style="font-family: serif; font-size: 12px">{words}</text>')


def png(side):
    file = io.BytesIO()
    Image.new("1", (side, side)).save(file, "png")
    return file.getvalue()


def inline(content):
    address = f"data:image/png;base64,{base64.b64encode(content).decode()}"
    return f'<image width="9" height="9" xlink:href="{address}"/>'


def has_picture(pdf):
    return bool(re.search(rb"/Subtype ?/Image", pdf))


@pytest.fixture
def no_system_fonts(monkeypatch):
    fonts = typst.Fonts(False, font_paths=[str(typesetting.fontpkg_arimo.ROOT)])
    monkeypatch.setattr(typesetting, "_fonts", lambda: fonts)


def test_size_font_and_text_are_exact_on_a_computer_without_fonts(no_system_fonts, needs):
    words = '#read("a") $x$ Łódź σ дождь'
    pdf = figure_pdf(label(words), 85.5, 70)
    assert size_in_mm(pdf) == pytest.approx([85.5, 70])
    assert b"/FontFile2" in pdf and not has_picture(pdf)
    assert set(re.findall(rb"/BaseFont ?/\w+\+(\w+)", pdf)) == {b"Arimo"}
    needs("pdftotext")
    assert text_of(pdf).strip() == words


def test_a_letter_that_no_font_has_is_named(no_system_fonts):
    with pytest.raises(StudyError, match=r"has “雨”\. Save the figure as SVG"):
        figure_pdf(label("Rain &#38632;"), 85, 70)


@pytest.mark.parametrize("name", ["降雨", "नदी", "ⴰⵎⴰⵏ"])
def test_other_scripts_come_from_the_computers_fonts(name, needs):
    if typesetting._unprintable(name):
        pytest.skip("This computer has no font for this script.")
    needs("pdftotext")
    assert f"Flow of {name}" in text_of(figure_pdf(label(f"Flow of {name}"), 85, 70))


def test_a_label_in_another_script_stands_where_a_latin_one_would(needs):
    needs("pdftotext")

    def corners(last):
        lines = f'<tspan x="9" y="40">{last}</tspan><tspan x="9" y="40" dy="1.3em">Flow</tspan>'
        text = f'<text transform="rotate(-90,9,40)" text-anchor="middle" font-size="13">{lines}'
        pdf = figure_pdf(svg(f'<g transform="translate(50,10)">{text}</text></g>'), 160, 40)
        word = re.search(r"<word ([^>]*)>Flow<", text_of(pdf, "-bbox"))
        return [float(one) for one in re.findall(r"[\d.]+", word[1])]

    assert corners("آب") == pytest.approx(corners("Rain"), abs=0.05)


def test_only_a_picture_within_the_svg_is_drawn(tmp_path):
    file = tmp_path / "mine.png"
    file.write_bytes(png(3))
    assert has_picture(figure_pdf(svg(inline(png(3))), 85, 70))
    nested = base64.b64encode(svg(f'<image href="{file}"/>').encode()).decode()
    outward = svg(
        f'<image width="9" height="9" href="{file}"/><image xlink:href="{file.as_uri()}"/>'
        f'<image href="data:image/svg+xml;base64,{nested}"/><use href="{file}#a"/>'
        f'<filter id="f"><feImage href="{file}"/></filter><style>@import "{file}";</style>'
        f'<rect width="9" height="9" filter="url(#f)" style="fill: URL({file})" onclick="x"/>'
        f'<a href="{file}"><text>x</text></a><script>x</script><foreignObject/>'
    )
    assert [(one.tag, one.keys()) for one in harmless(outward)] == [("rect", ["width", "height"])]
    assert not has_picture(figure_pdf(outward, 85, 70))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: svg(" " * MOST_BYTES), "too large"),
        (lambda: svg("<g/>" * 100_001), "too large"),
        (lambda: label("x" * 100_001), "too large"),
        (lambda: svg(inline(png(6000))), "too large"),
        (lambda: svg(inline(svg("").encode())), "damaged"),
        (lambda: svg("<g>" * 5000 + "</g>" * 5000), "damaged"),
        (lambda: '<!DOCTYPE svg [<!ENTITY a "b">]>' + label("&a;"), "damaged"),
        (lambda: "<html/>", "damaged"),
        (lambda: None, "damaged"),
        (lambda: svg(inline(png(3)[:30])).replace("viewBox", 'width="0" a'), "could not be read"),
    ],
)
def test_a_bad_svg_is_refused(make, words):
    with pytest.raises(StudyError, match=words):
        figure_pdf(make(), 85, 70)


@pytest.mark.parametrize("side", [0, 1e9, float("nan"), "85mm"])
def test_a_bad_size_is_refused(side):
    with pytest.raises(StudyError, match="sides must be"):
        figure_pdf(svg(""), side, 70)


def test_the_assets_hold_no_font_and_no_packed_library():
    files = [one for one in (Path(__file__).parents[3] / "assets").rglob("*") if one.is_file()]
    assert {one.suffix for one in files} <= {".css", ".js", ".svg", ".ico"}
    assert max(one.stat().st_size for one in files) < 25_000
