"""The course of a stepwise search for regressors, and what it chose."""

from collections.abc import Mapping

import pandas as pd

from components.blocks import Block, Note, Sentences, TableBlock
from components.results.order_search import CLICK, MEANS, figures_of, variance_note
from models import Regressor, Spec
from models.garch.fit_warnings import UNDIFFERENCED
from models.garch.order_search import Stepwise
from models.mean.settings import differences
from models.result import Parameter
from studies.analyses.stepwise import stepwise_sentence
from studies.analysis import Analysis


def build(analysis: Analysis, search: Stepwise) -> list[Block]:
    moves = [
        {"Move": f"{'Add' if move.added else 'Drop'} {move.regressor.label}"}
        | {"p-value": move.coefficient.p_value}
        | figures_of(move.after)
        for move in search.moves
    ]
    table = pd.DataFrame([{"Move": "Start", "p-value": None} | figures_of(search.start), *moves])
    words = (
        f"{CLICK} The last row is the search's choice. [t-1] is one step earlier. All are scored "
        f"on the same {search.nobs:,} steps."
    )
    luck = "A term chosen from among many looks more significant than it is."
    return [
        Sentences([stepwise_sentence(search, analysis.request["level"])]),
        TableBlock("Steps of the search", table, words, MEANS),
        *_coefficients("Chosen regressors", search.chosen, luck),
        *_coefficients("Left out", search.left_out, "What each would get if it were added now."),
        *_differencing_note(search.start.spec),
        *variance_note(analysis),
        *[Note("The search was stopped, so more may qualify.")] * (not search.finished),
    ]


def _differencing_note(spec: Spec) -> list[Block]:
    if not differences(spec):
        return []
    if spec.difference_regressors:
        return [Note("The regressors are differenced as the series is.")]
    return [Note(UNDIFFERENCED.format(spec.series[0]))]


def _coefficients(
    title: str, found: Mapping[Regressor, Parameter | None], words: str
) -> list[Block]:
    rows = [
        (regressor.label, *((one.estimate, one.se, one.p_value) if one else [None] * 3))
        for regressor, one in found.items()
    ]
    table = pd.DataFrame(rows, columns=["Regressor", "Estimate", "Standard error", "p-value"])
    return [TableBlock(title, table, words)] if rows else []
