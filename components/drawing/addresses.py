"""Where a block is: a view, its arguments and a path through its blocks.

The browser holds no blocks, only addresses. Opening a tab or downloading a table builds the view
again and follows the path, so both still work after the server has been restarted.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from components.blocks import Block, Row, Tabs
from components.shell.session import current_workspace

View = TypeVar("View", bound=Callable[..., Sequence[Block]])
Address = dict[str, Any]
_VIEWS: dict[str, Callable[..., Sequence[Block]]] = {}


def view(build: View) -> View:
    """Marks `build(workspace, **arguments)`, which gives blocks, as fit for `render`."""
    _VIEWS[_name(build)] = build
    return build


def address_of(build: Callable[..., Any], subject: str, arguments: dict[str, Any]) -> Address:
    return {"view": _name(build), "subject": subject, "arguments": arguments, "path": []}


def within(address: Address, position: int) -> Address:
    return address | {"path": [*address["path"], position]}


def find(address: Address) -> Any:
    found: Any = _VIEWS[address["view"]](current_workspace(), **address["arguments"])
    for position in address["path"]:
        if isinstance(found, Tabs):
            found = found.sections[position].build()
        else:
            found = (found.blocks if isinstance(found, Row) else found)[position]
    return found


def _name(build: Callable[..., Any]) -> str:
    return f"{build.__module__}.{build.__name__}"
