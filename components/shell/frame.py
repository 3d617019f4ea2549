"""The frame around every page: navigation, theme, notices and downloads."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, callback, clientside_callback, dcc, html

from components.drawing.icons import icon
from components.drawing.notices import NOTIFICATIONS
from components.drawing.render import download_parts
from components.results.fit import impulse  # noqa: F401  Dash takes callbacks only before its first request.
from components.shell.page_parts import LOCATION, href
from components.shell.session import current_queue, terms
from components.shell.switcher import switcher

_WATER = ["#e7f4fb", "#d0e7f5", "#a3cfeb", "#72b5e0", "#4a9fd6"]
_WATER += ["#2a8cca", "#0b6fad", "#096299", "#075382", "#05446b"]
THEME: Any = {
    "primaryColor": "water",
    "primaryShade": 6,
    "colors": {"water": _WATER},
    "defaultRadius": "md",
    "fontFamily": "system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif",
    "respectReducedMotion": True,
    "cursorType": "pointer",
}


def shell() -> dmc.MantineProvider:
    return dmc.MantineProvider(
        [
            html.A("Skip to the page", href="#main", className="skip"),
            _navigation(),
            html.Main(dash.page_container, id="main", tabIndex=-1),
            dmc.NotificationContainer(id=NOTIFICATIONS, position="bottom-right"),
            dcc.Location(id=LOCATION, refresh="callback-nav"),
            dcc.Interval(id="warm-up-clock", interval=1500),
            *download_parts(),
        ],
        theme=THEME,
        defaultColorScheme="auto",
    )


def _navigation() -> html.Nav:
    links = [
        dmc.NavLink(
            label=page["name"],
            href=href(page["name"]),
            leftSection=icon(page["icon"], 20),
            active="exact",
        )
        for page in sorted(dash.page_registry.values(), key=lambda page: page["order"])
    ]
    toggle = dmc.ColorSchemeToggle(
        lightIcon=icon("sun"),
        darkIcon=icon("moon"),
        color="gray",
        variant="subtle",
        size="lg",
        **{"aria-label": "Switch between light and dark"},
    )
    return html.Nav(
        [
            html.Div([icon("logo", 26), html.Span("hydrovol")], className="brand"),
            switcher(),
            *links,
            html.Div(
                [html.Div(id="warm-up", role="status"), terms(), toggle], className="nav-foot"
            ),
        ],
        className="navigation",
    )


clientside_callback(
    "() => { hydrovol.clearFailures(); }", Input(LOCATION, "pathname"), prevent_initial_call=True
)


@callback(
    Output("warm-up", "children"),
    Output("warm-up-clock", "disabled"),
    Input("warm-up-clock", "n_intervals"),
    prevent_initial_call=True,
)
def _report_warm_up(_: int) -> tuple[str, bool]:
    if current_queue().warm:
        return "", True
    return "Getting the models ready. The first run compiles them, in about a minute.", False
