"""The Forecast page: one choice of model, and four things to do with it."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, callback, html

from components.shell.page_parts import add_page, no_data
from components.shell.session import current_workspace
from pages.forecast import choice, parts


def layout() -> Any:
    workspace = current_workspace()
    if not workspace.series and not workspace.analyses("fit"):
        return no_data()
    tabs = dmc.TabsList([dmc.TabsTab(part.tab, value=kind) for kind, part in parts.PARTS.items()])
    panels = [
        dmc.TabsPanel(html.Div(parts.layout(kind), className="stack"), value=kind, pt="md")
        for kind in parts.PARTS
    ]
    opened = workspace.recall("forecast-part", "forecast")
    whole = dmc.Tabs(
        [tabs, *panels],
        id="forecast-parts",
        value=opened,
        variant="pills",
        keepMountedMode="display-none",
    )
    return [choice.layout(), whole]


@callback(Input("forecast-parts", "value"), prevent_initial_call=True)
def _remember_part(kind: str) -> None:
    current_workspace().remember("forecast-part", kind)


add_page("Forecast", "What comes next, and with what spread?", layout)
