"""Finds the tables among a file's rows, apart from the titles and notes around them."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ingest.cells import BLANK, DATE, FLAGGED, NUMBER, TEXT, Row, shape, signatures
from ingest.dates.start import is_start_line
from ingest.layout.alignment import realign, without_flags
from ingest.layout.headers import Body, Header, find_header
from ingest.layout.metadata import is_fact, is_history, name_and_unit, numbered_columns
from ingest.layout.raw_table import RawTable, build_raw_table, column_kinds
from ingest.options import Log, ReadOptions
from ingest.table import ReadError, check_size
from ingest.vocabulary import names_time

_FEW_ROWS, _MOST_ABOVE = 10, 100
_WIDTH = re.compile(r"\d+[sdn]")


@dataclass
class _Piece:
    rows: list[int]
    header: Header | None = None
    title: tuple[str, ...] = ()
    cells: list[Row] = field(default_factory=list)
    above: list[int] = field(default_factory=list)


class TableFinder:
    """A file's rows. `lines` is their text where spaces part the columns."""

    def __init__(self, rows: list[Row], lines: list[str] | None, options: ReadOptions) -> None:
        self.rows, self.lines, self.header_row = rows, lines, options.header_row
        self.options, self.forms = options, signatures(rows)
        if (line := max(options.header_row or 0, options.first_row or 0)) > len(rows):
            raise ReadError(f"There is no line {line}: the file has {len(rows):,}.")
        if (options.header_row or 0) >= (options.first_row or len(rows) + 1):
            raise ReadError("The column names must stand above the first line of data.")
        top = options.first_row - 1 if options.first_row else options.header_row or 0
        for index, row in enumerate(rows):
            remark = row and row[0][:1] == "#" and self.forms[index][0] == TEXT
            widths = (
                self.forms[index][:1] == FLAGGED and all(map(_WIDTH.fullmatch, row)) and row[1:]
            )
            if remark or widths or (index < top and self.forms[index]):
                self.forms[index] = "#"
        self.key, self.kinds = _usual_row(self.forms)
        self._used: set[int] = set()

    def raw_tables(self, log: Log) -> list[RawTable]:
        pieces = self._pieces()
        main = max(pieces, key=lambda piece: len(piece.rows))
        kept = [piece for piece in pieces if piece is main or not self._is_stray(piece, main, log)]
        if kept[0] is not pieces[0]:
            kept[0].above = [n for n in range(kept[0].rows[0]) if self.forms[n]][-_MOST_ABOVE:]
        merged: list[_Piece] = []
        seen: set[Row] = set()
        for piece in kept:
            stamps = self._stamps(piece) if len(kept) > 1 else set()
            again = 2 * len(stamps & seen) > len(stamps) or (merged and self._restarts(piece))
            if merged and _continues(merged[-1], piece, bool(again)):
                merged[-1].rows += piece.rows
                seen |= stamps
            else:
                if merged and not self._restarts(piece):
                    piece.header = piece.header or merged[-1].header
                merged.append(piece)
                seen = stamps
        check_size(0, len(merged))
        self._used = {index for piece in merged for index in piece.rows}
        self._note_skipped(merged[0].rows[0], {p.header.line for p in pieces if p.header}, log)
        line = merged[0].header.line if merged[0].header else 0
        said = {0: "no column names", 1: ""}.get(line, f"column names on line {line}")
        log.decide("header_row", str(line), said)
        log.decide("first_row", str(merged[0].rows[0] + 1), "")
        return [self._block(piece, log) for piece in merged]

    def remarks(self) -> list[str]:
        """The text around the tables, which may explain codes and units."""
        around = [n for n, form in enumerate(self.forms) if form and n not in self._used]
        return [self._text(index)[:500] for index in around[:500]]

    def _text(self, index: int) -> str:
        return " ".join(" ".join(self.rows[index]).split())

    def _above(self, piece: _Piece) -> tuple[tuple[int, str], ...]:
        return tuple((index + 1, self._text(index)[:500]) for index in piece.above)

    def _restarts(self, piece: _Piece) -> bool:
        """Whether rows with no dates have a start line of their own."""
        return DATE not in self.kinds and any(
            is_start_line(self._text(n)) for n in piece.above[-5:]
        )

    def _pieces(self) -> list[_Piece]:
        """Runs of data rows, each with the header and title above it."""
        verdicts = {form: self._is_data(form) for form in set(self.forms)}
        data = [index for index, form in enumerate(self.forms) if verdicts[form]]
        runs = [data[:1]]
        for before, index in pairwise(data):
            between = range(before + 1, index)
            if between and self._parts(between):
                runs.append([])
            elif between:
                runs[-1] += [n for n in between if self._belongs(n)]
            runs[-1].append(index)
        pieces: list[_Piece] = []
        floor = 0
        for run in runs:
            if run := self._trimmed(run, floor):
                pieces.append(self._headed(run, floor, pieces))
                floor = run[-1] + 1
        return pieces or [self._headed(data, 0, [])]

    def _is_data(self, form: str) -> bool:
        at_key = form[self.key : self.key + 1]
        if self.kinds[self.key] == DATE:
            # Of series side by side, one may go on when the other has ended.
            beside = at_key in ("", BLANK) and form.lstrip(BLANK).startswith(DATE + NUMBER)
            return at_key == DATE or beside
        numeric = [
            letter for letter, usual in zip(form, self.kinds, strict=False) if usual == NUMBER
        ]
        if at_key in (NUMBER, FLAGGED):
            return self.lines is None or numeric.count(TEXT) <= len(numeric) / 3
        return bool(numeric) and form != "#" and not {TEXT, DATE} & set(numeric)

    def _parts(self, between: range) -> bool:
        """Whether the rows between two data rows may begin another table."""
        if between[0] < _MOST_ABOVE and any(is_fact(self.rows[n]) for n in between):
            return True
        if len(self.kinds) == 1:
            facts = any(is_fact(self.rows[n]) for n in between)
            return facts or (not self.forms[between[0]] and any(self.forms[n] for n in between))
        return any(
            self.forms[n] and (NUMBER not in self.forms[n] or self._names_key(n)) for n in between
        )

    def _names_key(self, index: int) -> bool:
        return any(map(names_time, self.rows[index][: self.key + 1]))

    def _belongs(self, index: int) -> bool:
        """An odd row inside a table stays, to be a gap or to be named for its date."""
        if form := self.forms[index]:
            return form != "#"
        return len(self.kinds) == 1 or (len(self.rows[index]) > 1 and DATE not in self.kinds)

    def _trimmed(self, run: list[int], floor: int) -> list[int]:
        """Without the lone numbers and rulers that some files put around a table."""
        if self.kinds[self.key] == DATE:
            last = self.forms[run[-1]]
            signed_off = run[1:] and not self.forms[run[-1] - 1] and NUMBER not in last
            return run[:-1] if signed_off and TEXT in last[self.key :] else run
        width, start, end = len(self.kinds), 0, len(run)
        top = next((n for n in range(run[0] - 1, floor - 1, -1) if self.forms[n]), None)
        headed = top is not None and len(self.forms[top]) >= width

        def narrow(index: int) -> bool:
            return len(self.rows[index]) < min(3, width) or 3 * len(self.forms[index]) < width

        def heads(index: int) -> bool:
            row, form = self.rows[index], self.forms[index]
            if NUMBER not in form:
                return any(re.fullmatch(r"[-=_]{4,}", cell) for cell in row) or (
                    FLAGGED in form and not headed and NUMBER in self.forms[run[-1]]
                )
            numbered = row[0] == "" and row[1:] == tuple(map(str, range(len(row) - 1)))
            odd = (
                narrow(index)
                or numbered
                or self._unlike_the_next(index, run[start + 1 : start + 30])
            )
            return not headed and odd and self.header_row is None

        while start < end and run[start] + 1 != self.options.first_row and heads(run[start]):
            start += 1
        usual = shape("".join(self.rows[run[len(run) // 2]][:1]))
        while end > start and width > 2 and len(self.rows[run[end - 1]]) == 1:
            if shape(self.rows[run[end - 1]][0]) == usual:
                break
            end -= 1
        return run[start:end]

    def _unlike_the_next(self, index: int, later: list[int]) -> bool:
        """A short row of coordinates or counts, over rows that all begin with a station or year."""
        row, others = self.rows[index], [self.rows[n] for n in later if self.rows[n]]
        firsts = {shape(other[0]).lstrip("-") for other in others}
        whole = len(others) > 2 and all(first.isdecimal() for first in firsts)
        short = whole and len(self.forms[index]) < min(len(self.forms[n]) for n in later)
        return short and shape(row[0]) not in firsts and len({other[0] for other in others}) <= 3

    def _headed(self, run: list[int], floor: int, earlier: list[_Piece]) -> _Piece:
        piece = _Piece(run, above=[n for n in range(floor, run[0])[-_MOST_ABOVE:] if self.forms[n]])
        forced = 0 if earlier else self.header_row or 0

        if self.header_row != 0:
            sample = run[:: max(1, len(run) // 300)]
            if self.lines is not None:
                piece.cells = self._aligned(run, None)
                sample_cells = piece.cells[:: max(1, len(run) // 300)]
            else:
                sample_cells = [self.rows[n] for n in sample]
            kinds = column_kinds(Counter(signatures(sample_cells)))
            body = Body(kinds, self.lines and [self.lines[n] for n in run])
            piece.header = find_header(self._entries(range(floor, run[0])[-40:]), body, False)
            if forced and (piece.header is None or piece.header.line != forced):
                piece.header = find_header(self._entries(range(forced - 1, run[0])[:5]), body, True)
        if piece.header and not forced and self._in_legend(piece):
            piece.header = None
        if piece.header and earlier and len(earlier[-1].rows) >= _FEW_ROWS:
            known = {p.header.names[:1] for p in earlier if p.header}
            names = piece.header.names
            timed = any(map(names_time, names[: self.key + 1])) or self._restarts(piece)
            if names[:1] not in known and not timed:
                piece.header = None
        end = piece.header.top if piece.header else run[0]
        worded = [
            n for n in range(floor, end)[-60:] if self.forms[n] and NUMBER * 3 not in self.forms[n]
        ]
        piece.title = tuple(self._text(n).strip("# ") for n in worded)
        return piece

    def _in_legend(self, piece: _Piece) -> bool:
        """Whether the supposed names are one line of a list that numbers the columns."""
        texts = dict(self._above(piece))
        named = numbered_columns(texts.values(), len(self.kinds))
        own = texts.get(piece.header.line, "") if piece.header else ""
        return bool(named and re.match(r"#|\W*\d+\W", own))

    def _entries(self, indices: range) -> list[tuple[int, Row, str]]:
        return [
            (n, self.rows[n], self.lines[n] if self.lines else "") for n in indices if self.forms[n]
        ]

    def _is_stray(self, piece: _Piece, main: _Piece, log: Log) -> bool:
        """A few rows that are unlike the main table are metadata."""
        if piece.rows[0] + 1 == self.options.first_row:
            return False
        if self._is_history(piece, main):
            log.note(f"The dated lines above line {main.rows[0] + 1} were taken as metadata.")
            log.revised |= not {self.forms[n] for n in main.rows}.isdisjoint(
                self.forms[n] for n in piece.rows
            )
            return True
        if len(piece.rows) >= min(_FEW_ROWS, len(main.rows)) or self._restarts(piece):
            return False
        if piece.header and main.header:
            return piece.header.names[: self.key + 1] != main.header.names[: self.key + 1]
        if main.header and piece.rows[0] < main.rows[0] and main.header.line > piece.rows[0]:
            return True
        alike = {self.forms[n] for n in main.rows}
        return not any(self.forms[n] in alike for n in piece.rows)

    def _is_history(self, piece: _Piece, main: _Piece) -> bool:
        if self.kinds[self.key] != DATE or piece.rows[0] > main.rows[0] or not piece.above:
            return False
        if piece.rows[-1] > _MOST_ABOVE or not any(is_fact(self.rows[n]) for n in main.above):
            return False
        if main.above and self.rows[piece.above[-1]][0] == self.rows[main.above[-1]][0]:
            return False
        own, usual = (
            ["".join(self.rows[n][self.key :][:1]) for n in p.rows[:200]] for p in (piece, main)
        )
        named = piece.header and any(map(names_time, piece.header.names))
        return is_history(own, usual, len(own) < _FEW_ROWS and not named)

    def _stamps(self, piece: _Piece) -> set[Row]:
        """The cells that are likely to say when each row is."""
        stamps: set[Row] = set()
        for size in (1,) if self.kinds[self.key] == DATE else (1, 2, 3):
            stamps = {self.rows[n][self.key : self.key + size] for n in piece.rows}
            if len(stamps) == len(piece.rows) and (size > 1 or len(stamps) > 31 or self.kinds[11:]):
                break
        return stamps

    def _note_skipped(self, first: int, headers: set[int], log: Log) -> None:
        skipped = [
            index
            for index in range(first, len(self.rows))
            if index not in self._used and NUMBER in self.forms[index] and index + 1 not in headers
        ]
        if skipped:
            others = f" and {len(skipped) - 1:,} more with numbers" if skipped[1:] else ""
            shown = self._text(skipped[0])[:40]
            log.note(
                f"Left out as no part of the table: line {skipped[0] + 1} ('{shown}'){others}."
            )

    def _note_near_miss(self, index: int, width: int, log: Log) -> None:
        worded = set(self.forms[index]) == {TEXT} and not is_fact((self._text(index),))
        if worded and width > 1 and 0 < abs(len(self.rows[index]) - width) <= 2:
            log.note(
                f"Line {index + 1} has {len(self.rows[index])} words over {width} columns, so they "
                "were not taken as names. If they are, give it as the line of column names."
            )

    def _aligned(self, indices: list[int], log: Log | None) -> list[Row]:
        rows = [self.rows[index] for index in indices]
        if self.lines is None or len(set(map(len, rows))) == 1:
            return rows
        if aligned := realign([self.lines[index] for index in indices]) or without_flags(rows):
            return aligned
        last = self.kinds.rfind(NUMBER)
        short = [n for n, row in zip(indices, rows, strict=True) if self.key + 1 < len(row) <= last]
        if short and log:
            log.note(
                f"Line {short[0] + 1} has too few values, as {len(short):,} in all do, and the "
                "columns are not aligned. The values were put in the first columns: check them."
            )
        return rows

    def _block(self, piece: _Piece, log: Log) -> RawTable:
        rows, spaced = self._aligned(piece.rows, log), self.lines is not None
        forms = signatures(rows) if spaced else [self.forms[n] for n in piece.rows]
        above, header = self._above(piece), piece.header
        width = max(map(len, forms))
        if not header and self.header_row is None:
            listed = numbered_columns((text for _, text in above), width)
            header = listed and Header(*listed, line=0, top=0)
            if not header and spaced and above:
                self._note_near_miss(above[-1][0] - 1, width, log)
        raw = build_raw_table(
            rows, forms, piece.rows, header, piece.title, spaced, self.options, log
        )
        facts = [n for n in piece.above if not header or n + 1 != header.line]
        cells = [
            re.split(r"\s{2,}|\t", self.lines[n]) if self.lines else self.rows[n] for n in facts
        ]
        return replace(raw, above=above, subject=name_and_unit(map(tuple, cells)))


def _usual_row(forms: list[str]) -> tuple[int, str]:
    """The place of the date, or else the first number, in most rows, and those rows' kinds."""
    groups: dict[tuple[int, bool], Counter[str]] = defaultdict(Counter)
    for form, count in Counter(forms).items():
        if found := re.search(DATE, form) or re.search(f"[{NUMBER}{FLAGGED}]", form):
            groups[found.start(), found[0] == DATE][form] = count
    if not groups:
        raise ReadError(
            "There are no rows of numbers here, only a header or other text. Check that the "
            "download or the copy is complete."
        )

    def weight(group: tuple[int, bool]) -> int:
        return sum(
            count * (min(form.count(NUMBER) + form.count(FLAGGED), 40) + 3 * group[1])
            for form, count in groups[group].items()
        )

    best = max(groups, key=weight)
    return best[0], column_kinds(groups[best])


def _continues(table: _Piece, piece: _Piece, overlaps: bool) -> bool:
    """Whether a piece is the next page of a table, and not another series."""
    if overlaps:
        return False
    if piece.header is None:
        return True

    def gist(title: tuple[str, ...]) -> set[str]:
        paging = r"(?i)\bpage \d+( of \d+)?|\b(year )?(1[89]|20)\d\d\b|[\W_]+"
        return {re.sub(paging, "", line) for line in title} - {""}

    same_names = table.header is not None and table.header.names == piece.header.names
    return same_names and (not table.title or gist(piece.title) <= gist(table.title))
