"""The result of a comparison: the ranking, every criterion, the paths and the tests."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import pandas as pd

from components.blocks import (
    Block,
    FigureBlock,
    Note,
    Section,
    Sentences,
    TableBlock,
    Tabs,
    Warnings,
    one_of,
)
from components.figures import comparison as figures
from components.results.parts import fit_tables
from components.results.parts.diagnostics import in_words, or_note
from models.comparison import CRITERIA, LOSSES, Comparison, confidence_set, diebold_mariano
from models.comparison.differences import ConfidenceSet
from models.diagnostics.findings import LEVEL
from models.model_names import describe
from studies.analyses.comparison.contest import Contest
from studies.analyses.comparison.sentences import comparison_sentences
from studies.analysis import Analysis
from studies.workspace.series import Series

RANKING = "compare-ranking"
_TABLES = {"likelihood": "Likelihood", "spread": "Variance and bands", "mean": "One-step estimate"}
_IN_UNITS = ("crps", "rmse", "mae", "ame", "pdiff")


def build(analysis: Analysis, contest: Contest) -> list[Block]:
    series = analysis.series.pick(contest.scored.series)

    def by_series(part: Callable[[Contest, Series], list[Block]]) -> Sequence[Block]:
        return one_of(
            [Section(one.name, partial(part, contest, one)) for one in series], "Series shown"
        )

    best, fit = next(iter(contest.fits.items()))
    failures = [f"“{name}” is left out. {why}" for name, why in contest.failures.items()]
    sections = [
        Section("Ranking", lambda: _ranking(contest, series)),
        Section("Every criterion", lambda: by_series(_criteria)),
        Section("Paths", lambda: [*_correlations(contest), *by_series(_paths)], main=True),
        Section("Is the difference real?", lambda: _tests(contest), main=True),
        Section("The models", lambda: _models(contest), main=True),
    ]
    return [
        Sentences(comparison_sentences(contest), 1),
        Warnings(
            [*(f"“{best}”: {one}" for one in fit.warnings), *failures, *contest.scored.cautions]
        ),
        Tabs(sections),
    ]


def _heading(key: str, series: Series) -> str:
    label = CRITERIA[key].label
    return f"{label} ({series.units})" if series.units and key in _IN_UNITS else label


def _scores(contest: Contest, scored: Comparison, series: Series) -> pd.DataFrame:
    table = pd.DataFrame(scored.table(series.name), dtype=float).T
    return table.loc[list(contest.fits)].rename_axis("Fit").dropna(axis=1, how="all")


def _ranking(contest: Contest, series: list[Series]) -> list[Block]:
    scores = _scores(contest, contest.scored, series[0])
    own = ["crps", "coverage_95"] if len(series) == 1 else ["qlike"]
    others = ["coverage_95", "mae"] if contest.without_density else ["bic", "log_score", *own]
    keys = dict.fromkeys([contest.criterion, *others])
    table = scores.filter(list(keys)).rename(columns=lambda key: _heading(key, series[0]))
    table.insert(0, "Parameters", [fit.parameter_count for fit in contest.fits.values()])
    if not all(fit.converged for fit in contest.fits.values()):
        table.insert(0, "Converged", [fit.converged for fit in contest.fits.values()])
    words = "The best first. Click a row to open its fit"
    words += ", estimated on its whole period." if contest.scored.held_out else "."
    if contest.without_density and series[1:]:
        words += f" The figures are of {series[0].name}; Every criterion has those of each series."
    if found := contest.best_set:
        table["Could be the best"] = [_could_be_best(found, name) for name in contest.fits]
        words += f" The last column is the 90 % model confidence set, by {LOSSES[contest.loss]}."
    return [
        TableBlock("Ranking", table, words, RANKING),
        *map(Note, contest.scored.notes),
        *_lead(contest),
    ]


def _could_be_best(found: ConfidenceSet, name: str) -> bool | str | None:
    """The set rules out at 10 % and the answer at 5 %. Between them, "no" would contradict it."""
    if name not in found.p_values:
        return None
    return name in found.included or ("borderline" if found.p_values[name] >= LEVEL else False)


def _lead(contest: Contest) -> list[Block]:
    losses = contest.scored.losses(contest.loss).filter(contest.contenders)
    if losses.shape[1] < 2:
        return []
    figure = figures.lead_figure(losses, f"Running lead in {LOSSES[contest.loss]}")
    words = (
        f"A line falls where that fit does worse than “{losses.columns[0]}”. A steady slope is a "
        "lasting difference; a cliff is one event. Click the legend to show or hide a fit."
    )
    return [FigureBlock("Where the lead comes from", figure, words)]


def _criteria(contest: Contest, series: Series) -> list[Block]:
    periods = [(contest.scored, ", held out" * contest.scored.held_out)]
    periods += [(contest.in_sample, ", in sample")] if contest.in_sample else []
    blocks: list[Block] = []
    for scored, period in periods:
        scores = _scores(contest, scored, series)
        for judges, title in _TABLES.items():
            keys = [key for key in scores if CRITERIA[key].judges == judges]
            table = scores[keys].rename(columns=lambda key: _heading(key, series))
            words = " ".join(f"{CRITERIA[key].label}: {CRITERIA[key].help}" for key in keys)
            blocks += [TableBlock(title + period, table, words)] * bool(keys)
        blocks += fit_tables.transformed_criteria(contest.fits, scored, series.name, period)
    if contest.scored.series[1:]:
        words = f"Likelihood and QLIKE are of all the series together; the rest, of {series.name}."
        blocks.insert(0, Note(words))
    return blocks


def _paths(contest: Contest, series: Series) -> list[Block]:
    shown = contest.fits, series, contest.scored.index
    words = "Click the legend to show or hide a fit."
    if len(contest.fits) > figures.MOST_PATHS:
        words = f"The best {figures.MOST_PATHS} fits. {words}"
    title = f"Conditional standard deviation: {series.name}"
    heavy = any("nu" in f.params and f.spec.dist != "ged" for f in contest.fits.values())
    tails = " Under a t law with very heavy tails, it far exceeds the usual surprise." * heavy
    return [
        FigureBlock(title, figures.deviation_figure(*shown), words + tails),
        FigureBlock(f"One-step estimates: {series.name}", figures.estimate_figure(*shown), words),
    ]


def _correlations(contest: Contest) -> Sequence[Block]:
    def draw(pair: tuple[str, str]) -> list[Block]:
        figure = figures.link_figure(contest.fits, pair, contest.scored.index)
        return [FigureBlock(f"Conditional correlation: {' and '.join(pair)}", figure)]

    pairs = combinations(contest.scored.series, 2)
    return one_of([Section(" and ".join(pair), partial(draw, pair)) for pair in pairs], "Pair")


def _tests(contest: Contest) -> list[Block]:
    several, sections = bool(contest.scored.series[1:]), []
    for loss in dict.fromkeys([contest.loss, *LOSSES]):
        by_density = loss in ("log_score", "qlike")
        if by_density and contest.without_density:
            continue
        joint = by_density or not several
        for name in [None] if joint else contest.scored.series:
            title = LOSSES[loss] + (f" of {name}" if name else "")
            sections.append(Section(title, partial(_by_loss, contest, loss, name)))
    return [Tabs(sections, "Judge by"), *_ratios(contest)]


@or_note
def _by_loss(contest: Contest, loss: str, series: str | None) -> list[Block]:
    losses = contest.scored.losses(loss, series).filter(contest.contenders)
    known = contest.best_set if (loss, series) == (contest.loss, None) else None
    found = known or confidence_set(losses)
    means = losses.mean()[list(found.p_values)]
    table = pd.DataFrame(
        {
            "Mean loss": means,
            "p-value": found.p_values,
            "Could be the best": {name: _could_be_best(found, name) for name in means.index},
        }
    )
    sign = " The loss is minus the log score." * (loss == "log_score")
    words = in_words(found, f"A p-value under 0.10 rules a fit out; over 0.05 is borderline.{sign}")
    return [
        TableBlock("Model confidence set", table.loc[means.index].rename_axis("Fit"), words),
        *_pairs(losses[means.index], contest.scored.held_out),
    ]


@or_note
def _pairs(losses: pd.DataFrame, held_out: bool) -> list[Block]:
    tests = {pair: diebold_mariano(*(losses[n] for n in pair)) for pair in combinations(losses, 2)}
    rows = [(*pair, -t.mean_difference, -t.statistic, t.p_value) for pair, t in tests.items()]
    table = pd.DataFrame(rows, columns=["Better", "Worse", "Gap in loss", "Statistic", "p-value"])
    table["p-value, with long memory"] = [t.long_memory_p_value for t in tests.values()]
    words = (
        "Where both p-values are under 0.05, the gap is more than chance would give. Each pair is "
        "tested on its own, so among many pairs trust the model confidence set."
    )
    caveat = "" if held_out else f" {next(iter(tests.values())).note}"
    return [TableBlock("Diebold-Mariano", table, words + caveat)]


def _ratios(contest: Contest) -> list[Block]:
    if not contest.ratios:
        return [Note("No fit here is a special case of another, so no likelihood ratio applies.")]
    notes = dict.fromkeys(one.note for one in contest.ratios.values() if one.note)
    marks = {note: f"({number})" for number, note in enumerate(notes, 1)}
    sizes = {name: fit.parameter_count for name, fit in contest.fits.items()}
    rows = [
        (small, large, sizes[large] - sizes[small], one.statistic, one.p_value, marks.get(one.note))
        for (small, large), one in contest.ratios.items()
    ]
    columns = ["Smaller", "Larger", "Extra parameters", "Statistic", "p-value", "Note"]
    table = pd.DataFrame(rows, columns=columns).iloc[:, : 6 if notes else 5]
    words = (
        "Each fit against its nearest special cases, on the steps used in estimation. A p-value "
        "under 0.05 says that the larger model earns its extra parameters."
    )
    numbered = (f"{mark} {note}" for note, mark in marks.items())
    return [TableBlock("Likelihood ratio", table, " ".join([words, *numbered]))]


def _models(contest: Contest) -> list[Block]:
    rows = [
        (name, describe(fit.spec), fit.converged, " ".join(map(str, fit.warnings)) or None)
        for name, fit in contest.fits.items()
    ]
    table = pd.DataFrame(rows, columns=["Fit", "Model", "Converged", "Warnings"])
    return [TableBlock("The models", table), fit_tables.parameters(contest.fits)]
