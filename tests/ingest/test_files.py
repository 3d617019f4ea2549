"""Encodings, workbooks, limits, and files that hold no table."""

import datetime as dt
import io
import zipfile

import openpyxl
import pytest

from ingest import MAX_BYTES, ReadError


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def archive(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (form, "Débit m³/s")
            for form in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        ("cp1256", "بارش"),
        ("cp1251", "Расход воды"),
        ("cp1250", "Przepływ"),
    ],
)
def test_encodings(encoding, name, read):
    assert read(f"date,{name}\r\n2001-01,1\r\n2001-02,2\r\n".encode(encoding)).names == (name,)


def test_the_sheet_with_the_data_is_read_unless_another_is_chosen(seen):
    days = [dt.datetime(2001, 1, n, 9) for n in (1, 2, 3)]
    content = workbook(
        About=[["Made in", 2020]],
        Flow=[
            [],
            [None, "date", "q"],
            *([None, d, v] for d, v in zip(days, (1.234, 987, "2,5"), strict=True)),
        ],
        Rain=[["year", "p"], [1990, 5], [1991, 6]],
    )
    assert seen(content) == ("2001-01-01", {"q": [1.234, 987, 2.5]})
    assert seen(content, sheet="Rain") == seen(content, sheet="3") == ("1990", {"p": [5, 6]})
    with pytest.raises(ReadError, match="About, Flow, Rain"):
        seen(content, sheet="Snow")


def test_lines_that_a_spreadsheet_left_in_one_column(seen):
    content = workbook(A=[["date;q"], ["2001-01;1,5"], ["2001-02;2"]])
    assert seen(content) == ("2001-01", {"q": [1.5, 2]})


REFUSED = {
    "empty": lambda: b" \n",
    "only a header": lambda: b"date,flow\n",
    "PDF": lambda: b"%PDF-1.7\n1 0 obj",
    "an image": lambda: b"\x89PNG\r\n\x1a\n",
    "web page": lambda: b"<!DOCTYPE html><p>404</p>",
    "binary": lambda: bytes(range(256)) * 4,
    "damaged": lambda: workbook(A=[[1]])[:300],
    "No column of measurements": lambda: b"date,q\n2001-01-01,-999\n2001-01-02,NA\n",
    "larger than the limit of 50 MB": lambda: b"1" * (MAX_BYTES + 1),
    "unpacks to more": lambda: archive(**{"xl/a.xml": b" " * (MAX_BYTES + 1)}),
    "stray cells": lambda: archive(**{"xl/a.xml": '<c r="XFD1048576"><v>1</v></c>'}),
    "1,100,000 time steps": lambda: b"q\n" + b"1\n" * 1_100_000,
    "mistyped year": lambda: (
        b"t,q\n2001-01-01 00:00,1\n2001-01-01 01:00,2\n2001-01-01 02:00,2\n2201-01-01 00:00,3"
    ),
    "2,001 series": lambda: b"1.5," * 2000 + b"2\n" + b"0.5," * 2000 + b"7\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_say_what_the_file_is(message, read):
    with pytest.raises(ReadError, match=message):
        read(REFUSED[message]())


def test_a_false_unpacked_size_is_not_believed(read):
    content = bytearray(archive(**{"xl/a.xml": b" " * (MAX_BYTES + 9)}))
    size_at = content.rindex(b"PK\x01\x02") + 24
    content[size_at : size_at + 4] = (100).to_bytes(4, "little")
    with pytest.raises(ReadError, match="unpacks to more"):
        read(bytes(content))
