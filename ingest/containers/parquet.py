"""From a Parquet file to its rows.

It is read by arro3, on Apache Arrow's Rust reader. Wherever pyarrow is installed, pandas imports it
and keeps its strings in it, which would slow every start for the sake of one format.
"""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ingest.containers.as_text import too_large
from ingest.options import Log
from ingest.table import MAX_BYTES, MAX_SERIES, ReadError, check_size

_BATCH, _MAX_CELLS = 256, 20_000_000


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1") and (content.endswith(b"PAR1") or content[4:5] == b"\x15")


def parquet_rows(content: bytes, name: str, log: Log) -> Iterator[Sequence[object]]:
    """The columns' names, and then each row."""
    from arro3.core import DataType
    from arro3.io import read_parquet

    damaged = ReadError(f"{name} is a damaged Parquet file. Download it again.")
    if not content.endswith(b"PAR1"):
        raise damaged
    try:
        batches = read_parquet(io.BytesIO(content), batch_size=_BATCH)
        names, types = batches.schema.names, batches.schema.types
        check_size(0, len(names) - MAX_SERIES // 100)
        flat = [n for n, kind in enumerate(types) if not DataType.is_nested(kind)]
        if left := [one for n, one in enumerate(names) if n not in flat]:
            log.note(f"Columns of lists or records were left out: {', '.join(left[:12])}.")
        # pandas stores an index with no name under one of its own.
        yield ["index" if names[n].startswith("__index_level_") else names[n] for n in flat]
        cells = 0
        for batch in batches:
            cells += batch.num_rows * len(names)
            if cells > _MAX_CELLS or batch.nbytes > MAX_BYTES:
                raise too_large(name)
            yield from zip(*(_cells(batch.column(n)) for n in flat), strict=True)
    except (ReadError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise damaged from error


def _cells(column: Any) -> list[Any]:
    from arro3.core import DataType

    kind = column.type
    if DataType.is_timestamp(kind):
        # Arrow writes each in its own zone, with the offset.
        return [one and one.replace("T", " ") for one in column.cast(DataType.string()).to_pylist()]
    cells: list[Any] = column.to_pylist()
    if DataType.is_float32(kind):
        return [one if one is None else float(str(np.float32(one))) for one in cells]
    return [one.decode("utf-8", "replace") if isinstance(one, bytes) else one for one in cells]
