"""The Co-volatility page: the variances of several series, and the link between them."""

from typing import Any

from dash import ALL, Input, callback, ctx

from components.forms.spec_form import SpecForm, fill_form
from components.results.fit.carma import CARRY
from components.shell.page_parts import add_page, empty_state, no_data
from components.shell.session import current_workspace
from components.shell.slot import Slot
from studies.analyses.fit.saved import amended, spec_of

SLOT = Slot("co-volatility", empty="Press Fit to see how these series have moved together.")
FORM = SpecForm("co-volatility", SLOT, several=True)


def layout() -> Any:
    count = len(current_workspace().series)
    if count >= 2 or SLOT.current():
        return SLOT.layout(FORM.layout())
    if count == 0:
        return no_data()
    return empty_state("Only one series so far", "Load a second one to set beside it.", "Data")


@callback(Input({CARRY: ALL, "analysis": ALL}, "n_clicks"), prevent_initial_call=True)
def _carry_means(_: list[int | None]) -> None:
    if ctx.triggered_id and ctx.triggered[0]["value"]:
        carma = current_workspace().analysis(ctx.triggered_id["analysis"])
        carried = amended(carma, {"model": ctx.triggered_id[CARRY]})
        SLOT.show(carried)
        if list(FORM.picker.current().series) == carried.request["spec"]["series"]:
            fill_form(FORM.name, spec_of(carried))


add_page("Co-volatility", "How does the link between series change through time?", layout)
