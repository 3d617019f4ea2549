"""The one look of every figure.

Figures are made for white paper. In the dark theme, assets/style.css recolours their text, their
axes and whatever is drawn in INK, on the screen only.
"""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
import plotly.io as pio
from numpy.typing import ArrayLike

from studies.workspace.series import PALETTE

INK = "#212529"  # what belongs to no one series, such as a correlation
MUTED = "#868e96"  # reference lines, and observations behind a model
ALERT = "#CC3311"  # a limit, or what passes it
GRID = "rgba(134, 142, 150, 0.18)"
DIVERGING = [[0, "#2166AC"], [0.5, "#E9ECEF"], [1, "#B2182B"]]
_TICK_PIXELS = 28

_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "showline": True,
    "linecolor": MUTED,
    "ticks": "outside",
    "ticklen": 4,
    "tickcolor": MUTED,
    "zeroline": False,
    "exponentformat": "power",
    "minexponent": 5,
    "title": {"standoff": 8, "font": {"size": 13}},
}
pio.templates["hydrovol"] = go.layout.Template(
    layout={
        "font": {"family": "Arial, Helvetica, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "rgba(0, 0, 0, 0)",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
        "colorway": PALETTE,
        "colorscale": {"diverging": DIVERGING, "sequential": "Viridis"},
        "margin": {"l": 60, "r": 16, "t": 28, "b": 40},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "modebar": {"bgcolor": "rgba(0, 0, 0, 0)", "color": MUTED, "activecolor": PALETTE[0]},
        "xaxis": _AXIS,
        "yaxis": _AXIS | {"hoverformat": ".4~g"},
    }
)
pio.templates.default = "hydrovol"


def new_figure(*traces: Any, height: int = 340, **layout: Any) -> go.Figure:
    return go.Figure(list(traces), layout={"height": height, **layout})


def log_axis(values: ArrayLike, pixels: float = 300) -> dict[str, Any]:
    """Ticks that are written in full and have room. plotly's own, a bare 2 and 5, mislead."""
    powers = np.log10([np.nanmin(values), np.nanmax(values)])
    each = pixels / max(np.ptp(powers), 0.1)
    ticks = "D2" if each > 3.3 * _TICK_PIXELS else math.ceil(_TICK_PIXELS / each)
    plain = {"tickformat": ",~g"} if np.abs(powers).max() < 5.5 else {}
    return {"type": "log", "dtick": ticks, "minorloglabels": "complete"} | plain


def translucent(colour: str, opacity: float = 0.2) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"
