"""The Forecast page: one choice of model, and four things to do with it."""

from typing import Any

from components.shell.page_parts import add_page, no_data
from components.shell.session import current_workspace
from components.shell.switch import Switch
from pages.forecast import choice, parts

SWITCH = Switch("forecast", {kind: part.tab for kind, part in parts.PARTS.items()}, parts.layout)


def layout() -> Any:
    workspace = current_workspace()
    if not workspace.series and not workspace.analyses("fit"):
        return no_data()
    choice.preselect()
    return SWITCH.layout(SWITCH.last("forecast"))


add_page("Forecast", "What comes next, and with what spread?", layout)
