"""Values and calls as Python source. Users' text only ever stands within a string."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from keyword import iskeyword
from typing import Any

from models import Regressor, Spec

_WIDTH = 88


@dataclass(frozen=True)
class Code:
    """Source of our own, such as a variable's name."""

    text: str


@dataclass(frozen=True)
class Call:
    function: str
    arguments: Sequence[Any] = ()
    named: Mapping[str, Any] = field(default_factory=dict)


def source(value: Any, indent: int = 0, taken: int = 0) -> str:
    """On one line if that fits after `taken` characters, and otherwise one line for each item."""
    if isinstance(value, Code):
        return value.text
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False) if value.isprintable() else repr(value)
    if not (parts := _parts(value)):
        return repr(value)
    opening, items, closing = parts
    flat = ", ".join(label + source(item, taken=-(10**9)) for label, item in items)
    flat += "," * (isinstance(value, tuple) and len(items) == 1)
    if indent + taken + len(opening + flat + closing) <= _WIDTH:
        return opening + flat + closing
    inner = indent + 4
    lines = (f"{' ' * inner}{label}{source(item, inner, len(label))},\n" for label, item in items)
    return f"{opening}\n{''.join(lines)}{' ' * indent}{closing}"


def _parts(value: Any) -> tuple[str, list[tuple[str, Any]], str] | None:
    if isinstance(value, Spec | Regressor):
        own = {one.name: getattr(value, one.name) for one in fields(value)}
        usual = {one.name: one.default for one in fields(value) if one.name != "model"}
        value = Call(f"hydrovol.{type(value).__name__}", (), unlike(usual, own))
    if isinstance(value, Call):
        plain = {
            key: one
            for key, one in value.named.items()
            if key.isidentifier() and not iskeyword(key)
        }
        items = [("", one) for one in value.arguments] + [(f"{k}=", v) for k, v in plain.items()]
        if odd := {key: one for key, one in value.named.items() if key not in plain}:
            items.append(("**", odd))
        return f"{value.function}(", items, ")"
    if isinstance(value, Mapping):
        return "{", [(f"{source(key)}: ", one) for key, one in value.items()], "}"
    if isinstance(value, list | tuple):
        opening, closing = ("[", "]") if isinstance(value, list) else ("(", ")")
        return opening, [("", one) for one in value], closing
    return None


def unlike(usual: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: one for key, one in given.items() if key not in usual or one != usual[key]}
