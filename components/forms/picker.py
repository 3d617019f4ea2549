"""The Picker: the choice of series and period that follows the user from page to page."""

from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, dcc, html

from components.shell.page_parts import fields, href
from components.shell.session import current_workspace
from ingest.options import CHOICES
from studies.advice.pairing import common_step
from studies.failures import INPUT_ERRORS, StudyError
from studies.workspace.chosen import Selection, select, selected
from studies.workspace.series import SeriesSet


class Picker:
    """Make it at the top of a page's module. It offers from `least` to `most` series.

    Callbacks take the "data" of the store `id`, and pass it to `read`.
    """

    def __init__(self, name: str, least: int = 1, most: int | None = None) -> None:
        self.id, self.least, self.most = f"{name}-picker", least, most
        parts = [Input(f"{self.id}-{part}", "value") for part in ("series", "start", "end")]
        outputs = [Output(self.id, "data"), Output(f"{self.id}-problem", "children")]
        callback(*outputs, *parts)(self._choose)

    def current(self) -> Selection:
        return selected(current_workspace(), self.least, self.most)

    def read(self, data: dict[str, Any]) -> Selection:
        """The choice, or an error that says why it cannot be analysed."""
        selection = Selection(tuple(data["series"]), data["start"], data["end"])
        if len(selection.series) < self.least:
            wanted = "a series" if self.least == 1 else f"at least {self.least} series"
            raise StudyError(f"Choose {wanted}.")
        current_workspace().frame(selection.series, selection.start, selection.end)
        return selection

    def valid(self, data: dict[str, Any] | None) -> Selection | None:
        """The choice, or None while the picker is itself showing what is wrong with it."""
        try:
            return self.read(data) if data else None
        except INPUT_ERRORS:
            return None

    def layout(self, *beside: Any) -> html.Div:
        """The inputs in one row, with any other fields `beside` them."""
        selection = self.current()
        common: dict[str, Any] = {
            "id": f"{self.id}-series",
            "label": "Series",
            "data": series_options(current_workspace().series),
            "searchable": True,
            "className": "wide",
        }
        if self.most == 1:
            series = dmc.Select(
                value=next(iter(selection.series), None), allowDeselect=False, **common
            )
        else:
            limit = {"maxValues": self.most} if self.most else {}
            series = dmc.MultiSelect(value=list(selection.series), **common | limit)
        period = period_inputs(self.id, selection.start, selection.end)
        problem = html.P(id=f"{self.id}-problem", className="problem", role="alert")
        store = dcc.Store(id=self.id, data=asdict(selection))
        return html.Div([fields(series, *period, *beside), problem, store])

    def _choose(self, series: Any, start: str | None, end: str | None) -> tuple[Any, Any]:
        workspace = current_workspace()
        names = [series] if isinstance(series, str) else series or []
        period = [(text or "").strip() or None for text in (start, end)]
        data = asdict(Selection(tuple(names), *period))
        if data != asdict(self.current()):
            earlier = selected(workspace).series
            # A page of one series keeps the others of a pair, for the pages that take several.
            if self.most == 1 and series in earlier:
                names += [name for name in earlier if name != series]
            select(workspace, Selection(tuple(names), *period))
        try:
            self.read(data)
        except INPUT_ERRORS as error:
            fixable = self.id != "data-picker" and common_step(workspace.series, data["series"])
            offer = dmc.Anchor("Do so on the Data page.", href=href("Data"), inherit=True)
            return data, [f"{error} ", offer if fixable else None]
        return data, ""


def period_inputs(prefix: str, start: str | None, end: str | None) -> list[dmc.TextInput]:
    return [
        dmc.TextInput(
            id=f"{prefix}-{part}",
            label=label,
            value=value or "",
            placeholder=f"the {part}",
            debounce=True,
            className="narrow",
        )
        for part, label, value in (("start", "From", start), ("end", "To", end))
    ]


def series_options(available: SeriesSet) -> Any:
    """Every series, grouped by time step, as the `data` of a drop-down list."""
    groups: dict[str, list[str]] = {}
    for series in available.values():
        groups.setdefault(CHOICES["step"].get(series.step, "undated"), []).append(series.name)
    return [{"group": step.capitalize(), "items": names} for step, names in groups.items()]
