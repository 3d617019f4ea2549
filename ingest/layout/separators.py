"""From lines to rows of cells."""

import csv
import re
from collections import Counter
from functools import lru_cache
from itertools import pairwise

from ingest.cells import CLOCK, DATE, FLAGGED, NUMBER, TEXT, Row, kind, shape, signatures
from ingest.options import CHOICES, Log, ReadOptions
from ingest.table import MAX_STEPS, Ambiguity, Choice, ReadError, check_size

# In order of precedence: a comma or a space can also be part of a number.
_SIGNS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": " ", "none": "\n"}
_MAX_LINES = 5 * MAX_STEPS
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# A quoted text, a date or time with spaces in it, a number run into the next one's minus, a word.
_TOKEN = re.compile(
    rf'"[^"]*"|(?:\d\d? {_MONTH}|{_MONTH} \d\d?,?|{_MONTH}) \d{{4}}(?![^ \t])|[\d:]+ [AP]M\b'
    r"|-?\d*\.?\d+(?=-\d+\.\d+(?![.\d])|-\d{3,}-)|(?:-\d+|\d{1,3})(?=-\d{3}\b)|-\d+(?=-\d)|[^ \t]+"
)


def split_lines(text: str) -> list[str]:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\n")
    if (count := text.count("\n")) > _MAX_LINES:
        raise ReadError(
            f"The file has {count + 1:,} lines, and the limit is {MAX_STEPS:,} time steps. Keep a "
            "shorter period."
        )
    return text.split("\n")


def split_cells(lines: list[str], options: ReadOptions, log: Log) -> tuple[list[Row], str]:
    """One row for each line, and the separator's name."""
    lines = _rejoin_quoted(lines)
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0].strip(" "), re.IGNORECASE)
    named = {sign: name for name, sign in _SIGNS.items()}.get(declared[1]) if declared else None
    if declared:
        lines[0] = ""
    if all(re.fullmatch(r'"(?:[^"]|"")*"', line) and _is_text(line) for line in _sample(lines)):
        # A spreadsheet that did not know the separator saved each line as one quoted cell.
        lines = [line[1:-1].replace('""', '"') if line[:1] == '"' else line for line in lines]
    # The line before the data shows whether 12,5 is one number or two.
    top = max((options.first_row or 0) - 2, 0)
    separator = options.separator or named or _detect(lines[top:] or lines)
    log.decide("separator", separator)
    if len(lines) > MAX_STEPS + 1000:
        _refuse_early(lines, separator)
    return [split(line, separator) for line in lines], separator


def split(line: str, separator: str) -> Row:
    if separator == "spaces":
        return tuple([line[start:end].strip('"') for start, end in token_spans(shape(line))])
    sign = _SIGNS[separator]
    if separator == "none":
        return (line.strip().strip('"'),)
    if '"' in line and len(line) < csv.field_size_limit():
        return tuple(
            map(str.strip, next(csv.reader([line], delimiter=sign, skipinitialspace=True)))
        )
    return tuple(map(str.strip, line.split(sign)))


@lru_cache(maxsize=1024)
def token_spans(line_shape: str) -> tuple[tuple[int, int], ...]:
    return tuple(token.span() for token in _TOKEN.finditer(line_shape))


def _is_text(quoted: str) -> bool:
    return kind(shape(quoted[1:-1])) == TEXT


def _sample(lines: list[str]) -> list[str]:
    spread = lines[:: max(1, len(lines) // 120)] + lines[1:60:7]
    kept = [line[:2000] for line in spread if re.search(r"\d", line) and line[0] != "#"]
    return kept or [line[:2000] for line in lines[:5]]


def _rejoin_quoted(lines: list[str]) -> list[str]:
    """Mends cells with a line break in them. A quote that is never closed swallows nothing."""
    lines = lines.copy()
    odd = [n for n, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    for start, end in pairwise(odd):
        opens = lines[start].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', lines[start])
        if opens and end - start <= 6 and re.match(r'[^"]*"([,;\t]|$)', lines[end]):
            lines[start : end + 1] = [" ".join(lines[start : end + 1]), *[""] * (end - start)]
    return lines


def _detect(lines: list[str]) -> str:
    sample = _sample(lines)
    scores = {separator: _score(sample, separator) for separator in _SIGNS}
    best = next(name for name, score in scores.items() if score >= 0.9 * max(scores.values()))
    if not scores[best]:
        return next((name for name, sign in _SIGNS.items() if sign in sample[0]), "none")
    if best in ("comma", "none") and min(scores["comma"], scores["none"]) > 0.5 * scores[best]:
        return _one_column_or_two(lines)
    return best


def _score(sample: list[str], separator: str) -> int:
    """The digits that fall in readable cells, among the lines that agree on where those start."""
    rows = [split(line, separator) for line in sample]
    totals: Counter[int] = Counter()
    for row, signature in zip(rows, signatures(rows), strict=True):
        readable = [
            n for n, letter in enumerate(signature) if letter in NUMBER + FLAGGED + DATE + CLOCK
        ]
        prose = separator == "spaces" and signature.count(TEXT) > 2 * len(readable)
        if readable and not prose and (len(row) > 1 or separator == "none"):
            start = readable[0] if TEXT in signature[: readable[0]] else 0
            totals[start] += sum(shape(row[n]).count("9") for n in readable)
    return max(totals.values(), default=0)


def _one_column_or_two(lines: list[str]) -> str:
    """Lines such as 12,5 are one number or two."""
    numbered = (n for n, line in enumerate(lines) if re.match(r"\s*[-+]?\d", line))
    first = next((n for n in numbered if "," in lines[n] or " " not in lines[n].strip()), 0)
    header = next((line for line in reversed(lines[:first]) if line.strip()), None)
    if header is not None:
        return "comma" if "," in header else "none"
    pairs = [line.strip().split(",") for line in lines[:200] if line.strip()]
    if any(len(pair) == 1 or re.match(r"0\d", pair[1]) for pair in pairs):
        return "none"
    leads = [int(pair[0]) for pair in pairs if pair[0].isdecimal() and len(pair[0]) < 20]
    if len(leads) == len(pairs) and all(early < late for early, late in pairwise(leads)):
        return "comma"
    raise Ambiguity(
        f"Is '{lines[first].strip()}' one number with a decimal comma, or two columns?",
        "separator",
        tuple(Choice(name, CHOICES["separator"][name]) for name in ("none", "comma")),
    )


def _refuse_early(lines: list[str], separator: str) -> None:
    """Spares the wait where each line must be a step of its own, as no station can share it."""
    middle = [split(line, separator) for line in lines[len(lines) // 2 :][:50]]
    forms = signatures(middle)
    undated = set(forms) == {NUMBER}
    dated = all(re.fullmatch(f"{DATE}[^{TEXT}]+", form) for form in forms)
    # Stations one after another would bring the dates round again.
    firsts = [split(line, separator)[:1] for line in lines[:: len(lines) // 500]]
    stamps = [first[0] for first in firsts if first and re.match(r"\d{4}-", first[0])]
    in_order = len(stamps) > 490 and stamps in (sorted(stamps), sorted(stamps, reverse=True))
    whole_hours = all(re.fullmatch(r"[^:]*(:00)*Z?", row[0]) for row in middle if row)
    if undated or (dated and in_order and whole_hours and len({row[0] for row in middle}) == 50):
        check_size(len(lines) - 1, 1)
