"""What the text above a table says of one column: its unit, and the codes among its numbers."""

import re

from ingest.vocabulary import UNIT

_CODE = r"(?<![\w.<>=-])(-?\d+(?:\.\d+)?)"
_LISTED = re.compile(rf"[#\s]*{_CODE}(?:\s*[=:]\s*|\s+(?:- )?)([^\W\d].*)")
_INLINE = re.compile(
    rf"{_CODE}\s*(?:=|:| means | for | indicates | denotes )\s*"
    r"([^\W\d](?:(?! -?[\d.]+ ?[=:])[^,;=()])*)"
)
_NEXT_COLUMN = re.compile(r"[#\d\s-]*[^\W\d]\w*\s*[=:]")
_LONGEST = 30


class Legends:
    """`general` has the codes that are explained for no column in particular."""

    def __init__(self, remarks: list[str]) -> None:
        self._remarks = remarks
        loose = [line for line in remarks if not re.match(r"[#\s]*[^\W\d]\w*\s*=", line)]
        self.general = {float(code): text for line in loose for code, text in _INLINE.findall(line)}

    def _entry(self, name: str) -> list[str]:
        start = re.compile(rf"[#\d\s-]*{re.escape(name)}\s*[=:]")
        for at, line in enumerate(self._remarks):
            if name and name in line and start.match(line):
                rest = self._remarks[at + 1 : at + _LONGEST]
                ends = (n for n, later in enumerate(rest) if _NEXT_COLUMN.match(later))
                return [line, *rest[: next(ends, None)]]
        return []

    def line(self, name: str) -> str:
        """The line that explains a column, as in "RH = rain (in 0.1 mm)"."""
        return "".join(self._entry(name)[:1])

    def unit(self, name: str) -> str:
        found = re.findall(r"\bin \(?((?:[\d.]+ )?[^\s,;)]+(?: Celsius)?)", self.line(name))
        return next((unit for unit in reversed(found) if UNIT.fullmatch(unit)), "")

    def codes(self, name: str) -> dict[float, str]:
        """The numbers that the column's line, or a list under it, explains in words."""
        entry = self._entry(name)
        pairs = [pair for line in entry for pair in _INLINE.findall(line)]
        pairs += [(found[1], found[2]) for found in map(_LISTED.fullmatch, entry[1:]) if found]
        return {float(code): text.strip() for code, text in pairs if not UNIT.fullmatch(text)}
