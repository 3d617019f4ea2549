"""The result of a screen."""

from components.blocks import Block, FigureBlock, Note, Sentences, TableBlock, Warnings
from components.figures.screening import heat_map, heat_map_numbers
from studies.analyses.screen.findings import Screening
from studies.analyses.screen.plan import Plan
from studies.analyses.screen.sentences import screen_sentences, screen_table, screen_warnings
from studies.analysis import Analysis

TABLE, HEAT_MAP = "screen-table", "screen-heat-map"

_MAP_HELP = (
    "The mean conditional correlation of each pair. * marks one that differs from 0, and ~ one "
    "that changes through time. Click a cell for its full result."
)
_TABLE_HELP = (
    "Click a row for its full result, or a heading to sort; scroll sideways for more columns. A "
    "small p-value speaks against what its heading names: no link, or a constant correlation."
)
_COLUMN_NOTES = (
    "Lowest and Highest bound the conditional correlation. A positive lead pairs the first series "
    "with later values of the second. Persistence is that of the correlation in DCC, and of the "
    "covariance or the whole system in the other models. Constancy is judged by Engle and "
    "Sheppard's test, which looks for memory in the link and can miss one that follows the season "
    "or the wetness. P-values are adjusted by Benjamini and Hochberg's rule. ADF, KPSS and "
    "BDS examine the conditional covariance, which is built from its own past, so a small BDS "
    "p-value is expected and is no finding."
)


def build(analysis: Analysis, screening: Screening) -> list[Block]:
    plan = Plan.from_request(analysis.request)
    step = analysis.series[plan.spec.series[0]].step
    picture = FigureBlock(
        "Heat map",
        heat_map(plan, screening),
        _MAP_HELP,
        heat_map_numbers(plan, screening),
        HEAT_MAP,
    )
    return [
        Sentences(screen_sentences(screening, step), 1),
        Warnings(screen_warnings(screening)),
        *[picture] * any(link.converged for link in screening.links),
        TableBlock("Pairs", screen_table(screening, step), _TABLE_HELP, TABLE),
        Note(_COLUMN_NOTES),
    ]
