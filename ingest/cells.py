"""What a cell holds, judged by its shape, and columns that read each distinct cell only once."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.axis import Floats, Ints, Mask
from ingest.dates.spellings import spelling
from ingest.vocabulary import NO_VALUE, UNIT, plain, words

Row = tuple[str, ...]
Texts = NDArray[np.object_]

BLANK, GAP, NUMBER, FLAGGED, DATE, CLOCK, TEXT = "_", "?", "N", "F", "D", "C", "T"
GROUPING = " '’\u00a0\u202f\u2009"

_NINES = str.maketrans("012345678", "9" * 9)
_BETWEEN = "\x00"
_NUMERAL = re.compile(
    r"(?P<before>[<>≤≥~*(\[]=? ?|[eE] ?)?(?P<number>[-+]?"
    rf"(?:9{{1,3}}(?P<group>[,.{GROUPING}])(?:999(?P=group)|99,)*999(?:(?!(?P=group))[.,]9*)?"
    r"|9+(?:[.,]9*)?|[.,]9+)(?:[eEdD][-+]?9+)?)(?P<after>(?![.,]?9).*)"
)
_FLAG = re.compile(r" ?[(\[]?(?:[^\W\d]|[*#†‡!?^+&$@:]){0,3}[)\]]?|-")


def shape(text: str) -> str:
    return text.translate(_NINES)


@lru_cache(maxsize=4096)
def numeral(cell_shape: str) -> re.Match[str] | None:
    """The number in a cell, with the marks `before` and `after` it."""
    found = _NUMERAL.fullmatch(cell_shape) if len(cell_shape) < 80 else None
    if found is None:
        return None
    after = found["after"].strip().replace("9", "3")
    return found if _FLAG.fullmatch(found["after"]) or UNIT.fullmatch(after) else None


@lru_cache(maxsize=4096)
def kind(cell_shape: str) -> str:
    if not cell_shape:
        return BLANK
    number = numeral(cell_shape)
    if number and not (number["before"] or number["after"]):
        return NUMBER
    if written := spelling(cell_shape):
        return DATE if written.form else CLOCK
    if number:
        return FLAGGED
    return GAP if NO_VALUE.fullmatch(plain(cell_shape)) else TEXT


def signatures(rows: Iterable[Row]) -> list[str]:
    """For each row, one letter per cell for its kind, up to the last cell that is filled."""
    known: dict[str, str] = {}
    result = []
    for row in rows:
        row_shape = _BETWEEN.join(row).translate(_NINES)
        if (signature := known.get(row_shape)) is None:
            signature = "".join(map(kind, row_shape.split(_BETWEEN))).rstrip(BLANK)
            known[row_shape] = signature
        result.append(signature)
    return result


def texts(cells: Iterable[Any]) -> Texts:
    return np.fromiter(cells, dtype=object)


@dataclass(frozen=True, eq=False)
class Column:
    """A column's cells as `distinct[codes]`. `position` counts from 1, and `name` may be empty."""

    name: str
    position: int
    codes: Ints
    distinct: Texts
    unit: str = ""

    @classmethod
    def of(cls, name: str, position: int, cells: Texts, unit: str = "") -> Self:
        codes, distinct = pd.factorize(cells)
        return cls(name, position, codes, distinct, unit)

    def take(self, rows: Ints | Mask) -> Self:
        codes, kept = pd.factorize(self.codes[rows])
        return replace(self, codes=codes, distinct=self.distinct[kept])

    def filled_down(self) -> Self:
        """With each blank taken from the cell above, as merged cells mean it."""
        filled = (self.distinct != "")[self.codes]
        return self.take(np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0)))

    @property
    def label(self) -> str:
        return self.name or f"column {self.position}"

    @property
    def key(self) -> str:
        """What an option calls the column."""
        return self.name if self.name and ";" not in self.name else str(self.position)

    @property
    def cells(self) -> Texts:
        return self.distinct[self.codes]

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name)))

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.codes, minlength=len(self.distinct))

    @cached_property
    def _shapes(self) -> list[tuple[str, Ints]]:
        codes, shapes = pd.factorize(texts(shape(_BETWEEN.join(self.distinct)).split(_BETWEEN)))
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        return list(zip(shapes, groups, strict=True))

    def shapes(self, kinds: str) -> Iterator[tuple[str, Ints]]:
        """Each shape of the given kinds, with its places in `distinct`."""
        return ((form, places) for form, places in self._shapes if kind(form) in kinds)

    @cached_property
    def kinds(self) -> Counter[str]:
        tally: Counter[str] = Counter()
        for form, places in self._shapes:
            tally[kind(form)] += int(self.counts[places].sum())
        return tally

    def holds(self, kinds: str) -> bool:
        """Whether at least half of the cells that say anything are of these kinds."""
        count = sum(self.kinds[letter] for letter in kinds)
        return count > 0 and 2 * count >= len(self.codes) - self.kinds[BLANK] - self.kinds[GAP]

    @cached_property
    def bare(self) -> Floats:
        """The plainly written numbers, for telling what the column is. NaN elsewhere."""
        values = np.full(len(self.distinct), np.nan)
        for form, places in self.shapes(NUMBER):
            if re.fullmatch(r"[-+]?9*\.?9*([eE][-+]?9+)?", form):
                values[places] = self.distinct[places].astype(float)
            elif re.fullmatch(r"9+,9+", form):
                values[places] = [float(text.replace(",", ".")) for text in self.distinct[places]]
        return values[self.codes]

    @cached_property
    def known(self) -> Floats:
        return self.bare[np.isfinite(self.bare)]

    def whole(self, low: float = -np.inf, high: float = np.inf) -> bool:
        """Whether the column is one of whole numbers within the bounds."""
        values = self.known
        if not len(values) or not self.holds(NUMBER):
            return False
        return bool(values.min() >= low and values.max() <= high and not (values % 1).any())
