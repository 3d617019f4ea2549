"""From bytes to text, and a sentence for each kind of file that holds no text table."""

import codecs
import re

from ingest.options import Log, ReadOptions
from ingest.table import ReadError
from ingest.vocabulary import DATE_WORDS, MONTHS, NEVER_NEGATIVE, PARTS, STATION_WORDS, words

EXPORT = "Save the table as CSV or as an Excel workbook."
_NOT_TABLES = (
    (rb"\s*%PDF", "a PDF document", "Copy the table into a spreadsheet, or paste it as text."),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4}",
        "an image",
        "Load the table of numbers that it shows.",
    ),
    (rb"GRIB.{2}[\x00-\x1f]", "a GRIB file", "Convert it to NetCDF."),
    (
        rb"BZh\d1AY|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ",
        "an archive other than zip or gzip",
        "Unpack it first.",
    ),
    (rb"SQLite format|MATLAB \d", "a database or MATLAB file", EXPORT),
    (rb"\{\\rtf", "a word-processor document", EXPORT),
    (
        rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table|svg)",
        "a web page, or XML other than WaterML",
        EXPORT,
    ),
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "gbk", "cp949")
_FAMILIAR = DATE_WORDS.union(MONTHS, NEVER_NEGATIVE, STATION_WORDS, *PARTS.values())
_PLAIN_SIGNS = {
    **{zero + n: str(n) for zero in (0x660, 0x6F0, 0x966, 0xFF10) for n in range(10)},
    **dict(zip(map(ord, "−－٫．٬／：،؛"), "--..'/:,;", strict=True)),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u061c"), ""),
}
_ODD_SIGN = re.compile(f"[{re.escape(''.join(map(chr, _PLAIN_SIGNS)))}]")


def decode(content: bytes, name: str, options: ReadOptions, log: Log) -> str:
    for start, what, advice in _NOT_TABLES:
        if re.match(start, content[:200], re.DOTALL):
            raise ReadError(f"{name} is {what}, not a table. {advice}")
    encoding = options.encoding or _unicode_form(content)
    if encoding is None or encoding == "utf-8":
        controls = re.findall(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]", content[:4096].rstrip(b"\0"))
        if len(controls) > min(len(content), 4096) / 50:
            raise ReadError(f"{name} is a binary file, not a table. {EXPORT}")
    if encoding is None:
        encoding = _code_page(content)
        log.note(f"The text is not Unicode and was read as {encoding}. Check the accented names.")
    try:
        text = content.decode(encoding, "strict" if options.encoding else "replace")
    except LookupError as error:
        raise ReadError(f"'{encoding}' is no text encoding. Try utf-8 or cp1252.") from error
    except ValueError as error:
        raise ReadError(f"{name} is not in the encoding {encoding}. Choose another.") from error
    log.decide("encoding", encoding, "" if encoding == "utf-8" else f"{encoding} text")
    return text.removeprefix("\ufeff").replace("\x00", "").replace("\x1a", "")


def plain_signs(text: str) -> str:
    """With ASCII for other scripts' digits and signs, and no invisible direction marks."""
    return text.translate(_PLAIN_SIGNS) if not text.isascii() and _ODD_SIGN.search(text) else text


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:4000:2], content[1:4000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 20:
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if content.startswith(codecs.BOM_UTF8) else None
    return "utf-8"


def _code_page(content: bytes) -> str:
    """A table has too few words for statistics alone, so familiar words are tried first."""
    lines = [line for line in content[:200_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:50])

    def familiar(page: str) -> int:
        said = words(sample.decode(page, "replace"))
        return sum(word in _FAMILIAR for word in said if not word.isascii() and len(word) > 1)

    if familiar(best := max(_CODE_PAGES, key=familiar)):
        return best
    # Western text has an accent here and there; other scripts have whole words of high bytes.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return guess.encoding if guess else "cp1252"
