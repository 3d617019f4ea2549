"""From a workbook to the rows of one sheet, as text."""

import datetime as dt
import io
import re
import zipfile
import zlib

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from ingest.cells import Row
from ingest.containers.decoding import EXPORT, plain_signs
from ingest.options import Log, ReadOptions
from ingest.table import MAX_BYTES, Choice, ReadError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A sheet is laid out in memory as a full rectangle, however few of its cells are filled.
_MAX_CELLS = 20_000_000
_FILLED_CELL = re.compile(rb"""c\s[^<>]{0,80}?\br=["']([A-Za-z]+)(\d{1,10})["'][^<>/]{0,200}>""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_sheet(content: bytes, name: str, options: ReadOptions, log: Log) -> list[Row]:
    """The chosen sheet, or else the first that has a fair share of the workbook's numbers."""
    try:
        if content.startswith(_ZIP):
            _check_archive(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [tab.name for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        if not titles:
            raise ReadError(f"{name} has no sheet of cells. {EXPORT}")
        title = _named(titles, options.sheet) if options.sheet else _first_with_data(book, titles)
        cells = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    except PasswordError as error:
        raise ReadError(f"{name} is protected by a password. Save a copy without.") from error
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ReadError(
            f"{name} is a damaged workbook or another kind of file. {EXPORT}"
        ) from error
    offered = tuple(Choice(each, each) for each in titles)
    log.decide("sheet", title, f"sheet '{title}'" if len(titles) > 1 else "", offered)
    if len(titles) > 1 and not options.sheet:
        log.note(f"Only the sheet '{title}' was read, of {len(titles)}. You can choose another.")
    return [tuple(map(cell_text, row)) for row in cells]


def _named(titles: list[str], wanted: str) -> str:
    if wanted in titles:
        return wanted
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise ReadError(f"There is no sheet '{wanted}'. Choose one of: {', '.join(titles)}.")


def _first_with_data(book: CalamineWorkbook, titles: list[str]) -> str:
    if len(titles) == 1:
        return titles[0]
    sizes = []
    for title in titles:
        rows = book.get_sheet_by_name(title).to_python(nrows=500)
        sizes.append(sum(bool(re.match(r"-?\d", str(cell))) for row in rows for cell in row[:5]))
    return next(title for title, size in zip(titles, sizes, strict=True) if size >= max(sizes) / 3)


def _check_archive(content: bytes, name: str) -> None:
    too_large = ReadError(
        f"{name} unpacks to more than the limit of {MAX_BYTES >> 20} MB. Save the sheet that you "
        "need as CSV."
    )
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise too_large
        folders = {member.filename.partition("/")[0] for member in members}
        if folders & {"word", "ppt"}:
            raise ReadError(f"{name} is a Word or PowerPoint document, not a table. {EXPORT}")
        room = MAX_BYTES
        for member in members:
            member.file_size = 4 * MAX_BYTES  # The declared size may be false, so read past it.
            with archive.open(member) as file:
                part = file.read(room + 1)
            if (room := room - len(part)) < 0:
                raise too_large
            _check_extent(part, name)


def _check_extent(part: bytes, name: str) -> None:
    if not (filled := _FILLED_CELL.findall(part)):
        return
    letters = max({column.upper() for column, _ in filled}, key=lambda text: (len(text), text))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:9])))
    height = max(int(row) for _, row in filled)
    if width * height > _MAX_CELLS:
        raise ReadError(
            f"A sheet of {name} reaches column {letters[:9].decode()} and row {height:,}, past the "
            f"limit of {_MAX_CELLS:,} cells. Delete the stray cells, or save the table as CSV."
        )


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps a true number, 1.234, from looking like thousands.
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(cell, dt.datetime):
        return (cell + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, dt.timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return plain_signs(str(cell)).replace("\n", " ").replace("\x00", "").strip()
