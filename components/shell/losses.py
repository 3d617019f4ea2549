"""The notice, above any page, of what the data folder has lost."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html
from dash.exceptions import PreventUpdate

from components.drawing.icons import icon
from components.shell.session import current_project, current_workspace
from studies.failures import StudyError

LOSSES = "losses"


def losses() -> dmc.Alert | None:
    """Mends the project first, so call it before anything else reads from there."""
    lines: list[Any] = []
    # The page itself will say why a project cannot be read at all.
    with suppress(StudyError):
        workspace = current_workspace()
        workspace.mend()
        lines = [html.P(text) for text in [*workspace.damaged_files(), *workspace.losses]]
        if current_project().of_examples and workspace.damaged_files():
            lines.append(html.P("For an example's file, open the example again."))
        if workspace.losses:
            lines.append(dmc.Button("Understood", id="losses-seen", variant="default", mt="xs"))
    if not lines:
        return None
    return dmc.Alert(lines, color="yellow", icon=icon("warning"), className="warnings")


@callback(Output(LOSSES, "children"), Input("losses-seen", "n_clicks"), prevent_initial_call=True)
def _dismiss(clicks: int | None) -> dmc.Alert | None:
    if not clicks:
        raise PreventUpdate
    current_workspace().forget_losses()
    return losses()
