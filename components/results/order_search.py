"""The ranking of a search over ARIMA orders."""

import pandas as pd

from components.blocks import Block, Note, Sentences, TableBlock, Warnings
from models.garch.order_search import ORDER_CRITERIA, Trial
from models.writing.names import mean_name
from studies.analyses.order_search import OrderSearch, order_sentences, order_warnings
from studies.analysis import Analysis

MEANS = "mean-search-ranking"
CLICK = "Click a row to put its mean in the form."


def build(analysis: Analysis, search: OrderSearch) -> list[Block]:
    criterion, trials = analysis.request["criterion"], search.trials
    fitted = [trial for trial in trials if not trial.failure]
    if not fitted:
        return [Warnings([trial.failure for trial in trials[:1]])]
    label, lowest = ORDER_CRITERIA[criterion], getattr(fitted[0], criterion)
    rows = [
        {"Mean": mean_name(trial.spec), "Behind the best": getattr(trial, criterion) - lowest}
        | figures_of(trial)
        for trial in fitted
    ]
    remarks = [_remark(trial) for trial in fitted]
    table = pd.DataFrame(rows).assign(**{"Remark": remarks} if any(remarks) else {})
    words = (
        f"{CLICK} All are scored on the same {search.nobs:,} steps, and ranked by {label}. A "
        "Ljung-Box p-value under 0.05 says that autocorrelation is left."
    )
    return [
        Sentences(order_sentences(fitted, criterion)),
        Warnings(order_warnings(analysis, search)),
        TableBlock("Ranking of means", table, words, MEANS),
        *variance_note(analysis),
    ]


def figures_of(trial: Trial) -> dict[str, float]:
    criteria = {label: getattr(trial, key) for key, label in ORDER_CRITERIA.items()}
    return criteria | {"Ljung-Box p-value": trial.whiteness}


def variance_note(analysis: Analysis) -> list[Block]:
    words = (
        "For speed, the search used a constant variance and the normal law. Where the variance "
        "moves, that tends to choose too many terms."
    )
    return [] if analysis.request["joint"] else [Note(words)]


def _remark(trial: Trial) -> str:
    return "MA on its bound" * trial.at_edge if trial.converged else "Did not converge"
