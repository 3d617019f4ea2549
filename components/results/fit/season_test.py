"""The button within a fit's result that tests season against clustering, as a job."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, callback, dcc, html

from components.shell.page_parts import card
from components.shell.session import current_workspace
from components.shell.slot import Slot
from models.registry import family_of
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis

_SLOT = Slot("season-test")


def season_test(fit: Analysis) -> Any:
    spec = spec_of(fit)
    if family_of(spec).with_clustering(spec) is None:
        return None
    if (shown := _SLOT.current()) and shown.parents[0].id != fit.id:
        current_workspace().remember(_SLOT.id, "")
    offer = card(
        title="Season or clustering?",
        help="A variance that only follows the calendar can look like clustering. This refits the "
        "model with each, both and neither, and compares them by likelihood ratio.",
        actions=dmc.Button("Run the test", id="season-test-run", variant="light"),
    )
    store = dcc.Store(id="season-test-fit", data=fit.id)
    return html.Div([offer, store, _SLOT.layout()], className="stack")


@callback(
    Input("season-test-run", "n_clicks"),
    State("season-test-fit", "data"),
    prevent_initial_call=True,
)
def _run(clicks: int | None, fit_id: str) -> None:
    if clicks:
        title = f"Season or clustering: {current_workspace().analysis(fit_id).title}"
        _SLOT.run("season", {"analyses": [fit_id]}, title)
