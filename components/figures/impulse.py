"""The record from which a shock is chosen, and the response to that shock."""

import itertools

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components.figures.theme import INK, PALETTE
from components.figures.timeseries import Panel, dated, line, stacked
from models import Fit
from models.links import Impulse, largest_shocks
from studies.workspace.series import SeriesSet

_MARKED = 10
_DASHES = ("solid", "dash", "dot", "dashdot")


def shock_figure(fit: Fit, series: SeriesSet) -> go.Figure:
    marked = np.sort(largest_shocks(fit, _MARKED))
    rings = {"symbol": "circle-open", "size": 9, "color": INK}
    marks = {"type": "scatter", "mode": "markers", "name": "Largest shocks", "marker": rings}
    panels = [
        Panel(
            one.label,
            [
                line(fit.index, values, one.name, one.colour, showlegend=False),
                marks | dated(fit.index[marked]) | {"y": values[marked]},
            ],
        )
        for one, values in zip(series.pick(fit.series), fit.values.T, strict=True)
    ]
    # The nearest point, not the nearest date: a pixel spans several days, and a peak is one.
    return stacked(panels, 130).update_layout(hovermode="closest", hoverdistance=-1)


def response_figure(fit: Fit, impulse: Impulse, series: SeriesSet) -> go.Figure:
    ahead = pd.RangeIndex(1, len(impulse.response) + 1)
    share = 100 * impulse.relative_response
    panels = [
        Panel(
            f"{one.name} variance (% change)", [line(ahead, share[:, i, i], one.name, one.colour)]
        )
        for i, one in enumerate(series.pick(fit.series))
    ]
    pairs = list(itertools.combinations(range(len(fit.series)), 2))
    joint = {"Covariance (% change)": share, "Correlation (change)": impulse.correlation_response}
    for title, change in joint.items():
        traces = [
            line(
                ahead,
                change[:, i, j],
                f"{fit.series[i]} and {fit.series[j]}",
                PALETTE[-1 - n % len(PALETTE)] if n else INK,
                dash=_DASHES[n % len(_DASHES)],
            )
            for n, (i, j) in enumerate(pairs)
        ]
        panels.append(Panel(title, traces))
    figure = stacked([Panel(one.label, one.traces, reference=0) for one in panels], 150)
    return figure.update_layout(xaxis_title_text=f"{fit.step.capitalize()}s after the shock")


def response_numbers(fit: Fit, impulse: Impulse) -> pd.DataFrame:
    columns = {}
    for i, j in itertools.combinations_with_replacement(range(len(fit.series)), 2):
        pair = f"{fit.series[i]} and {fit.series[j]}"
        name = f"variance of {fit.series[i]}" if i == j else f"covariance of {pair}"
        columns[f"Change in {name}"] = impulse.response[:, i, j]
        columns[f"Change in {name}, %"] = 100 * impulse.relative_response[:, i, j]
        if i != j:
            columns[f"Change in correlation of {pair}"] = impulse.correlation_response[:, i, j]
    ahead = pd.RangeIndex(1, len(impulse.response) + 1, name=f"{fit.step}s after the shock")
    return pd.DataFrame(columns, ahead)
