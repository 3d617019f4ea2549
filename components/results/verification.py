"""The result of simulate-and-refit."""

from components.blocks import Block, FigureBlock, Note, Section, Sentences, TableBlock, Tabs
from components.figures.forecasting import parameter_boxes
from components.results.parts.cautions import caution_blocks
from models.forecasting.verification import Verification
from studies.analyses.verification import verification_sentences
from studies.analysis import Analysis

_PARAMETERS = {
    "estimate": "Estimate",
    "se": "Standard error",
    "median": "Median of refits",
    "sd": "Spread of refits (s.d.)",
    "lower": "2.5 %",
    "upper": "97.5 %",
}
_HEADINGS = {
    "nbias": "NBIAS",
    "nrmse": "NRMSE",
    "scaled_bias": "Scaled bias",
    "scaled_rmse": "Scaled RMSE",
    "typical": "Typical scaled error",
    "p_value": "p-value",
}


def build(analysis: Analysis, result: Verification) -> list[Block]:
    def parameters() -> list[Block]:
        table = result.parameters.rename_axis("Parameter")
        about = "Boxes hold half of the refits, and whiskers 95 %."
        return [
            FigureBlock("Refitted parameters", parameter_boxes(table), about, table),
            TableBlock(
                "Estimates and refits", table[list(_PARAMETERS)].rename(columns=_PARAMETERS)
            ),
        ]

    def errors() -> list[Block]:
        about = (
            "NBIAS and NRMSE divide each error by the refitted value, so they blow up where a "
            "covariance nears 0. The scaled errors divide by the two standard deviations instead. "
            "The typical one is the median of their sizes."
        )
        blocks: list[Block] = [
            TableBlock(
                "Errors of the refitted paths", result.errors.rename(columns=_heading), about
            )
        ]
        if len(result.tests):
            about = "On each round's mean square error. A negative statistic favours the first."
            tests = result.tests.rename(columns=_heading)
            blocks.append(TableBlock("Diebold-Mariano tests", tests, about))
        return blocks

    sections = [Section("Parameters", parameters), Section("Path errors", errors)]
    rivals = list(result.failed.items())[1:]
    return [
        Sentences(verification_sentences(result)),
        *caution_blocks(result.cautions, "verification"),
        *(
            Note(f"{name} reached no optimum in {count:,} rounds, which are left out for it.")
            for name, count in rivals
            if count
        ),
        *(errors() if result.parameters.empty else [Tabs(sections)]),
    ]


def _heading(column: str) -> str:
    return _HEADINGS.get(column, column.capitalize())
