"""Numbers, sums and matrices in LaTeX."""

from collections.abc import Iterable

Term = tuple[float, str]
_TERMS_PER_LINE = 4
# No escape for these works in both Markdown and MathJax's text mode, so their wide forms stand in.
_WIDE = str.maketrans("\\{}$\n", "＼｛｝＄ ")


def tex(text: object) -> str:
    """A user's name for something, made harmless within an equation."""
    return rf"\text{{{str(text).translate(_WIDE)}}}"


def time(lag: int) -> str:
    return f"t-{lag}" if lag else "t"


def raised(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{{{exponent}}}"


def number(value: float) -> str:
    digits, _, exponent = f"{value:.4g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _signed(terms: Iterable[Term]) -> list[str]:
    written = []
    for value, symbol in terms:
        size = "" if abs(value) == 1 and symbol else number(abs(value)) + r"\," * bool(symbol)
        written.append(f"{'-' if value < 0 else '+'} {size}{symbol}")
    return [written[0].removeprefix("+ "), *written[1:]]


def added(terms: Iterable[Term]) -> str:
    return " ".join(_signed(terms))


def equation(left: str, terms: Iterable[Term], per_line: int = _TERMS_PER_LINE) -> str:
    written = _signed(terms)
    if len(written) <= per_line + 1:
        return f"{left} = {' '.join(written)}"
    rows = (" ".join(written[i : i + per_line]) for i in range(0, len(written), per_line))
    return rf"\begin{{aligned}} {left} = {{}} & " + r" \\ & ".join(rows) + r" \end{aligned}"


def matrix(rows: Iterable[Iterable[float]]) -> str:
    body = r" \\ ".join(" & ".join(map(number, row)) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
