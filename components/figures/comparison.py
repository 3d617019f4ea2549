"""Several fits' paths over one another. A fit keeps its colour from figure to figure."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components.figures.theme import MUTED, PALETTE
from components.figures.timeseries import Panel, Trace, line, stacked
from models import Fit
from models.comparison import one_step_band
from models.diagnostics.views import path_of
from studies.workspace.series import Series

MOST_PATHS, PATHS_AT_FIRST = len(PALETTE), 3


def deviation_figure(fits: Mapping[str, Fit], series: Series, index: pd.Index) -> go.Figure:
    """A panel for each transform, since their standard deviations have different units."""
    traces = _lines(fits, index, lambda f: path_of(f, "deviation", f.series.index(series.name)))
    scales: dict[str, list[Trace]] = {}
    for fit, trace in zip(fits.values(), traces, strict=False):
        transform = fit.transforms[fit.series.index(series.name)]
        scale = series.label if transform.kind == "none" else transform.describe(series.name)
        # The first of each panel is drawn whatever its rank, and is named though it may be alone.
        first = {} if scale in scales else {"visible": True, "showlegend": True}
        scales.setdefault(scale, []).append(trace | first)
    panels = [
        Panel(f"Standard deviation of {scale}", lines, log=_spans_decades(lines))
        for scale, lines in scales.items()
    ]
    return stacked(panels, 300 if len(panels) == 1 else 220)


def estimate_figure(fits: Mapping[str, Fit], series: Series, index: pd.Index) -> go.Figure:
    def band(fit: Fit) -> pd.DataFrame:
        return one_step_band(fit, fit.series.index(series.name))

    observed = band(next(iter(fits.values())))["observed"].reindex(index)
    estimates = _lines(fits, index, lambda fit: band(fit)["estimate"])
    return stacked([Panel(series.label, [line(index, observed, "Observed", MUTED), *estimates])])


def link_figure(fits: Mapping[str, Fit], pair: tuple[str, str], index: pd.Index) -> go.Figure:
    traces = _lines(fits, index, lambda f: path_of(f, "correlation", *map(f.series.index, pair)))
    return stacked([Panel("Conditional correlation", traces, reference=0)])


def lead_figure(losses: pd.DataFrame, label: str) -> go.Figure:
    """The running total by which each fit trails the first. Columns are in the order of rank."""
    behind = losses.rsub(losses.iloc[:, 0], axis=0).cumsum()
    traces = [
        line(behind.index, behind[name], name, colour, showlegend=True, visible=_visible(rank - 1))
        for rank, (name, colour) in enumerate(zip(behind, PALETTE, strict=False))
        if rank
    ]
    return stacked([Panel(label, traces, reference=0)])


def _lines(
    fits: Mapping[str, Fit], index: pd.Index, path: Callable[[Fit], pd.Series]
) -> list[Trace]:
    return [
        line(index, path(fit).reindex(index), name, colour, visible=_visible(rank))
        for rank, ((name, fit), colour) in enumerate(zip(fits.items(), PALETTE, strict=False))
    ]


def _visible(rank: int) -> bool | str:
    return True if rank < PATHS_AT_FIRST else "legendonly"


def _spans_decades(traces: list[Trace]) -> bool:
    values = np.concatenate([trace["y"] for trace in traces])
    return bool(np.nanmax(values) > 20 * np.nanmedian(values))
