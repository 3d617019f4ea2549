import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

from components.blocks import FigureBlock, Sentences, TableBlock, Warnings
from components.results import blocks_of
from hydrovol.cli import run
from models import Regressor, Spec, fit
from models.diagnostics import engle_sheppard
from models.garch.search.series import SeriesSearch
from models.garch.simulation.given import simulate_at
from studies.analyses.screen import running
from studies.analyses.screen.plan import Plan
from studies.analyses.screen.running import run_screen
from studies.analyses.screen.sentences import screen_sentences
from studies.failures import StudyError
from studies.workspace.workspace import Workspace

NAMES = ("flow", "noise", "rain", "stuck", "wind")
FLOW_AGAINST_ALL = Plan({"model": "dcc", "series": NAMES}, ("flow",))


@pytest.fixture(scope="module")
def frame():
    """Only rain is linked with flow, by a moving correlation. `stuck` cannot be fitted."""
    garch = {"omega": 0.1, "alpha1": 0.15, "beta1": 0.75}
    spec = Spec(model="dcc", series=("flow", "rain"), mean="zero")
    truth = {f"{name}.{term}": value for name in spec.series for term, value in garch.items()}
    dates = pd.DataFrame(index=pd.date_range("2000-01-01", periods=1500, name="date"))
    made = simulate_at(spec, truth | {"dcc.a": 0.12, "dcc.b": 0.8}, dates, correlation=0.5)
    noise, wind = np.random.default_rng(3).normal(size=(2, len(made)))
    return made.assign(noise=noise, wind=wind, stuck=4.0)


@pytest.fixture(scope="module")
def screening(frame):
    return run_screen(FLOW_AGAINST_ALL, frame)


@pytest.fixture
def one_process(monkeypatch):
    monkeypatch.setattr(running, "in_parallel", lambda work, tasks: enumerate(map(work, tasks)))


@pytest.fixture
def file(frame, tmp_path):
    frame.to_csv(tmp_path / "site.csv")
    return tmp_path / "site.csv"


def test_a_row_is_the_fit_of_its_pair_alone(frame, screening):
    best = screening.links[0]
    alone = fit(frame, Spec(model="dcc", series=("flow", "rain")))
    path = alone.correlation[:, 0, 1]
    assert best.pair == ("flow", "rain")
    assert best.loglik == pytest.approx(alone.loglik, abs=1e-8)
    assert best.persistence == pytest.approx(alone.estimates["dcc.a"] + alone.estimates["dcc.b"])
    assert (best.mean, best.lowest, best.highest) == pytest.approx(
        (path.mean(), min(path), max(path))
    )
    assert best.constancy_p == pytest.approx(engle_sheppard(alone).p_value)


def test_a_failed_pair_says_why_and_is_not_counted_as_a_test(screening):
    *fitted, failed = screening.links
    assert "“stuck” is constant" in failed.error
    expected = multipletests([one.constancy_p for one in fitted], method="fdr_bh")[1]
    assert screening.constancy_adjusted == pytest.approx([*expected, np.nan], nan_ok=True)
    words = " ".join(screen_sentences(screening, "day"))
    assert "correlated in 1 of 3 pairs" in words
    assert "changes through time in 1 of 3 pairs: flow with rain" in words


def test_each_series_is_fitted_once(frame, one_process, monkeypatch):
    searches, search = Counter(), SeriesSearch._search

    def counting(self, likelihood):
        searches[self.margin.name, likelihood.spec.model] += 1
        return search(self, likelihood)

    monkeypatch.setattr(SeriesSearch, "_search", counting)
    names = ("flow", "noise", "rain", "wind")
    assert len(run_screen(Plan({"model": "dcc", "series": names}), frame).links) == 6
    assert [searches[name, "garch"] for name in names] == [1, 1, 1, 1]


