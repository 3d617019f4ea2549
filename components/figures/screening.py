"""The heat map of a screen."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components.escape import plain
from components.figures.theme import DIVERGING, new_figure
from models.diagnostics.findings import LEVEL
from studies.analyses.screen.findings import Screening
from studies.analyses.screen.plan import Plan

_MOST_LABELLED_COLUMNS = 14


def heat_map(plan: Plan, screening: Screening) -> go.Figure:
    """Cells stand at whole-number positions, since plotly would read a name like 1984 as a number.

    Each cell's customdata is its pair's position in `screening.links`.
    """
    rows, columns = _axes(plan)
    shape = (len(rows), len(columns))
    z, positions = np.full(shape, np.nan), np.full(shape, -1)
    labels, hovers = np.full(shape, "", dtype=object), np.full(shape, "", dtype=object)
    for position, link in enumerate(screening.links):
        if not link.converged:
            continue
        cell = rows.index(link.pair[1]), columns.index(link.pair[0])
        number = f"{link.mean:.2f}".replace("-", "−")
        marks = "*" * bool(screening.link_adjusted[position] < LEVEL)
        marks += "~" * bool(screening.constancy_adjusted[position] < LEVEL)
        z[cell], positions[cell] = link.mean, position
        labels[cell] = f"{number} {marks}" if len(columns) <= _MOST_LABELLED_COLUMNS else marks
        hovers[cell] = f"{plain(' with '.join(link.pair))}: {number}"
    width = min(1, 0.1 + 0.15 * len(columns))
    cells = {
        "type": "heatmap",
        "z": z.tolist(),
        "customdata": positions.tolist(),
        "text": labels.tolist(),
        "texttemplate": "%{text}",
        "textfont": {"size": 14, "weight": 600},
        "hovertext": hovers.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": DIVERGING,
        "zmin": -1,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
        "colorbar": {
            "title": {"text": "Mean correlation", "side": "right"},
            "x": width + 0.01,
            "thickness": 14,
            "outlinewidth": 0,
        },
    }
    xaxis, yaxis = (
        {
            "tickvals": list(range(len(names))),
            "ticktext": [plain(name) for name in names],
            "ticks": "",
            "showgrid": False,
            "showline": False,
            "fixedrange": True,
        }
        for names in (columns, rows)
    )
    return new_figure(
        cells,
        height=max(240, 110 + 26 * len(rows)),
        xaxis=xaxis | {"domain": [0, width]},
        yaxis=yaxis | {"autorange": "reversed"},
    )


def heat_map_numbers(plan: Plan, screening: Screening) -> pd.DataFrame:
    rows, columns = _axes(plan)
    numbers = pd.DataFrame(np.nan, pd.Index(rows, name="Mean correlation"), list(columns))
    for link in screening.links:
        if link.converged:
            numbers.loc[link.pair[1], link.pair[0]] = link.mean
    return numbers


def _axes(plan: Plan) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return (plan.others, plan.targets) if plan.targets else (plan.others[1:], plan.others[:-1])
