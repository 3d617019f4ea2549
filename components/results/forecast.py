"""The result of a forecast."""

import itertools
from functools import partial

import pandas as pd

from components.blocks import Block, FigureBlock, Note, Section, Sentences, TableBlock, Tabs
from components.figures import forecasting as figures
from components.results.parts.cautions import caution_blocks
from models import Fit
from models.forecasting.ahead import LEVELS, Forecast
from models.series.timeaxis import label
from studies.analyses.fit.saved import fitted
from studies.analyses.forecast.sentences import forecast_sentences
from studies.analysis import Analysis


def build(analysis: Analysis, made: Forecast) -> list[Block]:
    fit, series = fitted(analysis), analysis.series

    def outlook() -> list[Block]:
        about = (
            "The outcome should fall within each band that share of the time. Climatology is the "
            "same season of the record's years. The track record comes from years that the model "
            "was fitted to, which flatters it a little; the backtest does not."
        )
        fan = FigureBlock("Fan chart", figures.fan(made, fit, series), about, _numbers(made, fit))
        if not made.chances:
            return [fan]
        about = f"The share of {made.paths:,} simulated paths."
        return [fan, FigureBlock("Chance of passing the threshold", figures.chances(made), about)]

    def variance() -> list[Block]:
        about = "The conditional variance that each step's surprise is expected to have."
        return [FigureBlock("Variance ahead", figures.variances(made, fit, series), about)]

    def pair(i: int, j: int) -> list[Block]:
        title = f"Link ahead between {made.series[i]} and {made.series[j]}"
        about = "Expected conditional covariance and conditional correlation, after any transform."
        return [FigureBlock(title, figures.link(made, fit, i, j), about)]

    pairs = [
        Section(f"{made.series[i]} and {made.series[j]}", partial(pair, i, j))
        for i, j in itertools.combinations(range(len(made.series)), 2)
    ]
    links = Section("Link", lambda: [Tabs(pairs, "Pair")] if pairs[1:] else pairs[0].build())
    sections = [
        Section("Outlook", outlook),
        Section("Variance", variance),
        *[links] * bool(pairs),
        Section(
            "Numbers", lambda: [TableBlock("Quantiles and chances", _numbers(made, fit))], main=True
        ),
    ]
    said = forecast_sentences(made, fit, {name: series[name].units for name in made.series})
    return [
        # A band is no answer without its track record, so nothing is folded.
        Sentences(said),
        *caution_blocks(made.cautions, "forecast"),
        Tabs(sections),
        *map(Note, made.notes),
    ]


def _numbers(made: Forecast, fit: Fit) -> pd.DataFrame:
    columns = {
        f"{name}, {'median' if level == 0.5 else f'{100 * level:g} %'}": made.quantile(level)[:, i]
        for i, name in enumerate(made.series)
        for level in LEVELS
    }
    for i, name in enumerate(made.series):
        for usual, point in zip(made.usual, ("2.5 %", "median", "97.5 %"), strict=True):
            columns[f"{name}, climatology, {point}"] = usual[:, i]
    for chance in made.chances:
        columns[f"Chance of {chance}"] = chance.at_step
        columns[f"Chance of {chance}, by then"] = chance.by_step
    dates = [label(moment, fit.step) for moment in made.index]
    return pd.DataFrame(columns, pd.Index(dates, name="step" if fit.step == "step" else "date"))
