"""The icons in assets/icons, drawn in the colour of the text around them."""

import dash
from dash import html


def icon(name: str, size: int = 18) -> html.Span:
    image = f"url({dash.get_asset_url(f'icons/{name}.svg')})"
    return html.Span(className="icon", style={"maskImage": image, "width": size, "height": size})
