"""The Slot: the place on a page where an analysis runs and its result appears."""

import time
from collections.abc import Callable
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, clientside_callback, dcc, html, set_props

from components.drawing import notices
from components.drawing.render import how_to_reproduce, render_analysis
from components.exports.buttons import download_all
from components.shell.folding import Agrees, Folding
from components.shell.page_parts import card, go_to
from components.shell.session import current_queue, current_workspace
from studies.analysis import Analysis, Request
from studies.failures import StudyError
from studies.jobs.execution import execute
from studies.jobs.status import Status

POLL_MILLISECONDS = 150


class Slot:
    """Make it at the top of a page's module. A page's main slot has the page's name, in lower case.

    What a slot shows is kept in the workspace, so it outlasts a reload and a restart. The "data" of
    the store `id` changes whenever an analysis starts or ends in it.
    """

    def __init__(self, name: str, empty: str = "") -> None:
        self.name, self.id, self._empty = name, f"{name}-slot", empty
        self._folding: Folding | None = None
        self._add_callbacks()

    def follow(self, *inputs: Input) -> Callable[[Agrees], Agrees]:
        """Marks `agrees(analysis, *values)`: whether the form, by these inputs, asks for it.

        In `ctx.inputs_list` they come after the slot's own store.
        """

        def register(agrees: Agrees) -> Agrees:
            self._folding = Folding(self.id, self.current)
            self._folding.follow(agrees, inputs)
            return agrees

        return register

    def layout(self, *form: Any) -> html.Div:
        """With the form that it follows, if any, which must arrive with its values filled in."""
        stores = [dcc.Store(id=f"{self.id}-ticket"), dcc.Store(id=f"{self.id}-ended")]
        above = self._folding.layout(list(form)) if self._folding else []
        body = html.Div(id=f"{self.id}-body", className="slot-body")
        parts = [dcc.Store(id=self.id, data={}), *stores, *above, body]
        return html.Div(parts, className="slot stack")

    def current(self) -> Analysis | None:
        """The analysis in the slot, finished or not."""
        workspace = current_workspace()
        try:
            return workspace.analysis(workspace.recall(self.id, ""))
        except StudyError:
            return None

    def arrival(self) -> Analysis | None:
        """The analysis that `open_on` has just brought here, to the first layout that asks."""
        workspace = current_workspace()
        if not workspace.recall(f"{self.name}-arrival"):
            return None
        workspace.remember(f"{self.name}-arrival", False)
        return self.current()

    def run(self, kind: str, request: Request, title: str | None = None) -> Analysis:
        """From within any callback: saves, starts and shows an analysis, in place of the last."""
        earlier = self.current()
        analysis = current_workspace().save_analysis(kind, request, title)
        if earlier and earlier.id != analysis.id:
            current_queue().cancel(earlier)
        self.show(analysis)
        return analysis

    def show(self, analysis: Analysis | None) -> None:
        """From within any callback: shows a saved analysis, starting it if need be. None clears."""
        _place(self.name, analysis)
        set_props(self.id, {"data": {"at": time.time(), "asked": True}})

    def _body(self) -> html.Div:
        analysis = self.current()
        if analysis is None:
            return _marked("empty", html.P(self._empty, className="hint") if self._empty else None)
        status = current_queue().status(analysis)
        if status.state == "done":
            result = render_analysis(analysis)
            return _marked("done", self._heading(analysis), result, how_to_reproduce(analysis))
        if status.busy or status.state == "new":
            ticket = {"analysis": analysis.id, "at": time.time()}
            set_props(f"{self.id}-ticket", {"data": ticket})
            return _marked("busy", self._progress(analysis, status))
        partial = analysis.partial() is not None
        shown = render_analysis(analysis) if partial else None
        return _marked(status.state, self._stopped(analysis, status, partial), shown)

    def _heading(self, analysis: Analysis) -> html.Div:
        keep = dmc.Switch(id=f"{self.id}-keep", label="Keep for the report", checked=analysis.kept)
        actions = html.Div([download_all(analysis), keep], className="result-actions")
        unfold = self._folding.button() if self._folding else None
        title = html.Div([html.H2(analysis.title), unfold])
        return html.Div([title, actions], className="result-head")

    def _progress(self, analysis: Analysis, status: Status) -> Any:
        label: dict[str, Any] = {"aria-label": "Progress"}
        return card(
            dmc.Progress(id=f"{self.id}-bar", value=3, animated=True, **label),
            html.P(status.text, id=f"{self.id}-text", className="quiet", role="status"),
            # The browser takes a second to load plotly, and so does that while it waits.
            html.Div(dcc.Graph(), hidden=True),
            title=analysis.title,
            actions=dmc.Button("Cancel", id=f"{self.id}-cancel", variant="default", size="xs"),
        )

    def _stopped(self, analysis: Analysis, status: Status, partial: bool) -> Any:
        text = status.text + (" What it had finished is below." if partial else "")
        return card(
            notices.failure(text) if status.state == "failed" else html.P(text),
            title=analysis.title,
            actions=dmc.Button("Run again", id=f"{self.id}-again", variant="default", size="xs"),
        )

    def _add_callbacks(self) -> None:
        @callback(Output(f"{self.id}-body", "children"), Input(self.id, "data"))
        def draw(_: Any) -> html.Div:
            return self._body()

        # Linked to `draw` by set_props alone: a declared link would hold it up until the job ends.
        callback(
            Output(f"{self.id}-ended", "data"),
            Input(f"{self.id}-ticket", "data"),
            background=True,
            interval=POLL_MILLISECONDS,
            progress=[Output(f"{self.id}-bar", "value"), Output(f"{self.id}-text", "children")],
            prevent_initial_call=True,
        )(execute)
        clientside_callback(
            f"() => {{ dash_clientside.set_props('{self.id}', {{data: {{at: Date.now()}}}}); }}",
            Input(f"{self.id}-ended", "data"),
            prevent_initial_call=True,
        )

        clientside_callback(
            "(latest) => { if (latest.asked) hydrovol.clearFailures(); }",
            Input(self.id, "data"),
            prevent_initial_call=True,
        )

        @callback(Input(f"{self.id}-cancel", "n_clicks"), prevent_initial_call=True)
        def cancel(clicks: int | None) -> None:
            if clicks and (analysis := self.current()):
                current_queue().cancel(analysis)

        @callback(Input(f"{self.id}-again", "n_clicks"), prevent_initial_call=True)
        def run_again(clicks: int | None) -> None:
            if clicks:
                self.show(self.current())

        @callback(Input(f"{self.id}-keep", "checked"), prevent_initial_call=True)
        def keep(kept: bool) -> None:
            if (analysis := self.current()) and analysis.kept != kept:
                current_workspace().keep_analysis(analysis.id, kept)


def open_on(page: str, analysis: Analysis) -> None:
    """From within a callback: goes to another page, with this analysis in its main slot."""
    _place(page.lower(), analysis)
    current_workspace().remember(f"{page.lower()}-arrival", True)
    go_to(page)


def _place(slot: str, analysis: Analysis | None) -> None:
    if analysis:
        current_queue().start(analysis)
    current_workspace().remember(f"{slot}-slot", analysis.id if analysis else "")


def _marked(state: str, *children: Any) -> html.Div:
    attributes: dict[str, Any] = {"data-state": state}
    return html.Div(list(children), className="stack", key=str(time.time()), **attributes)
