"""One path of a fit at a time: its views, and its tests."""

from contextlib import suppress
from functools import partial

import pandas as pd

from components.blocks import Block, Controls, FigureBlock, Note, Row, Section, Tabs, one_of
from components.figures.views import needs_log, relation_figure
from components.results.fit import subjects
from components.results.fit.follow_ups import season_test
from components.results.parts import diagnostics, views
from components.results.parts.diagnostics import Subject, or_note
from models import Fit, ModelError
from models.diagnostics import monthly_correlation
from models.diagnostics.findings import is_constant
from models.diagnostics.views import PathKind, against_shock, has_seasons
from models.garch.news_impact import news_impact
from studies.analyses.fit.sentences import modelled_name, modelled_units
from studies.analysis import Analysis
from studies.workspace.series import with_units


def blocks(analysis: Analysis, fit: Fit, spread: PathKind = "variance") -> list[Block]:
    """The news-impact curve and the test of the season go with a `spread` that is a variance."""

    def section(kind: PathKind, name: str, first: int, second: int) -> Section:
        build = partial(_path_blocks, analysis, fit, kind, first, second)
        return Section(f"{subjects.kind_name(kind)} of {name}", build)

    joint: tuple[PathKind, ...] = ("correlation", "covariance")
    sections = [
        *(section(k, subjects.pair_name(fit, *p), *p) for k in joint for p in subjects.pairs(fit)),
        *(section(spread, name, i, i) for i, name in enumerate(fit.series)),
    ]
    return one_of(sections, "Path")


def _path_blocks(
    analysis: Analysis, fit: Fit, kind: PathKind, first: int, second: int
) -> list[Block]:
    path = subjects.path(fit, analysis.series, kind, first, second)
    seasonal = has_seasons(path.values)
    of_shocks = kind == "variance"
    testable = seasonal and of_shocks and len(fit.series) == 1
    offer = [Controls(partial(season_test, analysis))] * testable
    if is_constant(path.values.to_numpy()):
        return [
            Note(f"This {kind} is constant in this fit, so there is no path to examine."),
            *offer,
        ]

    def season() -> list[Block]:
        marks = _plain_by_month(fit, first, second) if kind == "correlation" else None
        return [*views.by_season(path, marks), *offer]

    def drivers() -> list[Block]:
        levels = [subjects.level(fit, analysis.series, i) for i in dict.fromkeys((first, second))]
        found = [block for level in levels for block in views.against_level(path, level)]
        return [Row([*found, *(_news(analysis, fit, path, first) if of_shocks else [])])]

    def extremes() -> list[Block]:
        lowest = views.episodes(path, lowest=True) if first != second else []
        return [*views.episodes(path), *lowest]

    def tests() -> list[Block]:
        return [*diagnostics.tables(path), *diagnostics.correlogram(path)]

    calendar = [Section("By season", season), Section("By year", partial(views.by_year, path))]
    others = [
        Section("Against level and shock" if of_shocks else "Against level", drivers),
        Section("Episodes", extremes),
        Section("Stationarity, BDS and trend", tests),
    ]
    return [Tabs([*calendar, *others] if seasonal else others)]


def _plain_by_month(fit: Fit, first: int, second: int) -> pd.Series | None:
    with suppress(ModelError):
        pair = (pd.Series(fit.residuals[:, i], fit.index) for i in (first, second))
        return monthly_correlation(*pair)["values"].rename("Plain correlation of the residuals")
    return None


@or_note
def _news(analysis: Analysis, fit: Fit, path: Subject, position: int) -> list[Block]:
    found, curve = against_shock(fit, position), None
    try:
        curve = news_impact(fit, analysis.series.frame(fit.spec.columns), position)
        about = "The curve is the model's variance after one shock, when the past is typical."
    except ModelError as error:
        about = str(error)
    units = modelled_units(fit, position, analysis.series)
    shock = with_units(f"Previous shock to {modelled_name(fit, position)}", units)
    logs = (False, needs_log(path.values))
    figure = relation_figure(found, (shock, path.label), logs, path.colour, curve)
    parts = {"Steps": found.points}
    if curve is not None:
        parts["News-impact curve"] = pd.DataFrame({"x": curve.index, "y": curve.to_numpy()})
    numbers = pd.concat(parts).droplevel(1).set_axis([shock, path.label], axis=1)
    about += views.sampled(found.points)
    return [FigureBlock(f"News impact: {path.name}", figure, about, numbers)]
