"""The Python that is copied from each kind of result gives that result's numbers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from components.blocks import FigureBlock, Sentences, TableBlock
from components.exports.bundle import unfold
from components.exports.numbers import numbers_of
from components.results import blocks_of
from ingest import ReadOptions
from models import Regressor, Spec
from models.series.derived import Recipe
from studies.analyses import kind_names
from studies.analyses.comparison.fits import comparison_request
from studies.examples.records import open_example
from studies.jobs.parallel import SPREAD
from studies.provenance.python_text import Call, source
from studies.provenance.script import script
from studies.workspace.workspace import Workspace

ODD = 'Q "a" \\ {b}\'); x = ("'
PLAIN = Spec(model="constant", series=("flow",), arima=(1, 0, 0))
DRIVEN = Spec(series=("flow",), transform="log", regressors=(Regressor("SPI", 1),), end="1998")
LEVELS = [{"series": "flow", "years": 2.0}, {"series": "flow", "value": 2.5, "below": True}]
# For each kind, its requests. "analyses" holds Specs, or a kind and its request.
REQUESTS = {
    "fit": [{"spec": Spec(model="ccc", series=("SPI", "mean"), variance="constant", lag=(1, 0))}],
    "forecast": [
        {"analyses": [DRIVEN], "steps": 3, "supplied": True, "seed": 3, "thresholds": LEVELS}
    ],
    "backtest": [
        {"analyses": [PLAIN], "steps": 2, "refits": 1, "start": "2001", "thresholds": LEVELS[1:]}
    ],
    "synthetic": [
        {"analyses": [PLAIN], "records": 2, "years": 5, "floor_at_zero": floor}
        for floor in (True, False)
    ],
    "change": [
        {"series": ["SPI"], "start": "1992", "kind": "level"},
        {"analyses": [DRIVEN], "series": ["flow"], "path": "variance", "most": 1},
    ],
    "before_after": [{"analyses": [("change", {"series": ["flow"]}), PLAIN], "date": "1996"}],
    "comparison": [{"analyses": [PLAIN, DRIVEN, replace(PLAIN, start="1999")], "hold_out": "1997"}],
    "bootstrap": [{"analyses": [PLAIN], "rounds": 79, "seed": 1}],
    "season": [{"analyses": [PLAIN]}],
    "verification": [{"analyses": [PLAIN], "rounds": 10}],
    "screen": [
        {"spec": {"model": "ccc", "series": ["flow", "SPI"]}, "targets": [], "suggest": False}
    ],
    "order_search": [
        {
            "spec": PLAIN,
            "most": [1, 0, 0, 0],
            "period": 0,
            "differences": [],
            "criterion": "aic",
            "joint": False,
        }
    ],
    "stepwise": [{"spec": PLAIN, "candidates": [{"name": "SPI"}], "level": 0.5, "joint": False}],
}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """Two files read in different ways, a renamed series, and series derived from derived ones."""
    folder = tmp_path_factory.mktemp("files")
    workspace = Workspace(folder / "data")
    for filename, columns, first, options in (
        ("it's flow.csv", [ODD], "1990-01", ReadOptions(missing=("777",))),
        ("rain.csv", ["a (mm)", "b (mm)"], "1989-06", None),
    ):
        values = np.random.default_rng(len(filename)).gamma(4, size=(150, len(columns))).round(2)
        values[7] = 777 if options else 0
        months = pd.date_range(first, periods=150, freq="MS", name="date")
        pd.DataFrame(values, months, columns).to_csv(folder / filename)
        workspace.add_file((folder / filename).read_bytes(), filename, options)
    flow, *gauges = workspace.series
    workspace.edit_series(flow, "flow", "m³/s")
    workspace.derive(Recipe("station_mean", gauges), "mean")
    workspace.derive(Recipe("spi", "mean", {"scale": 2}), "SPI")
    return workspace


@pytest.fixture(autouse=True)
def beside_the_files(workspace, monkeypatch):
    monkeypatch.chdir(workspace.folder.parent)
    # Starting a pool would take longer than these tasks do.
    before = SPREAD.set(lambda function, tasks: enumerate(map(function, tasks)))
    yield
    SPREAD.reset(before)


def saved(workspace, kind, request):
    request = {key: one.to_dict() if isinstance(one, Spec) else one for key, one in request.items()}
    parents = [
        saved(workspace, *(("fit", {"spec": one}) if isinstance(one, Spec) else one))
        for one in request.get("analyses", ())
    ]
    if kind == "comparison":
        request = comparison_request(parents, request["hold_out"])
    elif parents:
        request["analyses"] = [one.id for one in parents]
    return workspace.save_analysis(kind, request)


def opening(analysis):
    """Its sentences, and the numbers of its first tables and figures."""
    blocks = (one.block for one in unfold(blocks_of(analysis)))
    said, numbers = [], []
    for block in blocks:
        said += block.sentences if isinstance(block, Sentences) else []
        numbers += [numbers_of(block)] if isinstance(block, TableBlock | FigureBlock) else []
        if len(numbers) == 2:
            break
    return said, numbers


def run(analysis):
    names = {}
    exec(script(analysis).line, names)
    return names.get("result", names.get("fit"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", [kind for kind in kind_names() if kind != "errand"])
def test_the_copied_python_gives_the_same_numbers(kind, workspace, capsys):
    for request in REQUESTS[kind]:
        analysis = saved(workspace, kind, request)
        result = run(analysis)
        (said, numbers), (copied_said, copied) = opening(analysis), opening(result._analysis)
        assert numbers and copied_said == said
        for ours, theirs in zip(copied, numbers, strict=True):
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True, check_like=True)
        printed = capsys.readouterr().out
        assert printed.strip() and all(one in printed for one in result.sentences)


def test_an_example_needs_no_file(tmp_path):
    workspace = Workspace(tmp_path)
    open_example(workspace, "drought")
    analysis = saved(workspace, "fit", {"spec": Spec(model="constant", series="Wichita SPI-12")})
    assert script(analysis).where == "In any folder:"
    assert run(analysis).loglik == analysis.result().loglik


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_totals_keep_to_a_climate_models_own_months(tmp_path, monkeypatch):
    days = [f"{y}-{m:02}-{d:02}" for y in (1, 2, 3, 4) for m in range(1, 13) for d in range(1, 31)]
    values = np.random.default_rng(0).gamma(2, size=(len(days), 2)).round(2)
    table = pd.DataFrame(values, pd.Index([f"200{day}" for day in days], name="date"), ["a", "b"])
    table.to_csv(tmp_path / "model.csv")
    workspace = Workspace(tmp_path / "data")
    workspace.add_file((tmp_path / "model.csv").read_bytes(), "model.csv")
    workspace.derive(Recipe("station_mean", ["a", "b"]), "mean")
    workspace.derive(Recipe("aggregate", "mean", {"statistic": "sum"}), "total")
    monkeypatch.chdir(tmp_path)
    copied = run(saved(workspace, "fit", {"spec": Spec(model="constant", series="total")}))
    assert copied.values[:, 0] == pytest.approx(values.reshape(48, -1).sum(axis=1) / 2)


def test_two_files_of_one_name_are_kept_apart(tmp_path):
    workspace = Workspace(tmp_path)
    for name in "ab":
        workspace.add_file(f"year,{name}\n2001,1\n2002,2\n2003,4\n".encode(), "data.csv")
    copied = script(saved(workspace, "fit", {"spec": Spec(model="ccc", series=("a", "b"))}))
    assert '"2/data.csv"' in copied.line and "as 2/data.csv" in copied.where


def test_text_from_someone_elses_project_stays_text():
    named = {"a=print(1), b": ODD, "class": ("\n\u2028\ud800",), "long": [ODD] * 9}
    assert eval(source(Call("dict", (), named))) == named
