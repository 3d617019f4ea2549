"""Giving a command a family of flags in place of one of its parameters."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any


def with_flags(
    command: Callable[..., None],
    name: str,
    flags: Iterable[inspect.Parameter],
    gather: Callable[[dict[str, Any]], Any],
) -> Callable[..., None]:
    """`gather` takes the flags' values out of what was typed, and makes the parameter `name`."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [*(one for one in signature.parameters.values() if one.name != name), *flags]

    @functools.wraps(command)
    def run(*arguments: Any, **typed: Any) -> None:
        typed[name] = gather(typed)
        command(*arguments, **typed)

    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
