"""The result of a backtest."""

from functools import partial

import pandas as pd

from components.blocks import Block, FigureBlock, Note, Row, Section, Sentences, TableBlock, Tabs
from components.figures import forecasting as figures
from models.diagnostics.findings import counted
from models.forecasting.backtest_result import BANDS, Backtest, Event
from models.registry import family_of
from models.series.timeaxis import axis, label
from studies.analyses.backtest import backtest_sentences
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis
from studies.workspace.series import Series

_HEADINGS = {"cases": "Forecasts", "crps": "CRPS", "log_score": "Log score"}
_HEADINGS |= {f"coverage_{band}": f"In the {band} % band (%)" for band in BANDS}
# These operations take constants from the whole of their source.
_CALIBRATED = ("spi", "ssi", "spei", "standardise")


def build(analysis: Analysis, result: Backtest) -> list[Block]:
    series = analysis.series.pick(result.series)
    own = [Section(one.name, partial(_of, result, i, one)) for i, one in enumerate(series)]
    # Rain that drives a river is of less interest than the river.
    spec = spec_of(analysis.parents[0])
    own.sort(key=lambda section: section.title in family_of(spec).driving(spec))
    first, last = (label(result.origins[i], result.step) for i in (0, -1))
    times = "once, on" if result.refits == 1 else f"{result.refits} times, each on"
    notes = [
        f"Forecasts were made from {first} to {last}, every "
        f"{counted(result.spacing, result.step).removeprefix('1 ')}. The model was estimated "
        f"{times} the past alone. Its form, though, was chosen "
        "with the whole record in view.",
        *result.notes,
        *(
            f"“{one.name}” was itself standardised beforehand, perhaps on the held-out period too."
            for one in series
            if one.recipe and one.recipe.operation in _CALIBRATED
        ),
    ]
    return [*([Tabs(own, "Scores of")] if own[1:] else own[0].build()), *map(Note, notes)]


def _of(result: Backtest, position: int, series: Series) -> list[Block]:
    table = result.table(position)
    far = int(table.index.get_level_values(1).max())
    horizons = list(dict.fromkeys((1, far)))

    def chart(title: str, column: str, up: str, about: str, target: float | None = None) -> Block:
        figure = figures.by_horizon(table, column, up, result.step, series.colour, target)
        return FigureBlock(title, figure, about)

    def scores() -> list[Block]:
        crps = f"CRPS ({series.units})" if series.units else "CRPS"
        charts = [
            chart("CRPS", "crps", crps, "The error of the whole forecast. Lower is better."),
            chart("Log score", "log_score", "Log score", "Punishes surprises. Higher is better."),
            chart("Coverage of the 95 % band", "coverage_95", "Outcomes inside (%)", _ON, 95),
            chart("Coverage of the 50 % band", "coverage_50", "Outcomes inside (%)", _ON, 50),
        ]
        if table["log_score"].isna().all():
            del charts[1]
        return [Row(charts[:-2]), Row(charts[-2:])]

    def calibration() -> list[Block]:
        about = "Level bars are right. High ends mean bands too narrow; a hump, too wide."
        histograms = [
            FigureBlock(
                f"PIT histogram, {counted(horizon, result.step)} ahead",
                figures.pit_histogram(result, horizon, position, series.colour),
                about,
            )
            for horizon in horizons
        ]
        return [Row(histograms)]

    def forecasts() -> list[Block]:
        return [
            FigureBlock(
                f"Forecasts {counted(horizon, result.step)} ahead",
                figures.hindcasts(result, _targets(result, horizon), horizon, position, series),
            )
            for horizon in horizons
        ]

    def events() -> list[Block]:
        own = [one for one in result.events if one.threshold.series == series.name]
        return [Row([_reliability(one, far, result, series) for one in own])]

    def numbers() -> list[Block]:
        shown = table.assign(**{c: (100 * table[c]).round(1) for c in table if "coverage" in c})
        shown = shown.swaplevel().sort_index(level=0, sort_remaining=False)
        names = [f"{result.step.capitalize()}s ahead", "Forecaster"]
        return [TableBlock("Scores by horizon", shown.rename(columns=_HEADINGS).rename_axis(names))]

    sections = {"Scores": scores, "Calibration": calibration, "Forecasts": forecasts}
    if any(one.threshold.series == series.name for one in result.events):
        sections["Highs and lows"] = events
    sections["Numbers"] = numbers
    tabs = Tabs([Section(*section) for section in sections.items()])
    return [Sentences(backtest_sentences(result, position), 2), tabs]


def _reliability(event: Event, horizon: int, result: Backtest, series: Series) -> Block:
    table, skill = event.reliability(horizon), event.skill(horizon)
    times = round(float(table["happened"] @ table["cases"]))
    about = (
        f"That it happens at least once in {counted(horizon, result.step)}, as it did after "
        f"{times:,} of {table['cases'].sum():,} forecasts. Reliable chances lie on the dashes; "
        "a small dot rests on few forecasts."
    )
    if abs(skill) >= 0.005:
        about += (
            f" The Brier score is {100 * abs(skill):.0f} % {'better' if skill > 0 else 'worse'} "
            "than that of giving the same chance every time."
        )
    figure = figures.reliability(table, series.colour)
    return FigureBlock(f"Chance of {event.threshold}", figure, about, table)


_ON = "It should lie on the red line."


def _targets(result: Backtest, horizon: int) -> pd.Index:
    count = (len(result.origins) - 1) * result.spacing + horizon + 1
    return axis(result.origins[0], result.step, count)[horizon :: result.spacing]
