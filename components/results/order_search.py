"""The ranking of a search over ARIMA orders."""

import pandas as pd

from components.blocks import Block, Note, Sentences, TableBlock, Warnings
from models.diagnostics import p_text
from models.diagnostics.findings import LEVEL, counted
from models.garch.mean.order_search import ORDER_CRITERIA, Trial
from models.model_names import mean_name
from studies.analyses.order_search import OrderSearch
from studies.analysis import Analysis
from studies.comparing.reading import TIE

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
        Sentences(_reading(fitted, criterion)),
        Warnings(_cautions(analysis, search)),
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


def _reading(fitted: list[Trial], criterion: str) -> list[str]:
    best, label = fitted[0], ORDER_CRITERIA[criterion]
    ties = [
        trial
        for trial in fitted[1:]
        if trial.converged and getattr(trial, criterion) - getattr(best, criterion) < TIE
    ]
    text = f"{mean_name(best.spec)} has the lowest {label} of {counted(len(fitted), 'model')}."
    if ties:
        simplest = min([best, *ties], key=lambda trial: trial.parameters)
        text += f" Within {TIE} of it, and so as good: {counted(len(ties), 'other')}"
        text += "." if simplest is best else f", the simplest being {mean_name(simplest.spec)}."
    if best.whiteness < LEVEL:
        text += f" Its residuals are still autocorrelated (Ljung-Box, {p_text(best.whiteness)})."
    elif best.whiteness >= LEVEL:
        text += f" No autocorrelation shows in its residuals (Ljung-Box, {p_text(best.whiteness)})."
    return [text]


def _cautions(analysis: Analysis, search: OrderSearch) -> list[str]:
    best, cautions = search.trials[0], []
    if len(search.trials) < search.planned:
        cautions.append(f"Only {len(search.trials)} of {search.planned} models were tried.")
    (p, _, q), (big_p, _, big_q, _) = best.spec.each("arima")[0], best.spec.each("seasonal")[0]
    limits = zip("pqPQ", (p, q, big_p, big_q), analysis.request["most"], strict=True)
    if reached := [letter for letter, order, most in limits if 0 < order == most]:
        cautions.append(
            f"The best has the highest {' and '.join(reached)} tried, so a higher limit may find "
            "a better one."
        )
    if failed := [trial for trial in search.trials if trial.failure]:
        cautions.append(f"{counted(len(failed), 'model')} could not be fitted. {failed[0].failure}")
    return cautions


def _remark(trial: Trial) -> str:
    return "MA on its bound" * trial.at_edge if trial.converged else "Did not converge"
