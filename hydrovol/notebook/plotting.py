"""A result's figures, as its page draws them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from hydrovol.notebook.result import Result, analysis_behind
from models import Fit, ModelError
from models.diagnostics import residual_qq
from models.laws import LAWS
from studies.analysis import Analysis

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from components.blocks import FigureBlock


def plot(
    result: Result | Fit, figure: str | None = None, *, series: str | None = None
) -> "go.Figure":
    """The first figure of the result's page, or the first whose title holds the words `figure`.

    Of a fit, "qq" and "acf" show the standardised residuals: of the last series, or of `series`.
    """
    from hydrovol.notebook.page import in_our_theme

    analysis, words = analysis_behind(result), (figure or "").lower()
    if series is not None and series not in analysis.series:
        names = ", ".join(analysis.series)
        raise ModelError(f"There is no series “{series}”. The series are: {names}.")
    with in_our_theme():
        if analysis.kind == "fit" and words in ("qq", "acf"):
            return _on_white(_of_residuals(analysis, words, series))
        titles = []
        for subjects, block in _figures(analysis):
            if series is None or any(series in one for one in subjects):
                if words in block.title.lower():
                    return _on_white(block)
                titles.append(f"“{block.title}”")
    offered = ", ".join(dict.fromkeys(titles)) or "none"
    raise ModelError(f"This result has no such figure. It has {offered}.")


def _figures(analysis: Analysis) -> Iterator[tuple[list[str], "FigureBlock"]]:
    """Each with the words that say which series it is of."""
    from components.blocks import FigureBlock
    from hydrovol.notebook.page import everything_of

    alone = list(analysis.series) if len(analysis.series) == 1 else []
    for one in everything_of(analysis):
        if isinstance(one.block, FigureBlock):
            yield [*alone, *one.headings, one.block.title], one.block


def _of_residuals(analysis: Analysis, figure: str, series: str | None) -> "FigureBlock":
    from components.blocks import FigureBlock, Note
    from components.results.parts import diagnostics

    fit = analysis.result()
    if (name := series or fit.series[-1]) not in fit.series:
        raise ModelError(f"“{name}” is a regressor, and has no residuals.")
    position = fit.series.index(name)
    values = pd.Series(fit.standardised_residuals[:, position], fit.index)
    colour = analysis.series[name].colour
    subject = diagnostics.Subject(values, f"standardised residuals of {name}", colour)
    if figure == "qq":
        law = LAWS[fit.spec.dist].title
        block = diagnostics.quantile_plot(subject, residual_qq(fit, position), law)[0]
    else:
        block = diagnostics.correlogram(subject)[0]
    if isinstance(block, Note):
        raise ModelError(block.text)
    assert isinstance(block, FigureBlock)
    return block


def _on_white(block: "FigureBlock") -> "go.Figure":
    """A page lends its figures a background, and a dark notebook would swallow their ink."""
    return block.figure.update_layout(paper_bgcolor="white")
