"""Coverage and CRPS of the suggested model on the last 30 % of real records.

uv run python benchmarks/held_out.py

The model is suggested and estimated on the first 70 % alone. Flow in the files of
$HYDROVOL_TEST_DATA/catchments is scored too, where that folder exists.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ingest import read_table
from models import ModelError
from models.forecasting.backtest import CLIMATOLOGY, CONSTANT, HELD_OUT_SHARE, MODEL, backtest
from models.series.timeaxis import label, step_of
from studies.advice.suggestions import suggest
from studies.examples.records import FOLDER

EXAMPLES = {
    "fulda": ("rain", "flow", "tmax"),
    "seattle": ("rain", "tmax"),
    "delaware": ("flat_brook", "trenton"),
    "soi": ("soi",),
    "wichita": ("rain",),
}
HORIZONS, ORIGINS = (1, 7), 500


def records() -> Iterator[tuple[str, pd.DataFrame]]:
    files = {FOLDER / f"{name}.csv": columns for name, columns in EXAMPLES.items()}
    if outside := os.environ.get("HYDROVOL_TEST_DATA"):
        files |= dict.fromkeys(sorted(Path(outside).glob("catchments/*.csv")), ("flow",))
    for path, columns in files.items():
        frame = read_table(path.read_bytes()).frame
        yield from ((f"{path.stem} {column}", frame[[column]]) for column in columns)


def scores(frame: pd.DataFrame) -> list[str]:
    split, step = int(len(frame) * (1 - HELD_OUT_SHARE)), step_of(frame.index)
    spec = suggest(frame[:split], list(frame)).spec
    start = label(frame.index[split], step)
    result = backtest(frame, spec, max(HORIZONS), start, refits=1, origins=ORIGINS)
    table = result.table()

    def against(rival: str, horizon: int) -> str:
        change = table["crps"][MODEL, horizon] / table["crps"][rival, horizon] - 1
        test = result.difference(rival, horizon)
        return f"{100 * change:+,.1f}{'*' * bool(test and test.rejected)}"

    own = table.loc[MODEL]
    return [
        f"{spec.model}, {spec.dist}, {spec.transform}",
        str(int(own["cases"][1])),
        " / ".join(f"{100 * own['coverage_95'][h]:.1f}" for h in HORIZONS),
        " / ".join(f"{own['crps'][h]:.3g}" for h in HORIZONS),
        *(
            " / ".join(against(rival, h) for h in HORIZONS) if rival in result.forecasts else "-"
            for rival in (CONSTANT, CLIMATOLOGY)
        ),
        " ".join(result.notes),
    ]


def main() -> None:
    print(f"At {HORIZONS} steps ahead; * where Diebold-Mariano rejects equal CRPS at 5 %.")
    print("record | model | cases | in 95 % band | CRPS | % vs constant | % vs climatology | notes")
    for name, frame in records():
        try:
            print(name, *scores(frame), sep=" | ", flush=True)
        except ModelError as error:
            print(name, error, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
