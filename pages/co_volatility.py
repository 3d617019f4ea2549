"""The Co-volatility page: the variances of several series, and the link between them."""

from typing import Any

from components.page import add_page, empty_state, no_data
from components.session import current_workspace
from components.slot import Slot
from components.spec_form import SpecForm

SLOT = Slot("co-volatility", empty="Press Fit to see how these series have moved together.")
FORM = SpecForm("co-volatility", SLOT, several=True)


def layout() -> Any:
    count = len(current_workspace().series)
    if count >= 2 or SLOT.current():
        return [FORM.layout(), SLOT.layout()]
    if count == 0:
        return no_data()
    return empty_state("Only one series so far", "Load a second one to set beside it.", "Data")


add_page("Co-volatility", "How does the link between series change through time?", layout)
