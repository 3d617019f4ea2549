"""Tabs between the parts of a page. Only the open part exists, so none misses a callback."""

from collections.abc import Callable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from components.shell.session import current_workspace


class Switch:
    """Make it at the top of a page's module. The "value" of `id` is the key of the open part."""

    def __init__(self, name: str, titles: Mapping[str, str], draw: Callable[[str], Any]) -> None:
        self.id, self._titles, self._draw = f"{name}-part", titles, draw

        @callback(
            Output(f"{self.id}-body", "children"),
            Input(self.id, "value"),
            prevent_initial_call=True,
        )
        def turn(key: str) -> html.Div:
            current_workspace().remember(self.id, key)
            return self._part(key)

    def last(self, otherwise: str) -> str:
        key = current_workspace().recall(self.id)
        return key if key in self._titles else otherwise

    def layout(self, opened: str) -> list[Any]:
        tabs = dmc.TabsList([dmc.TabsTab(title, value=key) for key, title in self._titles.items()])
        # The empty panels are what the tabs' ARIA attributes point to.
        panels = [dmc.TabsPanel([], value=key) for key in self._titles]
        return [
            dmc.Tabs([tabs, *panels], id=self.id, value=opened, variant="pills"),
            html.Div(self._part(opened), id=f"{self.id}-body", className="section"),
        ]

    def _part(self, key: str) -> html.Div:
        return html.Div(self._draw(key), className="stack", key=key)
