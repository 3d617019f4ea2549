"""The Explore page: what the chosen series look like, before any model."""

from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from components.drawing.render import render
from components.forms.picker import Picker
from components.results import exploring
from components.shell.page_parts import add_page, card, href, no_data
from components.shell.session import current_workspace

PICKER = Picker("explore", most=6)


def layout() -> Any:
    if not current_workspace().series:
        return no_data()
    return [card(PICKER.layout()), html.Div(id="explore-body", className="section stack")]


@callback(Output("explore-body", "children"), Input(PICKER.id, "data"))
def _draw(picked: dict[str, Any]) -> Any:
    if not (chosen := PICKER.valid(picked)):
        return None
    subject, arguments = " ".join(chosen.series), asdict(chosen)
    onward = [dmc.Anchor("one series", href=href("Volatility"), inherit=True)]
    if len(chosen.series) > 1:
        onward += [", or ", dmc.Anchor("them together", href=href("Co-volatility"), inherit=True)]
    return [
        render(exploring.answer, subject, **arguments),
        render(exploring.details, subject, **arguments),
        html.P(["Next, model ", *onward, "."], className="quiet"),
    ]


add_page("Explore", "What do these series look like, and is there any volatility to model?", layout)
