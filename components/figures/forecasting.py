"""Figures of forecasts, backtests and verification."""

import itertools

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from components.escape import plain
from components.figures.labels import LETTER_PIXELS, letter, panel_label
from components.figures.theme import ALERT, INK, MUTED, PALETTE, new_figure, translucent
from components.figures.timeseries import Panel, Trace, band, line, stacked
from models import Fit
from models.forecasting.ahead import Forecast
from models.forecasting.backtest_result import CLIMATOLOGY, CONSTANT, MODEL, Backtest
from studies.workspace.series import Series, SeriesSet

_FAN = ((95, 0.025, 0.975, 0.16), (80, 0.1, 0.9, 0.22), (50, 0.25, 0.75, 0.3))
_DASHES = {MODEL: "solid", CONSTANT: "dash", CLIMATOLOGY: "dot"}
_LEGEND = {"traceorder": "normal"}


def fan(made: Forecast, fit: Fit, series: SeriesSet) -> go.Figure:
    """The fan opens from the last observation, so that even one step ahead has an area."""
    recent, index, panels = _recent(made), fit.index[-1:].append(made.index), []
    for i, name in enumerate(made.series):
        one, last = series[name], fit.values[-1, i]
        least, usual, most = made.usual[:, :, i]
        traces = band(made.index, least, most, "climatology, 95 %", MUTED, 0.13)
        traces += [
            line(made.index, usual, "climatology, median", MUTED, dash="dot"),
            line(fit.index[recent], fit.values[recent, i], "observed", INK),
        ]
        for level, low, high, opacity in _FAN:
            lower, upper = (np.append(last, made.quantile(at)[:, i]) for at in (low, high))
            traces += band(index, lower, upper, f"{level} % band", one.colour, opacity)
        median = np.append(last, made.quantile(0.5)[:, i])
        traces.append(line(index, median, "median", one.colour, width=2))
        ends = fit.index[recent][:1].append(made.index[-1:])
        for chance in made.chances:
            if [threshold.series for threshold in chance.thresholds] == [name]:
                height = [chance.thresholds[0].value] * 2
                traces.append(line(ends, height, "threshold", ALERT, width=1, dash="dash"))
        panels.append(Panel(one.label, traces, log=_needs_log(traces, fit, i)))
    return _tidy(stacked(panels, 340 if len(panels) == 1 else 230))


def chances(made: Forecast) -> go.Figure:
    panels = []
    for label, field in (("At that step (%)", "at_step"), ("At least once by then (%)", "by_step")):
        traces = [
            line(made.index, 100 * getattr(one, field), str(one), colour, mode="lines+markers")
            | {"marker": {"size": 5 if len(made.index) < 60 else 0.1}}
            for one, colour in zip(made.chances, itertools.cycle(PALETTE))
        ]
        panels.append(Panel(label, traces))
    return stacked(panels).update_yaxes(rangemode="tozero")


def variances(made: Forecast, fit: Fit, series: SeriesSet) -> go.Figure:
    panels = []
    for i, (name, transform) in enumerate(zip(made.series, fit.transforms, strict=True)):
        traces = _continued(made, fit, fit.variance[:, i], made.variance[:, i], series[name].colour)
        wide = made.variance[:, i].max() > 100 * fit.variance[_recent(made), i].max()
        panels.append(Panel(f"Variance of {transform.describe(name)}", traces, log=wide))
    return stacked(panels)


def link(made: Forecast, fit: Fit, i: int, j: int) -> go.Figure:
    lower, upper = made.correlation_band[:, :, i, j]
    spread = band(made.index, lower, upper, "95 % band")
    covariance = _continued(made, fit, fit.covariance[:, i, j], made.covariance[:, i, j], INK)
    correlation = _continued(made, fit, fit.correlation[:, i, j], made.correlation[:, i, j], INK)
    panels = [Panel("Covariance", covariance), Panel("Correlation", [*spread, *correlation])]
    figure = stacked(panels)
    middle = made.correlation[:, i, j].mean()
    return figure.update_layout(yaxis2_autorangeoptions_include=[middle - 0.05, middle + 0.05])


