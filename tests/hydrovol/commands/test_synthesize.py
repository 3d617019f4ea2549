import json

import pandas as pd
import pytest

import models
from hydrovol import cli
from tests.conftest import EXAMPLES

RAIN = ["synthesize", str(EXAMPLES / "wichita.csv"), "--model", "constant"]


def test_the_verdict_comes_first_and_the_mapping_can_be_turned_off(tmp_path, capsys):
    out, reports = tmp_path / "records.csv", []
    for more in (["--no-mapping"], ["--length", "30"]):
        assert cli.run([*RAIN, "--records", "2", "--out", str(out), "--json", *more]) == 0
        reports.append(json.loads(capsys.readouterr().out))
    own, mapped = reports
    assert not own["passed"] and own["sentences"][0].startswith("These records fail")
    assert any(not row["passed"] for row in own["statistics"]) and not own["mapped"]
    assert mapped["passed"] and "were mapped" in mapped["sentences"][-1]
    table = pd.read_csv(out)
    assert list(table) == ["date", "rain 1", "rain 2"] and len(table) == 30


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--records", "11", "--length", "1000000"], "10 records of this length"),
        (["--records", "1", "--length", "0"], "The length"),
        (["--records", "1", "--rain-percent", "10"], "draws no rain"),
    ],
)
def test_a_bad_request_is_refused_before_any_fitting(flags, said, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(models, "fit", lambda *_: pytest.fail("It fitted a model."))
    assert cli.run([*RAIN, "--out", str(tmp_path / "records.csv"), *flags]) == 2
    assert said in capsys.readouterr().err
