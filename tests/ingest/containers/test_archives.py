"""Zip, gzip and tar: which file is read, and the limits."""

import gzip
import io
import tarfile
import zipfile

import pytest

from ingest import MAX_BYTES, Ambiguity, ReadError, read_table

RAIN, FLOW = (f"date,{name}\n2001-01,1\n2001-02,2\n".encode() for name in ("rain", "flow"))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(name, content):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo(name)
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(RAIN),
        tarred("./a/rain.csv", RAIN),
        zipped({"a/rain.csv.gz": gzip.compress(RAIN)}),
        zipped({"README.txt": "1\n2\n3", "__MACOSX/._r": "x", "map.pdf": "x", "r.csv": RAIN}),
    ],
    ids=["gzip", "tar", "gzip in zip", "zip with notes"],
)
def test_the_one_table_is_read(content, seen):
    assert seen(content) == ("2001-01", {"rain": [1, 2]})


def test_a_series_with_no_name_takes_that_of_the_inner_file():
    assert read_table(zipped({"a/Ems.txt": "1.5\n2.5\n"}), "all.zip").names == ("Ems",)
    assert read_table(gzip.compress(b"1.5\n2.5\n"), "Ems.txt.gz").names == ("Ems",)


def test_several_tables_are_asked_about_at_each_level(read):
    content = zipped({"a.csv": RAIN, "more.zip": zipped({"b.csv": RAIN, "c.csv": FLOW})})
    answer = None
    for expected in (["a.csv", "more.zip"], ["more.zip/b.csv", "more.zip/c.csv"]):
        with pytest.raises(Ambiguity, match="--inner-file") as caught:
            read(content, inner_file=answer)
        assert [one.value for one in caught.value.choices] == expected
        answer = expected[1]
    assert read(content, inner_file=answer).names == ("flow",)
    with pytest.raises(ReadError, match="There is no 'd"):
        read(content, inner_file="d.csv")


def locked():
    content = bytearray(zipped({"a": RAIN}))
    content[content.rindex(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


REFUSED = {
    "unpacks to more": lambda: gzip.compress(bytes(2**20)) * 5000,
    "more than the limit of 50 MB": lambda: zipped({"a": bytes(MAX_BYTES + 1)}),
    "within 3 archives": lambda: zipped({"a": zipped({"b": tarred("c", RAIN)})}),
    "more than 2,000 files": lambda: zipped(dict.fromkeys(map(str, range(2001)), ""), 0),
    "other than deflate": lambda: zipped({"a": RAIN}, zipfile.ZIP_BZIP2),
    "password": locked,
    "empty archive": lambda: zipped({}),
    "damaged": lambda: gzip.compress(RAIN)[:-9],
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message, read):
    with pytest.raises(ReadError, match=message):
        read(REFUSED[message]())
