import pytest

from models import Spec
from studies.examples.records import open_example
from studies.provenance.methods import methods
from studies.provenance.origins import files_read, series_used
from studies.workspace.workspace import Workspace

PAIR = ("SOI", "Wichita SPI-3")


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("data"))
    open_example(workspace, "drought")
    return workspace


def fit(workspace, **fields):
    return workspace.save_analysis("fit", {"spec": Spec(**fields).to_dict()})


def test_the_paragraph_says_what_the_spec_does_and_no_more(workspace):
    settings = {"variance": ("constant", "egarch"), "stationary": True, "errors": "opg"}
    text = methods(fit(workspace, model="dcc", series=PAIR, start="1990", **settings))
    said = ("is derived", "EGARCH for Wichita SPI-3", "two steps", "from 1990", "below 1", "outer")
    assert [words for words in said if words not in text] == []
    plain = fit(workspace, series=PAIR[:1])
    plain.result()
    assert "maximum likelihood, on 828 months from 1951-01 to 2019-12." in methods(plain)
    assert [words for words in said if words in methods(plain)] == []


@pytest.mark.parametrize(
    ("kind", "own", "words"),
    [
        ("forecast", {"steps": 6, "shocks": "resample", "seed": 4}, "residuals (seed 4)"),
        ("synthetic", {"floor_at_zero": True}, "set to zero"),
        ("backtest", {"refits": 3}, "refits 3"),
        ("verification", {"rounds": 50, "forms": False}, "rounds 50, forms no"),
        ("change", {"series": ["SOI"], "path": "variance"}, "conditional variance of SOI"),
        ("comparison", {"names": ["A"], "hold_out": "2000-01"}, "estimated before 2000-01"),
    ],
)
def test_what_builds_on_a_fit_describes_that_fit_too(workspace, kind, own, words):
    parent = fit(workspace, model="egarch", series=PAIR[:1])
    text = methods(workspace.save_analysis(kind, {"analyses": [parent.id], **own}, "Title"))
    assert words in text
    assert "EGARCH(1,1)" in text


def test_a_derived_series_is_traced_to_its_file(workspace):
    analyses = [fit(workspace, series=PAIR[1:])]
    assert [one.filename for one in files_read(analyses)] == ["wichita.csv"]
    (row,) = series_used(analyses).to_dict("records")
    assert (row["From"], row["Missing"]) == ("1980-03", 0)
    assert row["Origin"].endswith("“Wichita rain”: Column “rain” of wichita.csv.")


@pytest.mark.parametrize(
    ("fields", "words", "said"),
    [
        ({"arima": (1, 1, 0)}, "with drift", True),
        ({"arima": (1, 1, 0), "mean": "zero"}, "with no constant", True),
        ({"arima": (1, 0, 0)}, "drift", False),
        ({"model": "egarch", "asymmetric": False}, "asymmetry terms were left out", True),
        ({"model": "tgarch", "asymmetric": False}, "asymmetry terms were left out", False),
        ({"model": "tgarch"}, "Glosten", True),
        ({"model": "constant", "stationary": True}, "Persistence", False),
    ],
)
def test_the_paragraph_names_what_was_really_fitted(workspace, fields, words, said):
    assert (words in methods(fit(workspace, series=PAIR[:1], **fields))) == said