def by_horizon(
    table: pd.DataFrame,
    column: str,
    title: str,
    step: str,
    colour: str,
    target: float | None = None,
) -> go.Figure:
    """One line for each forecaster."""
    traces = [
        go.Scatter(
            x=rows.index.get_level_values(1).to_numpy(),
            y=rows.to_numpy() * (100 if target else 1),
            name=name,
            mode="lines+markers",
            marker={"size": 5},
            line={"color": _colour(str(name), colour), "dash": _DASHES[str(name)], "width": 1.6},
        )
        for name, rows in table[column].groupby(level=0, sort=False)
    ]
    horizons = table.index.get_level_values(1).max()
    across = {"title": f"{step.capitalize()}s ahead", "dtick": max(horizons // 7, 1)}
    figure = new_figure(*traces, height=300, xaxis=across, yaxis_title=plain(title))
    return figure.add_hline(target, line={"color": ALERT, "width": 1}) if target else figure


def pit_histogram(result: Backtest, horizon: int, position: int, colour: str) -> go.Figure:
    bars = [
        go.Bar(
            x=np.arange(0.05, 1, 0.1).round(2),
            y=100 * result.pit_shares(name, horizon, position),
            name=name,
            marker_color={MODEL: colour, CONSTANT: MUTED}.get(name, translucent(MUTED, 0.4)),
        )
        for name in result.forecasts
    ]
    across = {"title": "Where the outcome fell in the forecast", "dtick": 0.1, "range": [0, 1]}
    figure = new_figure(*bars, height=300, xaxis=across, yaxis_title="Outcomes (%)")
    return figure.add_hline(10, line={"color": ALERT, "width": 1})


def reliability(table: pd.DataFrame, colour: str) -> go.Figure:
    dots = go.Scatter(
        x=100 * table["chance"],
        y=100 * table["happened"],
        text=[f"{count:,} forecasts" for count in table["cases"]],
        mode="lines+markers",
        marker={"size": 4 + 14 * np.sqrt(table["cases"] / table["cases"].sum()), "color": colour},
        line={"color": colour, "width": 1},
    )
    across, up = (
        {"title": f"{one} (%)", "range": [-4, 104]} for one in ("Chance given", "Happened")
    )
    figure = new_figure(dots, height=320, xaxis=across, yaxis=up)
    return figure.add_shape(
        type="line", x0=0, y0=0, x1=100, y1=100, line_color=MUTED, line_dash="dash"
    )


def hindcasts(
    result: Backtest, dates: pd.Index, horizon: int, position: int, series: Series
) -> go.Figure:
    limits = result.forecasts[MODEL].limits[:, :, horizon - 1, position]
    observed = result.observed[:, horizon - 1, position]
    dots = {"mode": "markers", "marker": {"size": 3.5, "color": INK}}
    traces = [
        *band(dates, limits[-2], limits[-1], "95 % band", series.colour),
        line(dates, limits[0], "median", series.colour, width=1),
        line(dates, observed, "observed", INK) | dots,
    ]
    wide = np.nanmin(limits[-2]) > 0 and np.nanmax(limits[-1]) > 3 * np.nanmax(observed)
    return _tidy(stacked([Panel(series.label, traces, log=bool(wide))]))


def parameter_boxes(table: pd.DataFrame) -> go.Figure:
    """A small panel for each parameter, since each has a scale of its own."""
    columns = min(len(table), 6 if len(table) > 8 or len(table) < 7 else 4)
    rows = -(-len(table) // columns)
    figure = make_subplots(
        rows, columns, horizontal_spacing=0.07, vertical_spacing=50 / (190 * rows)
    )
    for position, (name, row) in enumerate(table.iterrows()):
        place = {"row": position // columns + 1, "col": position % columns + 1}
        common = {"x": [plain(name)], "showlegend": not position}
        box = go.Box(
            q1=[row["lower_quartile"]],
            median=[row["median"]],
            q3=[row["upper_quartile"]],
            lowerfence=[row["lower"]],
            upperfence=[row["upper"]],
            name="refits",
            line={"color": PALETTE[0], "width": 1.3},
            **common,
        )
        marker = {"color": ALERT, "symbol": "diamond", "size": 9}
        estimate = go.Scatter(y=[row["estimate"]], name="estimate", mode="markers", marker=marker)
        figure.add_trace(box, **place).add_trace(estimate.update(common), **place)
        corner = figure.get_subplot(**place)
        left, top = corner.xaxis.domain[0], corner.yaxis.domain[1]
        figure.add_annotation(panel_label(letter(position), left, top))
    figure.update_xaxes(type="category", ticks="", showgrid=False)
    return figure.update_layout(height=190 * rows + 70, legend_y=1 + LETTER_PIXELS / (190 * rows))


def _recent(made: Forecast) -> slice:
    return slice(-max(3 * len(made.index), 30), None)


def _continued(
    made: Forecast, fit: Fit, past: np.ndarray, ahead: np.ndarray, colour: str
) -> list[Trace]:
    recent, index = _recent(made), fit.index[-1:].append(made.index)
    return [
        line(fit.index[recent], past[recent], "fitted", MUTED),
        line(index, np.append(past[-1], ahead), "forecast", colour, width=2),
    ]


def _needs_log(traces: list[Trace], fit: Fit, position: int) -> bool:
    """Where something drawn dwarfs the whole record, a linear axis would flatten the rest."""
    drawn = np.concatenate([trace["y"] for trace in traces])
    return bool(np.nanmin(drawn) > 0 and np.nanmax(drawn) > 3 * np.nanmax(fit.values[:, position]))


def _colour(name: str, own: str) -> str:
    return {MODEL: own, CONSTANT: INK}.get(name, MUTED)


def _tidy(figure: go.Figure) -> go.Figure:
    return figure.update_layout(legend=_LEGEND | {"tracegroupgap": 0})
