"""Numbers that are no measurements: codes for a missing value or for a trace."""

import re
from collections import Counter

import numpy as np

from ingest.axis import Floats
from ingest.options import NONE, Log, ReadOptions
from ingest.table import ReadError
from ingest.values.legends import Legends
from ingest.vocabulary import NEVER_NEGATIVE, TRACE, words

_NINES = [(10**digits - 1) / 10**decimals for digits in range(1, 11) for decimals in range(4)]
_LOW = {-n for n in _NINES if n >= 9} | {-32768, -32767, -8888, -7777, -6999, -888, -777, -9998}
_LOW |= {-1.2345}
_HIGH = {n for n in _NINES if n > 99} | {888.8, 8888, 32766, 32767, 65535}
_CODES = np.array(sorted(_LOW | _HIGH), dtype=np.float32)
_FILL = 1e19
_DECLARED = re.compile(
    r"(?i)missing|no[ _-]?data|fill[ _]?value|manquant|lacune|fehlwert|faltante|ontbre|sin dato"
)


class Codes:
    """Blanks the codes in each series, and keeps count for the summary."""

    def __init__(self, remarks: list[str], options: ReadOptions, log: Log) -> None:
        self.legends, self._log = Legends(remarks), log
        self._given = None if options.missing is None else list(map(_number, options.missing))
        self._counts: Counter[float] = Counter()
        self._declared = {
            value
            for line in remarks
            if _DECLARED.search(line) or re.fullmatch(r"-9[\d.]*", line)
            for text in re.findall(r"(?<![\w.-])-?\d+(?:\.\d+)?(?![\w-])", line)
            if (value := float(text)) < 0 or value in _HIGH
        }
        # Nobody writes minus 999 thousand for a code.
        self.shows_point = any(re.search(r"-9{2,3}\.000\b", line) for line in remarks)

    def clear(self, name: str, values: Floats) -> Floats:
        values = values.copy()
        if trace := re.search(r"(-\d+)\s*(?:[^\W\d]+|=)\s*(?:<|trace)", self.legends.line(name)):
            traces = values == float(trace[1])
            values[traces] = 0
            if traces.any():
                self._log.note(
                    f"{name}: {traces.sum():,} values of {trace[1]}, the file's code for a trace, "
                    "read as 0."
                )
        if self._given is None:
            self._clear_defined(name, values)
        for code in self._detect(name, values, self._log) if self._given is None else self._given:
            if count := int((values == code).sum()):
                self._counts[code] += count
                values[values == code] = np.nan
        return values

    def report(self) -> None:
        said = [
            f"{count:,} value{'s' * (count > 1)} of {code:.12g}"
            for code, count in self._counts.most_common(6)
        ]
        summary = f"{' and '.join(said)} read as missing" if said else ""
        codes = self._counts if self._given is None else self._given
        self._log.decide("missing", ";".join(f"{code:.12g}" for code in codes) or NONE, summary)
        if summary:
            self._log.note(f"{summary}.")

    def _clear_defined(self, name: str, values: Floats) -> None:
        """Numbers that the file explains in words are codes if they stand apart from the rest.

        "360 = north" is a measurement, and "997 = patchy" in a depth of snow is not.
        """
        own = self.legends.codes(name)
        if not (defined := self.legends.general | own):
            return
        others = values[np.isfinite(values) & ~np.isin(values, list(defined))]
        for code, meaning in defined.items():
            if not (found := values == code).any() or not len(others):
                continue
            sure = code in own or code <= -5 or NEVER_NEGATIVE.intersection(words(name))
            below = code < 0 and (others.min() >= 0 if code > -90 else others.min() > code / 2)
            said = f"{name}: the file defines {code:.12g} as '{meaning[:60].strip()}'"
            if (below and sure) or code >= max(88, 1.5 * others.max()):
                trace = bool(TRACE.intersection(words(meaning)[:1]))
                self._log.revised |= trace or code not in self._detect(name, values, Log())
                values[found] = 0 if trace else np.nan
                self._counts.update({} if trace else {code: int(found.sum())})
                self._log.note(f"{said}, so it was read as {'0' if trace else 'missing'}.")
            elif below or (code > others.max() and len(own) == 1 and code in own):
                self._log.doubt(
                    name,
                    f"{said}. It was kept ({found.sum():,} of them). If it is no measurement, add "
                    "it to the numbers that mean missing.",
                )

    def _detect(self, name: str, values: Floats, log: Log) -> list[float]:
        present, counts = np.unique(values[~np.isnan(values)], return_counts=True)
        sure = np.isin(present, list(self._declared)) | (abs(present) >= _FILL)
        # Compared in single precision, in which -99.9 may have been stored as -99.90000153.
        likely = np.isin(present.clip(-_FILL, _FILL).astype(np.float32), _CODES) & ~sure
        # Whatever its digits, nothing measured is far below zero again and again, and never near.
        likely |= (present <= -90) & (counts > 1) & ((present < 0).sum() == 1) & ~sure
        codes = present[sure].tolist()
        others, repeats = present[~sure & ~likely], counts[~sure & ~likely]
        for code, count in zip(present[likely], counts[likely], strict=True):
            if _is_code(code, count, others, repeats):
                codes.append(float(code))
            elif code <= -99 or (code >= 999 and code > others.max(initial=0)):
                log.doubt(
                    name,
                    f"{name}: {code:.12g} was kept ({count:,} of them), as other values come near "
                    "it. If it is a code, add it to the numbers that mean missing.",
                )
        return codes


def _is_code(code: float, count: int, others: Floats, repeats: np.ndarray) -> bool:
    """A code stands apart from the measurements, or is far commoner than those next to it."""
    if not len(others):
        return bool(code <= -99 or code >= 999)
    reach = (others.min() if code < 0 else others.max()) / code
    nearest = np.argsort(abs(others - code))[:20]
    heaped = count >= 5 and count > 5 * repeats[nearest].max()
    if code <= -99:
        odd_one = code <= -999 and not code % 1 and (others % 1 != 0).mean() > 0.8
        return bool(reach < 0.85 or heaped or odd_one)
    if code < 0:
        # One hard frost can be -9.9, so it takes more to call that a code.
        alone = reach <= 0 and (count > 1 or len(others) > 30 or code < -9.95)
        odd_one = round(code, 2) != code and (others.round(3) == others).all()
        return bool(alone or (reach < 0.5 and count > 2) or (odd_one and abs(code) < 2))
    if code < 999:
        return bool((reach < 0.5 and count > 2) or (reach < 0.2 and code > 99.95))
    return bool(reach < 0.2 or (reach < 0.7 and count > 1) or (heaped and reach < 1))


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError as error:
        raise ReadError(
            f"'{text}' is not a number. List only numbers as missing: words always are."
        ) from error
