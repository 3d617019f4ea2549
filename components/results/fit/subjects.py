"""The series and paths of a fit, each with its name, units and colour."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import pandas as pd

from components.blocks import Block, Section, one_of
from components.figures.theme import INK
from components.results.parts.diagnostics import Subject
from models import Fit
from models.diagnostics.views import PathKind, path_of
from models.registry import family_of
from studies.analyses.fit.sentences import modelled_name, modelled_units
from studies.analysis import Analysis
from studies.workspace.series import SeriesSet

Costly = TypeVar("Costly")
_FEW = 4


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


class Stages(NamedTuple):
    """A series as the model sees it, less its mean, and then over its spread."""

    data: Subject
    residuals: Subject
    standardised: Subject


def stages(fit: Fit, series: SeriesSet, position: int) -> Stages:
    own, units = series[fit.series[position]], modelled_units(fit, position, series)
    return Stages(
        *(
            Subject(pd.Series(values[:, position], fit.index), name, own.colour, unit)
            for values, name, unit in (
                (fit.observed, modelled_name(fit, position), units),
                (fit.residuals, f"residuals of {own.name}", units),
                (fit.standardised_residuals, f"standardised residuals of {own.name}", ""),
            )
        )
    )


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
        squared = f"{one}²" if one.lstrip("°").isalpha() else f"({one})²"
        units = squared if one == other else f"{one} × {other}"
    values = path_of(fit, kind, first, second)
    return Subject(values, f"{kind_name(kind)} of {name}", colour, units, is_path=True)


def kind_name(kind: PathKind) -> str:
    return "Standard deviation" if kind == "deviation" else kind.capitalize()


def pairs(fit: Fit) -> list[tuple[int, int]]:
    return list(itertools.combinations(range(len(fit.series)), 2))


def pair_name(fit: Fit, first: int, second: int) -> str:
    return f"{fit.series[first]} and {fit.series[second]}"


def for_each_series(fit: Fit, build: Callable[[int], Sequence[Block]]) -> list[Block]:
    """One series at a time; a river before the rain that drives it."""
    driving = family_of(fit.spec).driving(fit.spec)
    few = len(fit.series) <= _FEW
    sections = [Section(name, partial(build, i), main=few) for i, name in enumerate(fit.series)]
    return one_of(sorted(sections, key=lambda one: one.title in driving), "Series shown")


def for_all_series(fit: Fit, build: Callable[[int], Sequence[Block]]) -> list[Block]:
    """One below another, if they are few."""
    if len(fit.series) > _FEW:
        return for_each_series(fit, build)
    return [block for position in range(len(fit.series)) for block in build(position)]


def for_each_pair(fit: Fit, build: Callable[[int, int], Sequence[Block]]) -> list[Block]:
    sections = [Section(pair_name(fit, *pair), partial(build, *pair)) for pair in pairs(fit)]
    return one_of(sections, "Pair")
