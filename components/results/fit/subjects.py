"""The series and paths of a fit, each with its name, units and colour."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import pandas as pd

from components.blocks import Block, Section, one_of
from components.figures.theme import INK
from components.results.parts.diagnostics import Subject
from models import Fit
from models.diagnostics.views import PathKind, path_of
from studies.analyses.fit.sentences import modelled_name, modelled_units
from studies.analysis import Analysis
from studies.workspace.series import SeriesSet

Costly = TypeVar("Costly")


def cached(
    analysis: Analysis, name: tuple[str | int, ...], compute: Callable[[], Costly]
) -> Costly:
    key = (name[0], analysis.key, *name[1:])
    if (found := analysis.store.cache.get(key)) is None:
        found = compute()
        analysis.store.cache.set(key, found)
    return found


def level(fit: Fit, series: SeriesSet, position: int) -> Subject:
    """One series in the file's units."""
    own = series[fit.series[position]]
    return Subject(pd.Series(fit.values[:, position], fit.index), own.name, own.colour, own.units)


def path(fit: Fit, series: SeriesSet, kind: PathKind, first: int, second: int) -> Subject:
    one, other = (modelled_units(fit, position, series) for position in (first, second))
    if kind in ("variance", "deviation"):
        name, colour = modelled_name(fit, first), series[fit.series[first]].colour
    else:
        name, colour = pair_name(fit, first, second), INK
    units = ""
    if kind == "deviation":
        units = one
    elif kind != "correlation" and one and other:
        squared = f"{one}²" if one.isalpha() else f"({one})²"
        units = squared if one == other else f"{one} × {other}"
    values = path_of(fit, kind, first, second)
    return Subject(values, f"{kind_name(kind)} of {name}", colour, units, is_path=True)


def kind_name(kind: PathKind) -> str:
    return "Standard deviation" if kind == "deviation" else kind.capitalize()


def pairs(fit: Fit) -> list[tuple[int, int]]:
    return list(itertools.combinations(range(len(fit.series)), 2))


def pair_name(fit: Fit, first: int, second: int) -> str:
    return f"{fit.series[first]} and {fit.series[second]}"


def for_each_series(
    fit: Fit, build: Callable[[int], Sequence[Block]], order: int = 1
) -> list[Block]:
    """With an `order` of -1, the last series is shown first."""
    few = len(fit.series) <= 3
    sections = [Section(name, partial(build, i), main=few) for i, name in enumerate(fit.series)]
    return one_of(sections[::order], "Series shown")


def for_each_pair(fit: Fit, build: Callable[[int, int], Sequence[Block]]) -> list[Block]:
    sections = [Section(pair_name(fit, *pair), partial(build, *pair)) for pair in pairs(fit)]
    return one_of(sections, "Pair")
