"""Real downloads, and copies of their shapes, against readings worked out with other parsers."""

import json

import pytest

from ingest import read_table
from models.series.timeaxis import label

# Where the expected series is described, and not named.
DESCRIBED = {
    "start_line_with_step.rvt": "HYDROGRAPH",
    "key_value_rows_no_header.csv": "Gauged Daily Flow",
    "date_slash_time.txt": "date_slash_time",
    "dated_metadata_above.csv": "dated_metadata_above",
    "star_comments_and_site_row.txt": "precipitation",
    "readings_and_daily_mean_rows.csv": "Cota",
}


@pytest.mark.parametrize("folder", ["misread", "readable"])
def test_each_file_is_read_rightly_with_no_question(folder, outside_data):
    listed = json.loads((outside_data / folder / "expected.json").read_text("utf-8"))
    for name, expected in listed.items():
        table = read_table((outside_data / folder / name).read_bytes(), name)
        values = table.frame[DESCRIBED.get(name, expected["series"])].dropna()
        assert len(values) == expected["valid"], name
        assert values.mean() == pytest.approx(expected["mean"], abs=1e-6), name
        assert label(values.index[0], table.step) == expected["first_valid"], name
        # A model's days are laid on the real year, which may move the last of them.
        if table.model_calendar is None:
            assert label(values.index[-1], table.step) == expected["last_valid"], name
