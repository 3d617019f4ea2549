"""A setting of an operation, declared so that a form can be built from it."""

from dataclasses import dataclass
from typing import Any, Literal

from models.errors import ModelError

Kind = Literal["integer", "number", "choice", "choices", "date"]


@dataclass(frozen=True)
class Setting:
    """`choices` holds (value, label) pairs; the kind "choices" takes one or more of them.

    A setting whose default is None may be left empty. `only_if` is (setting, value): this one has
    no effect unless that one has that value.
    """

    name: str
    label: str
    kind: Kind
    default: Any
    help: str
    choices: tuple[tuple[Any, str], ...] = ()
    minimum: float = 0
    maximum: float = 10_000
    only_if: tuple[str, Any] | None = None

    def read(self, value: Any) -> Any:
        """The value in its one stored form. Numbers may come as text, as forms send them."""
        if value is None or (isinstance(value, str) and not value.strip()):
            return self.default
        if self.kind == "date":
            return str(value).strip()
        if self.kind == "choice":
            return self._choice(value)
        if self.kind == "choices":
            if not isinstance(value, list | tuple) or not value:
                raise ModelError(f"Choose at least one for “{self.label}”.")
            return tuple(sorted({self._choice(one) for one in value}))
        return self._number(value)

    def _choice(self, value: Any) -> Any:
        for choice, _ in self.choices:
            if str(choice) == str(value):
                return choice
        allowed = ", ".join(str(choice) for choice, _ in self.choices)
        raise ModelError(f"“{self.label}” must be one of {allowed}; got {value!r}.")

    def _number(self, value: Any) -> float:
        whole = self.kind == "integer"
        try:
            number = float(value)
            if self.minimum <= number <= self.maximum and (number.is_integer() or not whole):
                return int(number) if whole else number
        except (TypeError, ValueError, OverflowError):
            pass
        raise ModelError(
            f"“{self.label}” must be a {'whole ' if whole else ''}number from {self.minimum:,g} "
            f"to {self.maximum:,g}; got {value!r}."
        )
