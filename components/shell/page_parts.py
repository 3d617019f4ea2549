"""What a page is laid out with, and how it joins the app."""

from collections.abc import Callable
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import html, set_props

from components.drawing.glossary import with_terms
from components.drawing.icons import icon
from components.drawing.notices import failure
from components.shell import manual
from components.shell.losses import LOSSES, losses
from studies.failures import explain

# Each page, with the name of its guide in docs/guides.
GUIDES = {
    "Data": "data",
    "Explore": "explore",
    "Volatility": "fitting",
    "Co-volatility": "fitting",
    "Compare": "compare",
    "Change": "change",
    "Forecast": "forecast",
    "Screen": "screen",
    "Report": "publishing",
}
ORDER = tuple(GUIDES)
LOCATION = "location"


def add_page(name: str, question: str, layout: Callable[[], Any]) -> None:
    """Adds one of the pages in ORDER. `layout` gives what stands under its name and question."""

    def whole(**_query: str) -> html.Div:
        lost = html.Div(id=LOSSES)
        try:
            lost.children = losses()
            content = layout()
        except Exception as error:
            content = failure(explain(error))
        guide = html.A("Guide", href=manual.address(f"guides/{GUIDES[name]}.md"), target="_blank")
        header = html.Header([html.H1(name), html.P(question), guide], className="page-header")
        body = content if isinstance(content, list) else [content]
        return html.Div([header, lost, *body], className="page stack", key=name)

    dash.register_page(
        name.lower(),
        path=_path(name),
        name=name,
        title=f"{name} · hydrovol",
        order=ORDER.index(name),
        icon=name.lower(),
        layout=whole,
    )


def href(page: str) -> str:
    return dash.get_relative_path(_path(page))


def go_to(page: str) -> None:
    """From within a callback, opens another page."""
    set_props(LOCATION, {"href": href(page)})


def card(*children: Any, title: str = "", help: str = "", actions: Any = None, **more: Any) -> Any:
    heading = [html.H3(title), html.P(with_terms(help), className="quiet") if help else None]
    head = html.Div(
        [html.Div(heading), html.Div(actions, className="actions")], className="card-head"
    )
    return html.Section([head if title else None, *children], className="card", **more)


def fields(*children: Any) -> html.Div:
    """Inputs in a row that wraps."""
    return html.Div(list(children), className="fields")


def advanced(*children: Any, label: str = "Advanced") -> html.Details:
    """Folded away until wanted. Callbacks can read its inputs, open or not."""
    body = html.Div(list(children), className="stack")
    return html.Details([html.Summary(label), body], className="advanced")


def empty_state(title: str, advice: str, page: str | None = None) -> html.Div:
    """Says what to do first, with a button to `page` if that is where to do it."""
    link = page and dmc.Anchor(f"Go to {page}", href=href(page), className="link-button")
    return html.Div(
        [icon("volatility", 36), html.H2(title), html.P(advice), link], className="empty"
    )


def no_data() -> html.Div:
    return empty_state("No series yet", "Load a file, or open an example.", "Data")


def _path(page: str) -> str:
    return "/" if page == ORDER[0] else f"/{page.lower()}"
