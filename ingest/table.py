"""The Table: named series on one regular time axis, and the record of how it was read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

Step = Literal["hour", "day", "week", "month", "year", "step"]

MAX_BYTES = 50 * 1024 * 1024
MAX_STEPS = 1_000_000
MAX_SERIES = 2_000
# Both limits at once would need 16 GB, which a small sparse file could ask for.
MAX_VALUES = 50_000_000
_MOST_ANSWERS = 40


class ReadError(ValueError):
    """Input that cannot become a table. The message names the cause and the next step."""

    outline: "Outline | None" = None


@dataclass(frozen=True)
class Choice:
    """One answer for an option: `value` goes to `ReadOptions.choose`, `label` to the user."""

    value: str
    label: str


class Ambiguity(ReadError):
    """The file can be read in several ways. Read it again with one of `choices` for `option`.

    `typed` has the options that may be written out instead, each with its form.
    """

    def __init__(
        self,
        question: str,
        option: str,
        choices: tuple[Choice, ...],
        typed: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(question, option, choices)
        self.question, self.option, self.choices = question, option, choices
        self.typed = typed or {}

    def __str__(self) -> str:
        flag = "" if self.typed else f"--{self.option.replace('_', '-')} "
        answers = self.answers("--{option} {value}" if self.typed else "{value}")
        return f"{self.question} Answer with {flag}{answers}."

    def answers(self, form: str) -> str:
        """The ways to answer, each `form` filled with an option and a value."""
        if self.typed:
            return " or ".join(form.format(option=o, value=v) for o, v in self.typed.items())
        listed = [
            form.format(option=self.option, value=one.value)
            + f" ({one.label})" * (one.label != one.value)
            for one in self.choices[:_MOST_ANSWERS]
        ]
        if (more := len(self.choices) - _MOST_ANSWERS) > 0:
            listed.append(f"one of {more:,} more")
        return " or ".join(listed)


class Doubt(Ambiguity):
    """The file can be read, but the reading makes little sense.

    `as_it_stands` is the option and value that accept it, for series that were once made from it.
    """

    def __init__(
        self, question: str, option: str, choices: tuple[Choice, ...], as_it_stands: tuple[str, str]
    ) -> None:
        super().__init__(question, option, choices)
        self.as_it_stands = as_it_stands
        self.args = (*self.args, as_it_stands)


@dataclass(frozen=True)
class Decision:
    """One thing that the reader settled, which `ReadOptions.choose(option, value)` overrides.

    `words` is a phrase for a one-line summary, empty where the decision is too plain to mention.
    With no `choices` the value is free text, and the items of a list are parted by semicolons.
    """

    option: str
    label: str
    value: str
    words: str
    choices: tuple[Choice, ...] = ()


@dataclass(frozen=True)
class Outline:
    """The file as the reader saw it, for a user who has to put it right.

    `lines` is empty where they are not the table's rows. `columns` has each column's name or
    position, with a sample in its label. `positions` has each series' column, from 1.
    `revised` says that values or dates rest on a rule that the first release lacked.
    """

    lines: tuple[str, ...] = ()
    columns: tuple[Choice, ...] = ()
    decisions: tuple[Decision, ...] = ()
    positions: Mapping[str, int] = field(default_factory=dict)
    revised: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """Named series on one regular time axis, with gaps as NaN.

    `frame` has one float64 column per series and one row per step, none skipped. Its index is a
    zone-free `datetime64[s]` DatetimeIndex of each step's start, which holds years before 1678, or,
    where `step` is "step", the whole numbers from 1. `preview` is the first lines of the file.
    `doubts` are those of the `notes` that suspect a series' values, by its name.
    `model_calendar` names the climate model's calendar whose days were laid on the real year.
    """

    frame: pd.DataFrame
    step: Step
    units: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    decisions: tuple[Decision, ...] = ()
    preview: tuple[str, ...] = ()
    doubts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    model_calendar: str | None = None
    outline: Outline = Outline()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)

    def doubts_of(self, names: Iterable[str]) -> list[str]:
        return [doubt for name in dict.fromkeys(names) for doubt in self.doubts.get(name, ())]

    @property
    def summary(self) -> str:
        """The decisions in one line: "semicolons, decimal commas, day first"."""
        return ", ".join(decision.words for decision in self.decisions if decision.words)


def check_size(steps: int, series: int) -> None:
    if series > MAX_SERIES:
        raise ReadError(
            f"There are {series:,} series, and the limit is {MAX_SERIES:,}. Keep those you need."
        )
    if steps > MAX_STEPS:
        raise ReadError(
            f"The record spans {steps:,} time steps, gaps included, and the limit is "
            f"{MAX_STEPS:,}. Look for a mistyped year, or keep a shorter period."
        )
    if steps * series > MAX_VALUES:
        raise ReadError(
            f"{series:,} series of {steps:,} steps make more than {MAX_VALUES:,} values, gaps "
            "included. Keep fewer series or a shorter period."
        )


def distinct(names: list[str]) -> list[str]:
    """The names, with a count after each repeat: flow, flow 2."""
    taken, counts, result = set(names), dict.fromkeys(names, 0), []
    for name in names:
        counts[name] += 1
        unique = name
        if counts[name] > 1:
            while (unique := f"{name} {counts[name]}") in taken:
                counts[name] += 1
        taken.add(unique)
        result.append(unique)
    return result
