"""Equations as MathML, which browsers typeset by themselves."""

import html
import re
from xml.etree.ElementTree import tostring

from markupsafe import Markup

# latex.tex leaves no brace or backslash within a name, so this finds each one whole.
_TEXT = re.compile(r"\\text\{([^{}\\]*)\}")
# It puts their wide forms instead, which only East Asian fonts have.
_NARROW = str.maketrans("＼｛｝＄", "\\{}$")
_STAND_IN = re.compile(r"HYDROVOL(\d+)TEXT")


def mathml(latex: str) -> Markup:
    """The converter writes entities, and would pass on a user's tags. So it never sees any text."""
    from latex2mathml.converter import convert_to_element

    texts: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        texts.append(re.sub("[\0- ]", "\N{NO-BREAK SPACE}", match[1].translate(_NARROW)))
        return rf"\text{{HYDROVOL{len(texts) - 1}TEXT}}"

    # The converter knows `aligned` only under its other name.
    formula = _TEXT.sub(set_aside, latex).replace("{aligned}", "{align*}")
    # It also sets no space after a function's name.
    formula = re.sub(r"\\(ln|sin|cos) ", r"\\\1\\, ", formula)
    # And it writes a letter for this relation.
    formula = formula.replace(r"\sim ", "\\ \N{TILDE OPERATOR}\\ ")
    math = convert_to_element(formula, display="block")
    for node in math.iter():
        node.text = _STAND_IN.sub(lambda one: texts[int(one[1])], html.unescape(node.text or ""))
    return Markup(tostring(math, encoding="unicode", method="html"))
