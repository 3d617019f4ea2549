"""Where the fields lie in each way of writing a date.

pandas parses one format at a time, guesses the order of day and month row by row, and knows
neither the Solar Hijri calendar nor month names outside English. Here each distinct shape (the
text with every digit as 9) is matched once, and NumPy cuts the fields out of all its cells.
"""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ingest.vocabulary import DATE_FILLERS, HIJRI_MONTHS, MONTHS, ZONE_HOURS, plain

Span = tuple[int, int]

_CLOCK = re.compile(
    r"(?:^|[ _,:-]+|(?<=9{8})/|(?<=[9 ])T)(?P<hour>99?)"
    r"(?:[:h](?P<minute>99)(?::(?P<second>99)(?:[.,]9+)?)?|"
    r"(?<=T99)(?P<tight>99)?(?:99)?|(?= ?[ap]m)|"
    # With no colon, four digits are a time only after a whole date, or before a zone.
    r"(?:(?<=9{8}[ :_/-]99)|(?<=9999[-/]99[-/]99 99)|(?<=99/99/9999 99)|"
    r"(?<=^99)(?=99 ?(?:utc|gmt)))"
    r"(?P<bare>99)(?:99)?)"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?\(?(?P<zone>[a-z]{1,4})?\)?"
    r" ?(?:(?P<sign>[+-])(?P<zone_hour>99?):?(?P<zone_minute>99)?)?$",
    re.IGNORECASE,
)
_CLOCK_FIRST = re.compile(r"(?P<hour>99?):(?P<minute>99)(?::(?P<second>99))?,? +(?=9.*9999$)")
_DAY_WITH_ZONE = re.compile(r"(?<=^9999-99-99)(?:Z|[+-]99:99)$")
_QUARTER = re.compile(
    r"(?i)(?P<year>9999)[ _:/-]?(?:q|qtr|t)[ .]?(?P<quarter>9)|(?:q|qtr|t)[ .]?(?P<first>9)[ _/-]*"
    r"(?P<last>9999)|(?P<lead>9)[qt][ _/-]?(?P<end>9999)"
)
_TOKEN = re.compile(r"9+|[^\W\d_]+|[^-/.,_' \u200c]")


@dataclass(frozen=True)
class Spelling:
    """`form` has a letter for each span in `numbers`, and "b" for a month's name.

    Y is a whole year, n one or two digits, j a day of the year, w a week, q a quarter, and L
    is YYYYMMDD.
    """

    form: str
    numbers: tuple[Span, ...]
    month: int = 0
    hijri: bool = False
    clock: dict[str, Span] = field(default_factory=dict)
    half: str = ""
    zone_hours: int | None = None
    zone_sign: int = 0


_FORMS = {"Ynn", "nnY", "nnn", "nbY", "bnY", "Ybn", "nbn", "bnn", "bY", "Yb", "bn", "nb"}
_FORMS |= {"Yn", "nY", "YY", "Yj", "Yw", "L", ""}


@lru_cache(maxsize=4096)
def spelling(shape: str) -> Spelling | None:
    """How to read a date, a time of day (whose form is empty) or both. None for anything else."""
    if len(shape) > 60 or "9" not in shape:
        return None
    if quarter := _QUARTER.fullmatch(shape):
        spans = [quarter.span(name) for name, digits in quarter.groupdict().items() if digits]
        return Spelling("Yq", tuple(sorted(spans, key=lambda span: span[0] - span[1])))
    shape = _DAY_WITH_ZONE.sub("", shape)
    if first := _CLOCK_FIRST.match(shape):
        day = spelling("_" * first.end() + shape[first.end() :])
        return day and replace(day, clock={n: first.span(n) for n in first.groupdict() if first[n]})
    time = _CLOCK.search(shape)
    if time and time["zone"] and time["zone"].lower() not in (*ZONE_HOURS, "h", "lst", "hrs"):
        return None
    form, numbers, month, hijri, week = "", [], 0, False, False
    date = shape[: time.start()] if time else shape
    for token in _TOKEN.finditer(date):
        word = plain(token[0])
        if word[:1] == "9":
            letter = {1: "n", 2: "n", 3: "j" if form else "Y", 4: "Y", 8: "L"}.get(len(word), "?")
            form += "w" if week else letter
            numbers.append(token.span())
        elif word in MONTHS:
            form, month, hijri = form + "b", MONTHS[word], word in HIJRI_MONTHS
        elif word == "w":
            week = True
        elif word not in DATE_FILLERS:
            return None
    if form not in _FORMS or (len(form) == 2 and "9" * 4 not in shape and not month):
        return None
    signs = set(re.findall(r"(?<=9)\W+(?=9)", date))
    if not month and (len(signs) > 1 or any("," in sign or "  " in sign for sign in signs)):
        return None
    if not time:
        return Spelling(form, tuple(numbers), month, hijri)
    fields = {name: name for name in ("hour", "minute", "second", "zone_hour", "zone_minute")}
    fields |= {"tight": "minute", "bare": "minute"}
    clock = {name: time.span(group) for group, name in fields.items() if time[group]}
    sign = {"+": 1, "-": -1, None: 0}[time["sign"]]
    hours = 0 if sign else ZONE_HOURS.get((time["zone"] or "").lower())
    half = (time["half"] or "").lower()
    return Spelling(form, tuple(numbers), month, hijri, clock, half, hours, sign)
