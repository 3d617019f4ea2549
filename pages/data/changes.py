"""How the parts of the Data page tell it to draw itself again."""

import time
from typing import Any

from dash import ctx, set_props

CHANGED = "data-changed"


def changed(upload: str | None = None) -> None:
    """`upload` is a file whose details should stay open."""
    set_props(CHANGED, {"data": {"at": time.time(), "upload": upload}})


def pressed() -> Any:
    """The id of the button that set off a callback; None if buttons merely came or went."""
    return ctx.triggered_id if len(ctx.triggered) == 1 and ctx.triggered[0]["value"] else None
