"""A slot's form: folded away while it asks for the result below, which is otherwise marked old."""

from collections.abc import Callable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, dcc, html, no_update

from components.drawing.icons import icon
from components.shell.session import current_queue, current_workspace
from studies.analyses import find_kind
from studies.analysis import Analysis, Request
from studies.failures import INPUT_ERRORS

Agrees = Callable[..., bool]
_UNFOLD = """(clicks) => {
    if (!clicks) return;
    dash_clientside.set_props("FORM", {hidden: false});
    setTimeout(() => document.getElementById("FORM").focus());
}"""


def same_request(first: Request, second: Request, usual: Mapping[str, Any] | None = None) -> bool:
    """A key that is left out means the same as one that is empty, or has its `usual` value."""

    def given(request: Request) -> dict[str, Any]:
        plain = {key: list(one) if isinstance(one, tuple) else one for key, one in request.items()}
        return {key: one for key, one in plain.items() if one and one != (usual or {}).get(key)}

    return given(first) == given(second)


class Folding:
    def __init__(self, slot_id: str, current: Callable[[], Analysis | None]) -> None:
        self._id, self._current = slot_id, current

    def layout(self, form: Any) -> list[Any]:
        folded = _is_done(self._current())
        return [
            html.Div(
                form, id=f"{self._id}-form", className="slot-form stack", hidden=folded, tabIndex=-1
            ),
            html.Div(id=f"{self._id}-old", className="slot-old", role="status"),
            dcc.Store(id=f"{self._id}-seen"),
        ]

    def button(self) -> dmc.Button:
        return dmc.Button(
            "Change the settings",
            id=f"{self._id}-unfold",
            leftSection=icon("edit", 15),
            variant="light",
            size="compact-sm",
            className="unfold",
        )

    def follow(self, agrees: Agrees, inputs: tuple[Input, ...]) -> None:
        @callback(
            Output(f"{self._id}-form", "hidden"),
            Output(f"{self._id}-old", "children"),
            Output(f"{self._id}-seen", "data"),
            Input(self._id, "data"),
            *inputs,
            State(f"{self._id}-seen", "data"),
        )
        def compare(latest: Any, *given: Any) -> tuple[Any, Any, Any]:
            *values, seen = given
            if (shown := self._current()) is None:
                return False, None, latest
            if why := _why_old(shown, lambda: agrees(shown, *values)):
                return False, [icon("warning"), html.P([html.B("Old result. "), why])], latest
            # Only a run folds the form: an edit that happens to agree again must not.
            return (no_update if latest == seen else _is_done(shown)), None, latest

        clientside_callback(
            _UNFOLD.replace("FORM", f"{self._id}-form"),
            Input(f"{self._id}-unfold", "n_clicks"),
            prevent_initial_call=True,
        )


def _is_done(analysis: Analysis | None) -> bool:
    return analysis is not None and current_queue().status(analysis).state == "done"


def _why_old(shown: Analysis, agrees: Callable[[], bool]) -> str:
    available = current_workspace().series
    for name in find_kind(shown.kind).series(shown.request):
        if name in available and available[name].source != shown.series[name].source:
            return f"It is of an earlier “{name}”. Run again to use the present one."
    try:
        if agrees():
            return ""
    except INPUT_ERRORS:
        pass
    return "It does not answer the form above. Run again to bring it up to date."
