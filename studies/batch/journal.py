"""The rows that are done, one line each, so that a run can go on where it stopped."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from studies.failures import StudyError

# After the name of its table.
SUFFIX = ".progress"
Row = dict[str, Any]


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path

    def rows(self, keys: set[str]) -> dict[str, Row]:
        found = {}
        with suppress(OSError), self._path.open("rb") as lines:
            for line in lines:
                # A run that was killed may have left half a line.
                with suppress(ValueError, TypeError):
                    key, row = json.loads(line)
                    if key in keys:
                        found[key] = dict(row)
        return found

    def add(self, key: str, row: Row) -> None:
        """The line break comes first, to end any half line."""
        self._append(f"\n{json.dumps([key, row])}")

    def check(self) -> None:
        self._append("")

    def _append(self, text: str) -> None:
        try:
            with self._path.open("a", encoding="ascii") as file:
                file.write(text)
        except OSError as error:
            raise StudyError(f"{self._path} cannot be written: {error.strerror}.") from None
