"""The result of a model of rain or of a river: its paths, and what it learnt."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from components.blocks import Block, FigureBlock, Section, TableBlock
from components.figures.timeseries import stacked
from components.results.fit import checks, detail, learnt, parameters, paths, subjects
from models import Fit
from models.registry import info_of
from models.river.result import RiverFit, river_fit
from studies.analysis import Analysis

# A spread spans orders of magnitude between drought and flood.
_LOG_FROM = 30


def sentences(analysis: Analysis, fit: Fit) -> list[str]:
    return []


def first_sections(analysis: Analysis, fit: Fit) -> list[Section]:
    fit = river_fit(fit)
    rain, flow = fit.model.rain, fit.model.flow
    offered: list[tuple[str, Callable[[Analysis, RiverFit], list[Block]], object]] = [
        ("Paths", _paths, True),
        ("Answer to rain", learnt.response, rain and flow and fit.converged),
        ("Recession", learnt.recession, flow and fit.converged),
        ("Rain", learnt.wet_steps, rain and fit.converged),
        ("Correlation", paths.link, rain and flow),
    ]
    return [
        Section(title, partial(build, analysis, fit), main=build is learnt.response)
        for title, build, has in offered
        if has
    ]


def sections(analysis: Analysis, fit: Fit) -> list[Section]:
    return [Section("Path in detail", partial(detail.blocks, analysis, fit, "deviation"))]


def _paths(analysis: Analysis, fit: RiverFit) -> list[Block]:
    series, last = analysis.series, len(fit.series) - 1
    panels = [paths.panel(subjects.level(fit, series, i)) for i in range(last + 1)]
    spread = subjects.path(fit, series, "deviation", last, last)
    wide = bool(np.nanmax(spread.values) > _LOG_FROM * np.nanmin(spread.values))
    panels.append(replace(paths.panel(spread), log=wide))
    about = (
        f"The record, and how large a surprise to expect in {fit.series[last]} at each {fit.step}, "
        f"given only the {fit.step}s before."
    )
    if last:
        link = paths.panel(subjects.path(fit, series, "correlation", 0, 1))
        panels.append(replace(link, label=f"Same-{fit.step} correlation", log=False, reference=0))
        about += (
            f" The correlation is of the two surprises within one {fit.step}, so it leaves out "
            "whatever the river does later."
        )
    title = "Rain, flow, spread and correlation" if last else "The record and its spread"
    return [
        FigureBlock(title, stacked(panels, 150 if last else 210), about + paths.log_note(panels))
    ]


def _model(analysis: Analysis, fit: Fit) -> list[Block]:
    row = {
        "Steps scored": fit.nobs,
        "Coefficients": fit.parameter_count,
        "Left free by the penalty": round(river_fit(fit).effective_count),
        "Converged": fit.converged,
    }
    table = pd.DataFrame(
        [(name, one.estimate, one.se) for name, one in fit.params.items()],
        columns=["Coefficient", "Estimate", "Standard error"],
    )
    about = (
        f"The {len(table)} coefficients, with standard errors, are for download. They overlap and "
        "are penalised, so one alone means little: the other tabs show what they do together."
    )
    return [
        *parameters.written_out(fit),
        TableBlock("Size of the model", pd.DataFrame([row]), info_of(fit.spec).ranking_note),
        TableBlock("Coefficients", table, about, folded=True),
    ]


def _checks(analysis: Analysis, fit: Fit) -> list[Block]:
    """It has no mean model apart from its spread, and so no stage between data and scores."""
    return checks.tabs(analysis, fit, _clustering, {})


def _clustering(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    colour = analysis.series[fit.series[position]].colour
    return [learnt.clustering(river_fit(fit), position, colour)]


IN_PLACE_OF = {"Parameters": _model, checks.TITLE: _checks}
