"""CPU time to read daily records of growing length, and to refuse files past the limits.

uv run python benchmarks/reading.py
"""

import contextlib
import gzip
import io
import time
import zipfile

import numpy as np
import pandas as pd

from ingest import MAX_BYTES, ReadError, read_table


def forms(years: int) -> dict[str, bytes]:
    """Rain, flow and temperature in three dialects."""
    days = pd.date_range("1700-01-01", periods=round(365.25 * years), name="date")
    rng = np.random.default_rng(0)
    values = rng.gamma([0.3, 2, 5], [8, 40, 2], (len(days), 3)).round(2)
    frame = pd.DataFrame(values, index=days, columns=["rain", "flow", "temperature"])
    aligned = (
        f"{day:%Y %m %d}{rain:9.2f}{flow:9.2f}{temperature:9.2f}\n"
        for day, rain, flow, temperature in frame.itertuples()
    )
    return {
        "plain CSV": frame.to_csv().encode(),
        "semicolons, day first": frame.to_csv(
            sep=";", decimal=",", date_format="%d.%m.%Y"
        ).encode(),
        "aligned, no header": "".join(aligned).encode(),
    }


def past_limits() -> dict[str, bytes]:
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (4 * MAX_BYTES))
    hours = np.datetime64("1900-01-01T00:00") + 60 * np.arange(1_100_000)
    return {
        "over 50 MB": b"1\n" * MAX_BYTES,
        "workbook of 200 MB unpacked": bomb.getvalue(),
        "gzip of 5 GB unpacked": gzip.compress(bytes(2**20)) * 5000,
        "1,100,000 hours": "".join(f"{hour},1.5,2\n" for hour in hours).encode(),
        "5,000 series": b"".join(
            b"%d," % year + b"1.5," * 5000 + b"\n" for year in range(1900, 2000)
        ),
    }


def seconds(content: bytes, refused: bool = False) -> float:
    """The least of three runs."""
    times = []
    for _ in range(3):
        began = time.process_time()
        with contextlib.suppress(*[ReadError] * refused):
            read_table(content)
            assert not refused
        times.append(time.process_time() - began)
    return min(times)


def main() -> None:
    short, long = forms(30), forms(300)
    print(f"{'':30}{'30 years':>10}{'300 years':>11}")
    for name in short:
        print(f"{name:30}{seconds(short[name]):8.2f} s{seconds(long[name]):9.2f} s")
    for name, content in past_limits().items():
        print(f"{name:30}{seconds(content, refused=True):8.2f} s to refuse")


if __name__ == "__main__":
    main()
