"""What the batch's call and its command share: the progress bar, and the table's file."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from tqdm import tqdm

from hydrovol.output import check_writable, write_file
from studies.batch import Plan, run_batch
from studies.batch.journal import SUFFIX
from studies.failures import StudyError


class _Bar(tqdm):
    # With a second thread, the workers could not be forked.
    monitor_interval = 0


def fit_catchments(source: Path, plan: Plan, out: Path | None) -> pd.DataFrame:
    """Without `out`, a run can go on where it stopped only within this process."""
    check_writable(out)
    journal = Path(f"{out}{SUFFIX}") if out else Path(_scratch().name, "rows")
    among_data = out and out.exists() and out.resolve().is_relative_to(source.resolve())
    if among_data and not journal.exists():
        raise StudyError(f"{out} is among the data. Choose another name for the table.")
    bars: list[tqdm] = []

    def progress(done: int, total: int) -> None:
        if not bars:
            bars.append(_Bar(initial=done, total=total, unit="catchment", smoothing=0))
        bars[0].update(done - bars[0].n)

    try:
        table = run_batch(source, plan, journal, progress)
    finally:
        for bar in bars:
            bar.close()
    if out:
        from components.exports.numbers import to_csv

        write_file(out, to_csv(table.reset_index()))
    return table


@cache
def _scratch() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="hydrovol-", ignore_cleanup_errors=True)
