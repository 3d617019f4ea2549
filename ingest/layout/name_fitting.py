"""Headers that have more or fewer names than the rows have cells."""

from itertools import pairwise

from ingest.cells import DATE, NUMBER, Row
from ingest.layout.headers import Header
from ingest.options import CHOICES, Log, ReadOptions
from ingest.table import Choice, Doubt, ReadError
from ingest.vocabulary import FLAG_WORDS, month_of, names_time, part_of, words


def fit_names(
    header: Header, rows: list[Row], kinds: str, spaced: bool, options: ReadOptions, log: Log
) -> tuple[Row, Row, Doubt | None]:
    """The columns' names and units, and a question if those may stand over the wrong ones."""
    names, cells, side = header.names, max(map(len, rows)), options.align_names
    if not side and all(len(row) == len(names) + 1 for row in rows) and _has_row_names(rows, names):
        return ("", *names), ("", *header.units), None
    side = side or ("right" if _dated_from_right(names, kinds, cells) else None)
    if side and len(names) != cells:
        log.decide("align_names", side)
        return *_aligned(header, cells, side), None
    return names, header.units, _misfit(header, kinds, cells, spaced, log)


def _aligned(header: Header, cells: int, side: str) -> tuple[Row, Row]:
    names = header.names[: _count(header.names)]
    if side != "right":
        return (names[:cells], header.units) if side == "left" else ((), ())
    room = ("",) * cells
    units = (header.units + ("",) * len(names))[: len(names)]
    return (room + names)[-cells:], (room + units)[-cells:]


def _count(names: Row) -> int:
    return max((place for place, name in enumerate(names, 1) if name), default=0)


def _dated_from_right(names: Row, kinds: str, cells: int) -> bool:
    """Whether the name of the dates stands over them only when counted from the right."""
    at, surplus = kinds.find(DATE), _count(names) - cells
    return at >= 0 and surplus > 0 and names_time(names[at + surplus]) and not names_time(names[at])


def _misfit(header: Header, kinds: str, cells: int, spaced: bool, log: Log) -> Doubt | None:
    """A question, unless the names that are too many or too few can do no harm."""
    named = _count(header.names)
    spare = [name for name in header.names[cells:] if name and not FLAG_WORDS & set(words(name))]
    lacking = spaced and NUMBER in kinds[len(header.names) :]
    if not (spare or lacking):
        return None
    said = f"Line {header.line} has {named} names, and the rows have {cells} cells."
    dated = any(
        names_time(name) and (letter == DATE or part_of(name) or not place)
        for place, (name, letter) in enumerate(zip(header.names, kinds, strict=False))
    )
    # Spaces also part the words of one name, but separators leave off only the last cells.
    if dated and not spaced:
        log.note(f"{said} They were matched from the left, so {spare[0]} has no values.")
        return None
    last = kinds.rfind(NUMBER)

    def choice(side: str) -> Choice:
        name = "".join(_aligned(header, cells, side)[0][last : last + 1])
        effect = f": column {last + 1} is {name or 'unnamed'}" * (side != "none")
        return Choice(side, CHOICES["align_names"][side] + effect)

    offered = tuple(map(choice, CHOICES["align_names"]))
    return Doubt(
        f"{said} How do they go together?", "align_names", offered, ("align_names", "left")
    )


def _has_row_names(rows: list[Row], names: Row) -> bool:
    """R writes a first column that has no name, not even an empty one."""
    firsts = [row[0] for row in rows[:100]]
    if all(first.isdecimal() and len(first) < 10 for first in firsts):
        rising = all(int(early) < int(late) for early, late in pairwise(firsts))
        return rising and (int(firsts[0]) < 1000 or not names_time(names[0]))
    return len(set(firsts)) == len(firsts) and not names_time(names[0]) and any(r[-1] for r in rows)


def check_widths(forms: list[str], indices: list[int], names: Row) -> None:
    """A separator inside a number shifts every later value into the wrong column."""
    named = len(names)
    # Twelve months may head twice as many cells, where each value has a flag.
    if max(map(len, forms)) > 22 and sum(month_of(name) > 0 for name in names) >= 12:
        return
    for form, index in zip(forms, indices, strict=True):
        if len(form) > named and NUMBER in form[named:]:
            raise ReadError(
                f"Line {index + 1} has {len(form)} cells under {named} column names, as when a "
                "number holds the separator (1,234 or 12,5). Quote such numbers, save the file "
                "with semicolons, or set the line of column names to 0."
            )
