import pytest

from ingest import ReadOptions, read_table
from models.series.timeaxis import label


@pytest.fixture
def read():
    def read(content, **options):
        content = content.encode() if isinstance(content, str) else content
        return read_table(content, "file.txt", ReadOptions(**options))

    return read


@pytest.fixture
def seen(read):
    """The first step's label and each series' values, with None for a gap."""

    def seen(content, **options):
        table = read(content, **options)
        values = table.frame.astype(object).where(table.frame.notna(), None).to_dict("list")
        return label(table.frame.index[0], table.step), values

    return seen
