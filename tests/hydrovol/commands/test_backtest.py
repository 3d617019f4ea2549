import json

import numpy as np
import pandas as pd
import pytest

from hydrovol.cli import run


@pytest.fixture
def backtest(tmp_path, capsys):
    def backtest(frame, flags):
        frame.to_csv(tmp_path / "in.csv")
        files = [str(tmp_path / "in.csv"), "--out", str(tmp_path / "out.csv")]
        assert run(["backtest", *files, "--json", "--refits", "1", *flags.split()]) == 0
        return json.loads(capsys.readouterr().out), pd.read_csv(tmp_path / "out.csv")

    return backtest


def test_the_file_holds_each_forecast_and_gives_the_scores_back(backtest, fulda):
    record = fulda[["rain", "flow"]][:"1982"].rename(columns={"rain": "=rain"})
    report, table = backtest(record, "--model river --steps 3 --start 1982-11")
    levels = (np.arange(100) + 0.5) / 100
    assert list(table)[:6] == ["origin", "horizon", "series", "observed", "0.005", "0.015"]
    assert [float(name) for name in list(table)[4:]] == pytest.approx(levels)
    assert table["origin"][0] == "1982-10-31" and set(table["series"]) == {"'=rain", "flow"}
    rows = table.query("series == 'flow' and horizon == 2")
    targets = pd.to_datetime(rows["origin"]) + pd.Timedelta(days=2)
    assert list(rows["observed"]) == list(fulda["flow"][targets])
    misses = rows[["observed"]].to_numpy() - rows.iloc[:, 4:].to_numpy()
    crps = 2 * np.maximum(levels * misses, (levels - 1) * misses).mean()
    assert report["series"]["flow"]["scores"][1]["crps"] == pytest.approx(crps)


def test_the_suggestion_sees_nothing_held_out(backtest, fulda):
    record = fulda[["flow"]][:"1982"]
    tidal = record.copy()
    tidal["1982-11-10":] -= 100
    (first, ours), (second, theirs) = (
        backtest(one, "--suggest --steps 1 --start 1982-11") for one in (record, tidal)
    )
    assert first["spec"] == second["spec"] and first["spec"]["model"] == "river"
    assert ours[:9].equals(theirs[:9])


@pytest.mark.parametrize(
    ("flags", "words"), [("--steps 0", "--steps"), ("--steps 1 --out no/such.csv", "folder")]
)
def test_bad_flags_exit_2(flags, words, capsys):
    assert run(["backtest", "data/soi.csv", *flags.split()]) == 2
    assert words in capsys.readouterr().err
