"""The result of making synthetic records."""

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from components.blocks import (
    Block,
    Controls,
    FigureBlock,
    Note,
    Row,
    Section,
    Sentences,
    TableBlock,
    Tabs,
    Warnings,
)
from components.figures import synthetic as figures
from components.results.parts.cautions import caution_blocks
from models.synthesis import curves
from models.synthesis.rain_change import RainChange
from models.synthesis.resemblance import Check
from models.synthesis.statistics import DRY_SHARE, MONTHLY
from models.synthesis.synthetic import Synthetic
from studies.analyses.fit.saved import fitted
from studies.analyses.synthetic.sentences import synthetic_sentences
from studies.analysis import Analysis

DOWNLOAD, MAP = {"forecast-download": "records"}, {"forecast-map": "records"}
_NAMES = {"statistic": "Statistic", "series": "Series"}
_HEADINGS = _NAMES | {
    "verdict": "Verdict",
    "observed": "Observed",
    "median": "Median of records",
    "lower": "2.5 %",
    "upper": "97.5 %",
    "error": "Error (%)",
    "tolerance": "Tolerance (%)",
}
_EFFECTS = _NAMES | {"before": "Before", "after": "After", "change": "Change (%)"}
_TABS = {
    "Duration and storage": (curves.DURATION, curves.STORAGE),
    "Extremes": (curves.HIGHS, curves.LOWS),
    "Season": (curves.MEANS, curves.SPREADS),
}
_ABOUT = {
    curves.LOWS: "Each year's lowest 7-day mean; for weeks or months, its lowest value.",
    curves.STORAGE: "By sequent peak: the least store that never fails a steady draft.",
}


def build(analysis: Analysis, made: Synthetic) -> list[Block]:
    fit, series = fitted(analysis), analysis.series

    def records() -> list[Block]:
        figure = figures.records(made, fit, series)
        blocks: list[Block] = [FigureBlock("First record", figure, "Beneath the observed one.")]
        return [*blocks, _effects(made.rain_change)] if made.rain_change else blocks

    def curves_section(title: str, wanted: tuple[str, ...]) -> list[Section]:
        shown = [
            [(name, kind, own[kind]) for kind in wanted if kind in own]
            for name, own in zip(made.series, made.check.curves, strict=True)
        ]

        def block(name: str, kind: str, table: pd.DataFrame) -> Block:
            figure = figures.curve(kind, table, series[name])
            return FigureBlock(f"{kind}: {name}", figure, _ABOUT.get(kind, ""), table)

        def rows() -> list[Block]:
            unchanged = [Note("These are before the change in rain.")] * bool(made.rain_change)
            return [*unchanged, *(Row([block(*one) for one in row]) for row in shown if row)]

        return [Section(title, rows)] * any(shown)

    def buttons() -> html.Div:
        again = dmc.Button("Run again, mapped on to the observed climate", id=MAP, variant="light")
        download = dmc.Button("Download the records (CSV)", id=DOWNLOAD)
        return html.Div(dmc.Group([download, *[again] * (not made.passed and not made.mapped)]))

    sections = [
        Section("Records", records),
        Section("Check", lambda: [_check(made.check, fit.step)], main=True),
    ]
    sections += [one for title, wanted in _TABS.items() for one in curves_section(title, wanted)]
    return [
        Sentences(synthetic_sentences(made, fit.step), 1),
        Warnings(made.rain_change.warnings if made.rain_change else ()),
        *caution_blocks(made.cautions, "synthetic"),
        Controls(buttons),
        Tabs(sections),
        *map(Note, made.notes),
    ]


def _check(check: Check, step: str) -> TableBlock:
    every = check.statistics
    close = every[every["passed"] & (every["size"] <= 1) & ~every["group"].isin(MONTHLY)]
    parts = {"fails": check.failures, "in doubt": check.in_doubt, "passes": close}
    table = pd.concat([one.assign(verdict=word) for word, one in parts.items()], ignore_index=True)
    table["error"] = table["error"].round()
    about = (
        f"Of {check.records} records with the observed length and gaps; months are listed only if "
        "they fail. A statistic beyond its tolerance fails if chance cannot be the cause, and is "
        "otherwise in doubt. Records from a true model pass about nine times in ten. "
        "Shares and correlations are off by points, and a series with no natural zero by per cent "
        f"of its standard deviation. A {step} is dry in the lowest {100 * DRY_SHARE:g} % of the "
        f"observed values. Storage is in {step}s of the observed mean."
    )
    shown = table[list(_HEADINGS)].rename(columns=_HEADINGS)
    return TableBlock("Against the observed record", shown, about)


def _effects(change: RainChange) -> TableBlock:
    about = "Medians over records of the observed length, drawn with the same random numbers."
    title = f"Effect of {change.percent:+g} % in {change.series}"
    return TableBlock(title, change.effects.round({"change": 0}).rename(columns=_EFFECTS), about)
