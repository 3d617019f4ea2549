"""The button within a fit's result that sets the usual candidates beside it, on held-out steps."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, html

from components.blocks import Block, Controls
from components.shell.session import current_workspace
from components.shell.slot import open_on
from models.registry import info_of
from studies.analyses.comparison.fits import beside_rivals, usual_models
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis

_BUTTON = "fit-rivals"


def rivals_offer(fit: Analysis) -> list[Block]:
    """For a model with no AIC of its own to go by."""
    spec = spec_of(fit)

    def draw() -> Any:
        text = "Set DCC, BEKK and VECH beside it" if spec.series[1:] else "Set GARCH beside it"
        about = (
            f"Fits {len(usual_models(spec))} models, and judges all on steps they have not seen."
        )
        button = dmc.Button(text, id={_BUTTON: fit.id}, variant="light")
        return html.Div([button, html.Span(about, className="quiet")], className="beside")

    return [] if info_of(spec).has_density else [Controls(draw)]


@callback(Input({_BUTTON: ALL}, "n_clicks"), prevent_initial_call=True)
def _compare(_: list[int | None]) -> None:
    if ctx.triggered_id and ctx.triggered[0]["value"]:
        workspace = current_workspace()
        open_on("Compare", beside_rivals(workspace, workspace.analysis(ctx.triggered_id[_BUTTON])))
