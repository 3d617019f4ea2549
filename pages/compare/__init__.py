"""The Compare page: saved fits, or the usual candidates, ranked on the same steps."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, callback

from components.results.comparison import RANKING
from components.shell.page_parts import add_page, no_data
from components.shell.session import current_workspace
from pages.compare import candidates, saved
from pages.compare.running import SLOT, open_fit


def layout() -> Any:
    workspace = current_workspace()
    any_fits = bool(workspace.analyses("fit"))
    if not workspace.series and not any_fits:
        return no_data()
    parts = {"saved": ("Your fits", saved), "candidates": ("The usual candidates", candidates)}
    tabs = dmc.TabsList([dmc.TabsTab(title, value=key) for key, (title, _) in parts.items()])
    panels = [dmc.TabsPanel(part.layout(), value=key, pt="md") for key, (_, part) in parts.items()]
    opened = "saved" if any_fits else "candidates"
    return [
        dmc.Tabs([tabs, *panels], value=opened, variant="pills", keepMountedMode="display-none"),
        SLOT.layout(),
    ]


@callback(Input(RANKING, "selectedRows"), prevent_initial_call=True)
def _open_row(rows: list[dict[str, Any]] | None) -> None:
    if rows and (analysis := SLOT.current()):
        name = list(analysis.result().fits)[int(rows[0]["row"])]
        open_fit(analysis.parents[analysis.request["names"].index(name)])


add_page("Compare", "Which of my fits is best, and is the difference real?", layout)
