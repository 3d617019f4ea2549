"""The result of a search for changes."""

from functools import partial

import pandas as pd

from components.blocks import (
    Block,
    FigureBlock,
    Note,
    Row,
    Section,
    Sentences,
    TableBlock,
    Tabs,
    Warnings,
)
from components.figures.change import counts_figure, segments_figure
from models.change import Detection, Evidence
from models.series.timeaxis import STEPS_PER_YEAR, label
from studies.analyses.change.record import Record, record_of
from studies.analyses.change.sentences import chance, change_sentences
from studies.analysis import Analysis

_PATH = (
    "A fitted path is made from the record by one model with fixed parameters, so the "
    "probabilities are a guide only. To test a date, refit the model under “Before and after”."
)
_RUNAWAY = (
    "Taken as independent, the record spends every change it is allowed on following its own "
    "swings. Only the strongest single change is shown here."
)


def build(analysis: Analysis, found: Detection) -> list[Block]:
    record = record_of(analysis)
    cases = {"Allowing for autocorrelation": found.dependent, "As independent": found.independent}

    def main() -> list[Block]:
        figure, *tables = _dates(found, found.dependent, record, "")
        about = "Before the record is seen, no change and some change are taken as equally likely."
        counts = FigureBlock("Number of changes", counts_figure(cases, record.colour), about)
        return [figure, Row([counts, _evidence_table(found, cases)]), *tables]

    def independent() -> list[Block]:
        about = "What a test that ignores autocorrelation would find, as many published ones do."
        notes = [Note(f"{about} {_RUNAWAY}" if found.independent.runaway else about)]
        return [*notes, *_dates(found, found.independent, record, ", as independent")]

    return [
        Sentences(
            change_sentences(found, record.name, record.units), 1 + bool(found.dependent.changes)
        ),
        Warnings([_PATH] * record.is_path),
        Tabs([Section("Changes", main), Section("Taken as independent", independent)]),
        *[Note(" ".join(found.notes))] * bool(found.notes),
    ]


def _dates(found: Detection, evidence: Evidence, record: Record, suffix: str) -> list[Block]:
    about = (
        "Above, the likeliest segments. Below, the probability that a new segment starts at each "
        f"date. A segment has at least {found.shortest:,} values."
    )
    numbers = pd.DataFrame(
        {
            found.label: found.searched,
            "Segment line": evidence.lines,
            "Probability of a change": evidence.date_probabilities,
        }
    ).rename_axis("step" if found.step == "step" else "date")
    figure = segments_figure(found, evidence, record.colour)
    return [
        FigureBlock(f"Segments and dates of change{suffix}", figure, about, numbers),
        *[_changes_table(found, evidence, suffix)] * bool(evidence.changes),
        _segments_table(found, evidence, record.units, suffix),
    ]


def _changes_table(found: Detection, evidence: Evidence, suffix: str) -> TableBlock:
    written = partial(label, step=found.step)
    rows = [
        (*map(written, (one.date, one.earliest, one.latest)), ", ".join(one.what), one.probability)
        for one in evidence.changes
    ]
    table = pd.DataFrame(rows, columns=["Date", "Earliest", "Latest", "Change of", "Probability"])
    about = (
        "The date is the first step of the new segment. The probability is that of a change within "
        f"{(found.shortest - 1) // 2:,} values of it; 90 % of that lies from earliest to latest."
    )
    return TableBlock(f"Changes found{suffix}", table, about)


def _segments_table(found: Detection, evidence: Evidence, units: str, suffix: str) -> TableBlock:
    units, per = f" ({units})" * bool(units), "step" if found.step == "step" else "year"
    rows = [
        {
            "From": label(one.first, found.step),
            "To": label(one.last, found.step),
            "Values": one.count,
            f"Mean{units}": one.mean,
            f"Standard deviation{units}": one.deviation,
            f"Slope per {per}": one.slope * STEPS_PER_YEAR.get(found.step, 1),
        }
        for one in evidence.segments
    ]
    about = f"The slope is that of {found.label}, and is 0 where a level line does as well."
    return TableBlock(f"Segments{suffix}", pd.DataFrame(rows), about)


def _evidence_table(found: Detection, cases: dict[str, Evidence]) -> TableBlock:
    columns = {
        name: {
            "Probability of a change": chance(one.probability_of_change),
            "Log Bayes factor": round(one.log_bayes_factor, 1),
            "Best date for one change": label(one.likeliest, found.step),
            "Autocorrelation at lag 1": round(one.autocorrelation, 2),
            "Discount for heavy tails and longer memory": round(one.discount, 1),
        }
        for name, one in cases.items()
    }
    about = "The log Bayes factor is for one change against none."
    return TableBlock("Weight of the evidence", pd.DataFrame(columns), about)
