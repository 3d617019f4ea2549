"""Tables written in random dialects come back as they were, and damaged ones never crash."""

import contextlib
import random

import numpy as np
import pandas as pd
import pytest

from ingest import ReadError, read_table

PATTERNS = {
    "h": ["%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%Y%m%d%H", "%Y-%m-%d|%H:%M", "%Y|%m|%d|%H"],
    "D": [
        *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%Y", "%d %B %Y"),
        *("%Y%m%d", "%Y|%m|%d", "%d|%m|%Y", "%Y|%j", "%Y/%m/%d 09:00"),
    ],
    "MS": ["%Y-%m", "%Y%m", "%b %Y", "%m/%Y", "%Y|%m", "%d/%m/%Y", "%m/%d/%Y", "%Y-%m-15"],
    "YS": ["%Y", "%Y-%m-%d"],
}
STEPS = {"h": "hour", "D": "day", "MS": "month", "YS": "year"}
HEADINGS = {"%Y": "year", "%m": "month", "%d": "day", "%j": "doy", "%H": "hour", "%H:%M": "time"}


def written(seed):
    pick, rng = random.Random(seed), np.random.default_rng(seed)
    frequency = pick.choice(list(PATTERNS))
    size = pick.randint(40, 60 if frequency == "YS" else 120)
    index = pd.date_range(f"{pick.randint(1935, 1960)}-03-20", periods=size, freq=frequency)
    names = pick.sample(["rain", "Débit", "tmin", "Q2", "level"], pick.randint(1, 4))
    values = (rng.normal(0.5, 1, (size, len(names))) * pick.choice([3, 3000])).round(2)
    values[1:-1][rng.random((size - 2, len(names))) < 0.1] = np.nan
    kept = np.r_[True, rng.random(size - 2) > pick.choice([0, 0.05]), True]
    values[~kept] = np.nan

    separator, pattern = pick.choice(",;\t| "), pick.choice(PATTERNS[frequency])
    marks = str.maketrans(".,", pick.choice([".,", ",."]))
    number, missing = pick.choice(["{:.2f}", "{:,.2f}"]), pick.choice(["", "NA", "---", "-999999"])
    flag, quote_all, headed = pick.choice(["", "*", "E"]), pick.random() < 0.2, pick.random() < 0.8
    station = pick.choice([[], [], ["0123456"], ["AB12"]])

    def cell(value):
        if np.isnan(value):
            return missing
        return number.format(value).translate(marks) + flag * (pick.random() < 0.1)

    rows = [
        [*station, *moment.strftime(pattern).split("|"), *map(cell, row)]
        for moment, row in zip(index[kept], values[kept], strict=True)
    ][:: pick.choice([1, -1])]
    if headed:
        dates = [HEADINGS.get(part, "date") for part in pattern.split("|")]
        units = [[""] * (len(station) + len(dates)) + ["mm"] * len(names)] * pick.randint(0, 1)
        rows = [["station"] * len(station) + dates + names, *units, *rows]
    if separator == " ":
        align = pick.choice([str.ljust, str.rjust])
        lines = ["".join(align(text, 22) for text in row) for row in rows]
    else:
        lines = [
            separator.join(f'"{text}"' if quote_all or separator in text else text for text in row)
            for row in rows
        ]
    above = pick.choice([[], ["# Gauge 12, opened 1931", "#"], ["River report", "Area: 12.5", ""]])
    below = pick.choice([[], [""], ["", "Provisional data; see note 3."]])
    text = pick.choice(["\n", "\r\n", "\r"]).join(above + lines + below)
    content = text.encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return content, STEPS[frequency], index, names if headed else None, values


@pytest.mark.parametrize("seed", range(200))
def test_a_table_reads_back_from_any_dialect(seed):
    content, step, index, names, values = written(seed)
    table = read_table(content)
    assert table.step == step
    assert list(table.frame.index) == list(index)
    assert names is None or list(table.names) == names
    np.testing.assert_array_equal(table.frame, values)


@pytest.mark.parametrize("seed", range(150))
def test_a_damaged_file_gives_a_table_or_a_read_error(seed):
    pick = random.Random(seed)
    content = bytearray(written(seed)[0][: pick.choice([30, 200, 2000])])
    for _ in range(pick.randint(1, 12)):
        at = pick.randrange(len(content) + 1)
        content[at : at + pick.randint(0, 6)] = pick.choices(
            b'0129,;.-:/" \n\te#', k=pick.randint(0, 4)
        )
    with contextlib.suppress(ReadError):
        frame = read_table(bytes(content)).frame
        assert frame.notna().any().all() and not np.isinf(frame).any().any()