def test_a_stopped_screen_shows_what_it_finished_and_carries_on(file, tmp_path, one_process):
    workspace = Workspace(tmp_path / "work")
    workspace.add_file(file.read_bytes(), file.name)
    request = {"spec": {"model": "dcc", "series": NAMES}, "targets": ["flow"], "suggest": False}
    analysis = workspace.save_analysis("screen", request)

    def stop_halfway(fraction, text):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analysis.result(stop_halfway)
    shown = {type(block): block for block in blocks_of(analysis)}
    assert shown[Sentences].sentences[0].startswith("Only 2 of the 4 pairs were finished.")
    assert list(shown[TableBlock].frame["Against"]) == ["rain", "noise"]

    said = []
    analysis.result(lambda fraction, text: said.append(text))
    assert said == ["2 of 4 pairs", "3 of 4 pairs", "4 of 4 pairs"]
    shown = {type(block): block for block in blocks_of(analysis)}
    assert "Not fitted: flow with stuck" in shown[Warnings].messages[0]
    cells, table = shown[FigureBlock].figure.data[0], shown[TableBlock].frame
    assert cells.z[1][0] == table["Mean correlation"][cells.customdata[1][0]] > 0.3


def test_each_pair_takes_only_its_own_settings():
    given = {
        "model": "ccc",
        "series": ("a", "b", "c"),
        "transform": ("log", "none", "sqrt"),
        "arima": (2, 0, 0),
        "omit": ("b.ar1",),
        "regressors": (Regressor("x", of="b"), Regressor("y")),
    }
    plan = Plan(given, ("c",))
    assert plan.pairs == [("c", "a"), ("c", "b")]
    spec = plan.given_for(("c", "a"))
    assert (spec.transform, spec.omit, spec.columns) == (("sqrt", "log"), (), ("c", "a", "y"))


def test_what_is_given_overrides_the_suggestion(fulda):
    plan = Plan({"model": "dcc", "series": ("rain", "flow"), "dist": "normal"}, suggested=True)
    spec = plan.spec_for(("rain", "flow"), fulda)
    assert (spec.dist, spec.transform) == ("normal", ("log+c", "log"))


def test_a_fault_common_to_every_pair_is_the_screen_s_own(frame, one_process):
    with pytest.raises(StudyError, match="no data from 2050"):
        run_screen(Plan({"model": "dcc", "series": NAMES, "start": "2050"}), frame)


@pytest.mark.parametrize(
    ("model", "terms"),
    [("ccc", ["rho[1,2]"]), ("dvech", ["W[1,2]", "A[1,2]", "B[1,2]"]), ("dcc", ["dcc.a", "dcc.b"])],
)
def test_the_command_prints_one_json_object(file, capsys, one_process, model, terms):
    flags = ["--target", "flow", "--series", "stuck", "--series", "rain", "--model", model]
    assert run(["screen", str(file), *flags, "--json"]) == 0
    linked, failed = json.loads(capsys.readouterr().out)["pairs"]
    assert (linked["series"], list(linked["params"])) == (["flow", "rain"], terms)
    assert linked["zero_correlation"]["adjusted_p"] < 0.001
    assert "constant" in failed["error"]
    assert failed["correlation"]["mean"] is None


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--target", "snow"], "no series “snow”"),
        (["--model", "garch"], "needs one of the models"),
        (["--target", "flow", "--series", "flow"], "no pair to screen"),
        (["--dist", "ged"], "takes the laws"),
        (["--regressor", "wind,of=snow"], "not among the series"),
    ],
)
def test_the_command_refuses_bad_input(file, capsys, flags, message):
    assert run(["screen", str(file), *flags]) == 2
    assert message in capsys.readouterr().err


def test_the_best_of_many_leads_is_not_counted_as_one_test(one_process):
    """Of 30 unrelated pairs, one or two have some lead with a p-value near 0.001."""
    noise = np.random.default_rng(2).normal(size=(300, 31))
    frame = pd.DataFrame(noise, columns=[f"s{i}" for i in range(31)])
    plan = Plan({"model": "ccc", "series": tuple(frame)}, ("s0",), suggested=True)
    found = run_screen(plan, frame)
    assert any(one.lead for one in found.links)
    assert multipletests([one.link_p for one in found.links], method="fdr_bh")[0].any()
    assert not (found.link_adjusted < 0.05).any()
