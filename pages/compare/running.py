"""What both halves of the page do: start a comparison, and open a fit."""

from collections.abc import Sequence

import dash_mantine_components as dmc

from components.shell.slot import Slot, open_on
from studies.analyses.comparison.fits import comparison_request, comparison_title
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis

SLOT = Slot("compare")


def hold_out_field() -> dmc.TextInput:
    shown = SLOT.current()
    value = shown.request["hold_out"] if shown else None
    return dmc.TextInput(
        id="compare-hold-out",
        label="Hold out from",
        placeholder="a year or date",
        value=value or "",
    )


def start(fits: Sequence[Analysis], hold_out: str | None) -> None:
    request = comparison_request(fits, hold_out)
    SLOT.run("comparison", request, comparison_title(fits, request))


def open_fit(fit: Analysis) -> None:
    """A fit that was deleted since it was compared is saved again."""
    page = "Co-volatility" if spec_of(fit).series[1:] else "Volatility"
    open_on(page, fit.follow_up("fit", fit.request, fit.title))
