"""The warnings of a simulation, with a button for the refit that would mend it."""

import dash_mantine_components as dmc
from dash import html

from components.blocks import Block, Controls, Warnings
from models.forecasting.cautions import Cautions

REMEDY = "forecast-remedy"


def caution_blocks(cautions: Cautions, kind: str) -> list[Block]:
    """The Forecast page answers the button."""

    def button() -> html.Div:
        text = f"Run again with the {cautions.offer}"
        return html.Div(dmc.Button(text, id={REMEDY: kind}, variant="light"))

    return [Warnings(cautions.warnings), *[Controls(button)] * bool(cautions.remedy)]
