"""Lines as Fortran programs write them: fields run together, or a date only at the top."""

import re

import numpy as np

from ingest.options import Log

_YEAR = r"(?:1[6-9]|20)\d\d"
_STATION, _VARIABLE = r"(?P<station>[A-Z\d-]{6,})", r"(?P<variable>[A-Z][A-Z\d]{3})?"
# One word that gives the station and the year, or the month too, then 12 months or 31 days.
_KEYS = {
    12: re.compile(rf"{_STATION}(?P<year>{_YEAR}){_VARIABLE}(?=[ -])"),
    31: re.compile(rf"{_STATION}(?P<year>{_YEAR})(?P<month>0[1-9]|1[0-2]){_VARIABLE}(?=[ -])"),
}
_VALUE = re.compile(r" *-?\d*\.?\d+")
_PADDED_DATE = re.compile(rf" *({_YEAR})([ 0][1-9]|1[0-2])([ 0][1-9]|[12]\d|3[01])(?= )")
_DAY_AND_VALUES = re.compile(rf"({_YEAR}[0-3]\d\d)((?:[\d-]\d\d\.\d)+)\s*")
_FIRST_DAY = re.compile(rf"({_YEAR})(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])[\s,]*")
_SMALL_NUMBERS = re.compile(r" *-?\d{1,3}(\.\d+)?(, *-?\d{1,3}(\.\d+)?)? *")


def parted(lines: list[str], log: Log) -> list[str]:
    """The same number of lines, with their fields apart. Most files come back as they are."""
    body = lines[min(len(lines) // 2, 60) :]
    sample = [line for line in body[:: len(body) // 200 + 1] if line.strip()]
    if not sample:
        return lines
    for count, key in _KEYS.items():
        if cuts := _cuts(sample, key, count):
            log.note(
                f"Each line was read as a station and a date run together, then {count} values of "
                "fixed width. Their flags were left out, and their units are as written."
            )
            return [_keyed(line, key, cuts) for line in lines]
    dates = [_PADDED_DATE.match(line) for line in sample]
    if all(dates) and any(date and date[3][0] == " " for date in dates):
        return [_PADDED_DATE.sub(_filled, line[:20], 1) + line[20:] for line in lines]
    if all(map(_DAY_AND_VALUES.fullmatch, sample)):
        return [_day_and_values(line) for line in lines]
    start = _FIRST_DAY.fullmatch(lines[0])
    if start and all(map(_SMALL_NUMBERS.fullmatch, sample)) and "." in "".join(sample):
        log.note("The first line is a date, so the lines under it were read as days from then.")
        first = np.datetime64(f"{start[1]}-{start[2]}", "D") + int(start[3]) - 1
        days = (first + np.arange(len(lines) - 1)).astype(str)
        return ["", *map(",".join, zip(days, lines[1:], strict=True))]
    return lines


def _cuts(sample: list[str], key: re.Pattern[str], count: int) -> list[slice]:
    """Where the values lie, if every line has `count` of them that end at even intervals."""
    keys = [found for line in sample if (found := key.match(line))]
    if len(keys) < len(sample) or len({found.end() for found in keys}) > 1:
        return []
    start = keys[0].end()
    width = -(-(max(len(line.rstrip()) for line in sample) - start) // count)
    # Up to three places after each value may hold its flags, which can be digits.
    for size in range(max(width - 3, 3) if keys[0]["variable"] else width, width + 1):
        cuts = [slice(at, at + size) for at in range(start, start + count * width, width)]
        if all(_VALUE.fullmatch(line[cut]) for line in sample for cut in cuts):
            return cuts
    return []


def _keyed(line: str, key: re.Pattern[str], cuts: list[slice]) -> str:
    if not (found := key.match(line)):
        return line
    fields = found.groupdict("")
    name = f"{fields['station']} {fields['variable'] or 'value'}"
    dates = [fields[part] for part in ("year", "month") if part in fields]
    return ",".join([name, *dates, *(line[cut] for cut in cuts)])


def _filled(date: re.Match[str]) -> str:
    return date[0].lstrip().replace(" ", "0").rjust(len(date[0]))


def _day_and_values(line: str) -> str:
    found = _DAY_AND_VALUES.fullmatch(line)
    return ",".join([found[1], *re.findall(".{5}", found[2])]) if found else line
