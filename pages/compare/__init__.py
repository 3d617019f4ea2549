"""The Compare page: saved fits, or the usual candidates, ranked on the same steps."""

from typing import Any

from dash import ALL, Input, callback, ctx

from components.results.comparison import RANKING
from components.shell.page_parts import add_page, no_data
from components.shell.session import current_workspace
from components.shell.switch import Switch
from pages.compare import candidates, saved
from pages.compare.running import SLOT, open_fit
from studies.analyses.comparison.fits import comparison_request, fit_ranked
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis

SWITCH = Switch(
    "compare",
    {"saved": "Your fits", "candidates": "The usual candidates"},
    lambda key: saved.layout() if key == "saved" else candidates.layout(),
)


def layout() -> Any:
    workspace = current_workspace()
    any_fits = bool(workspace.analyses("fit"))
    if not workspace.series and not any_fits:
        return no_data()
    return SLOT.layout(*SWITCH.layout("saved" if any_fits else "candidates"))


@SLOT.follow(
    Input({saved.TICK: ALL}, "checked"),
    Input("compare-hold-out", "value", allow_optional=True),
    Input(candidates.PICKER.id, "data", allow_optional=True),
)
def _agrees(shown: Analysis, _: list[bool], typed: str | None, picked: Any) -> bool:
    hold_out, own = (typed or "").strip() or None, spec_of(shown.parents[0])
    if picked:
        chosen = candidates.PICKER.read(picked)
        same = (set(chosen.series), chosen.start, chosen.end) == (
            set(own.series),
            own.start,
            own.end,
        )
        return same and hold_out in (None, shown.request["hold_out"])
    asked = comparison_request(saved.ticked(ctx.inputs_list[1]), hold_out)
    return all(asked[key] == shown.request[key] for key in ("analyses", "hold_out"))


@callback(Input(RANKING, "selectedRows"), prevent_initial_call=True)
def _open_row(rows: list[dict[str, Any]] | None) -> None:
    if rows and (analysis := SLOT.current()):
        open_fit(fit_ranked(analysis, int(rows[0]["row"])))


add_page("Compare", "Which of my fits is best, and is the difference real?", layout)
