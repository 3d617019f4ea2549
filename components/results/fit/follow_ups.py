"""Buttons within a fit's result that start a further analysis of it, as a job."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, State, callback, dcc, html

from components.shell.page_parts import card
from components.shell.session import current_workspace
from components.shell.slot import Slot
from models.registry import family_of
from studies.analyses import find_kind
from studies.analyses.bootstrap import USUAL_ROUNDS
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis


class _FollowUp:
    def __init__(self, name: str, kind: str, **settings: int) -> None:
        self._name, self._slot = name, Slot(name)

        @callback(
            Input(f"{name}-run", "n_clicks"),
            State(f"{name}-fit", "data"),
            prevent_initial_call=True,
        )
        def run(clicks: int | None, fit_id: str) -> None:
            if clicks:
                request = {"analyses": [fit_id], **settings}
                subject = current_workspace().analysis(fit_id).title
                self._slot.run(kind, request, f"{find_kind(kind).title(request)}: {subject}")

    def layout(self, fit: Analysis, title: str, help: str, button: str) -> html.Div:
        if (shown := self._slot.current()) and shown.parents[0].id != fit.id:
            current_workspace().remember(self._slot.id, "")
        action = dmc.Button(button, id=f"{self._name}-run", variant="light")
        offer = card(title=title, help=help, actions=action)
        store = dcc.Store(id=f"{self._name}-fit", data=fit.id)
        return html.Div([offer, store, self._slot.layout()], className="stack")


_SEASON = _FollowUp("season-test", "season")
_BOOTSTRAP = _FollowUp("bootstrap", "bootstrap", rounds=USUAL_ROUNDS, seed=0)


def season_test(fit: Analysis) -> Any:
    spec = spec_of(fit)
    if family_of(spec).with_clustering(spec) is None:
        return None
    return _SEASON.layout(
        fit,
        "Season or clustering?",
        "A variance that only follows the calendar can look like clustering. This refits the "
        "model with each, both and neither, and compares them by likelihood ratio.",
        "Run the test",
    )


def bootstrap_offer(fit: Analysis) -> html.Div:
    return _BOOTSTRAP.layout(
        fit,
        "Bootstrap intervals",
        f"Refits the model to {USUAL_ROUNDS} records built from its own shocks, so that the "
        "intervals allow for this record's length and tails.",
        "Run the bootstrap",
    )
