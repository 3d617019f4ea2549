"""The Volatility page: the mean and the variance of one series."""

from typing import Any

from components.forms.mean_search import MeanSearch
from components.forms.spec_form import SpecForm
from components.shell.page_parts import add_page, no_data
from components.shell.session import current_workspace
from components.shell.slot import Slot

SLOT = Slot("volatility", empty="Press Fit to see how the variance of this series has moved.")
FORM = SpecForm("volatility", SLOT, several=False)
SEARCH = MeanSearch("volatility")


def layout() -> Any:
    if not current_workspace().series:
        return no_data()
    return SLOT.layout(FORM.layout(), SEARCH.layout())


add_page("Volatility", "How does the variability of one series change through time?", layout)
