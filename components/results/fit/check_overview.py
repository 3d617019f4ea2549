"""ACF, QQ, BDS and stationarity of every series of a fit, on one screen."""

from collections.abc import Callable

import pandas as pd

from components.blocks import Block, FigureBlock, Row, TableBlock
from components.figures.diagnostics import correlogram_figure
from components.results.fit import subjects
from components.results.parts.diagnostics import Subject, in_words, or_note, quantile_plot
from models import Fit, ModelError
from models.diagnostics import acf, bds, residual_qq, stationarity
from models.laws import LAWS
from studies.analysis import Analysis

_BDS = (
    "Whether any dependence is left in the standardised residuals, linear or not. m is the number "
    "of steps compared, and a small p-value speaks against independence. The verdict's is the "
    "smallest times their number, at most 1."
)
_STATIONARITY = (
    "Of each series as the model sees it. A small p-value speaks for stationarity in ADF and "
    "Phillips-Perron, and against it in KPSS."
)


def blocks(analysis: Analysis, fit: Fit) -> list[Block]:
    stages = [subjects.stages(fit, analysis.series, i) for i in range(len(fit.series))]

    def figures(position: int) -> list[Block]:
        left = stages[position].standardised
        return [Row([*_correlogram(left), *_quantiles(fit, position, left)])]

    return [
        *subjects.for_all_series(fit, figures),
        TableBlock("BDS", _rows(fit, _bds, [one.standardised for one in stages]), _BDS),
        TableBlock(
            "Stationarity", _rows(fit, _stationarity, [one.data for one in stages]), _STATIONARITY
        ),
    ]


@or_note
def _correlogram(left: Subject) -> list[Block]:
    found = {"ACF": acf(left.values), "ACF of squares": acf(left.values, squares=True)}
    figure = correlogram_figure(found, left.colour, left.step)
    return [FigureBlock(f"ACF: {left.name}", figure, in_words(found["ACF"]))]


@or_note
def _quantiles(fit: Fit, position: int, left: Subject) -> list[Block]:
    return quantile_plot(left, residual_qq(fit, position), LAWS[fit.spec.dist].title)


def _rows(
    fit: Fit, test: Callable[[pd.Series], dict[str, object]], tested: list[Subject]
) -> pd.DataFrame:
    rows = []
    for name, subject in zip(fit.series, tested, strict=True):
        try:
            rows.append({"Series": name, **test(subject.values)})
        except ModelError as error:
            rows.append({"Series": name, "Verdict": str(error)})
    table = pd.DataFrame(rows)
    return table[[*table.columns.drop("Verdict"), "Verdict"]]


def _bds(values: pd.Series) -> dict[str, object]:
    found = bds(values)
    p_values = zip(found.dimensions, found.p_values, strict=True)
    return {**{f"m = {m}: p-value": p for m, p in p_values}, "Verdict": found.verdict}


def _stationarity(values: pd.Series) -> dict[str, object]:
    found = stationarity(values)
    return {
        **{f"{one.name}: p-value": one.p_value for one in found.tests},
        "Verdict": found.verdict,
    }
