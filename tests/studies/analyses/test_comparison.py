from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from components.blocks import Sentences, TableBlock
from components.results import blocks_of
from components.results.comparison import _could_be_best
from models import ModelError, Spec, fit
from models.comparison.predictive import CRPS_LEVELS
from studies.advice.first_look import first_sentences
from studies.analyses.comparison.contest import hold_contest
from studies.analyses.comparison.fits import (
    beside_rivals,
    candidates,
    comparison_request,
    groups,
    short_names,
)
from studies.examples.records import open_example
from studies.provenance.methods import methods
from studies.workspace.workspace import Workspace
from tests.components.flattening import flatten

RAIN = ("Wichita rain",)


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path)
    open_example(workspace, "drought")
    return workspace


def saved(workspace, *specs):
    return [workspace.save_analysis("fit", {"spec": spec.to_dict()}) for spec in specs]


def compared(workspace, specs, hold_out=None):
    request = comparison_request(saved(workspace, *specs), hold_out)
    return workspace.save_analysis("comparison", request)


def test_held_out_steps_inform_neither_the_parameters_nor_the_transform(workspace):
    spec = Spec(model="constant", series=RAIN, transform="boxcox")
    contest = compared(workspace, [spec, replace(spec, model="garch")], "2000").result()
    rain = workspace.frame(RAIN).iloc[:, 0]
    transform = fit(rain[:"1999"], spec).transforms[0]
    early, late = (part + transform.offset for part in (rain[:"1999"], rain["2000":]))
    shaped = stats.boxcox(early, transform.power)
    density = stats.norm.logpdf(stats.boxcox(late, transform.power), shaped.mean(), shaped.std())
    expected = (density + (transform.power - 1) * np.log(late)).mean()
    assert contest.scored.table()["Constant variance"]["log_score"] == pytest.approx(expected, 1e-5)
    assert (contest.in_sample.nobs, contest.scored.nobs) == (len(early), len(late))
    assert list(contest.ratios) == [("Constant variance", "GARCH(1,1)")]


def test_the_river_model_is_ranked_by_the_crps_of_flow_on_held_out_steps(workspace):
    open_example(workspace, "fulda")
    names = ("Fulda rain", "Fulda flow")
    (river,) = saved(workspace, Spec(model="river", series=names, start="1985"))
    offered = beside_rivals(workspace, river)
    assert offered.request["hold_out"] == "1987-10-20" and len(offered.parents) == 5
    assert not any("lag" in one.request["spec"] for one in offered.parents)

    dcc = Spec(model="dcc", series=names, start="1985", transform=("sqrt", "log"), arima=(2, 0, 0))
    analysis = compared(workspace, [dcc, Spec.from_dict(river.request["spec"])])
    contest = analysis.result()
    assert analysis.request["hold_out"] == "1987-10-20" and contest.in_sample is None
    best = next(iter(contest.fits.values()))
    assert (best.spec.model, best.spec.end) == ("river", "1987-10-19")
    # CRPS as E|X - y| - E|X - X'| / 2, with the quantiles as the ensemble.
    members, flow = np.array(best.quantiles(CRPS_LEVELS, 1))[:, -439:], best.values[-439:, 1]
    crps = np.abs(members - flow).mean() - np.abs(members - members[:, None]).mean() / 2
    row = contest.scored.table()["River model"]
    assert row["crps"] == pytest.approx(crps) and row["qlike"] is row["log_score"] is None

    blocks = list(flatten(blocks_of(analysis)))
    assert "by CRPS for Fulda flow, and its lead over" in blocks[0].sentences[0]
    assert "on 439 held-out days" in blocks[0].sentences[1]
    assert "no AIC or log score" in blocks[0].sentences[-1] and "CRPS" in methods(analysis)
    tables = {block.title: block.frame for block in blocks if isinstance(block, TableBlock)}
    assert len(tables["Parameters of every fit"]) < 30 < best.parameter_count
    close = replace(contest.best_set, p_values={"a": 1, "b": 0.07, "c": 0.01}, included=("a",))
    assert [_could_be_best(close, name) for name in "abcd"] == [True, "borderline", False, None]
    with pytest.raises(ModelError, match="only on held-out steps"):
        hold_contest(contest.fits, {}, None)


def test_the_first_reading_sends_a_dry_river_to_the_river_model(fulda):
    dry = (fulda[["flow"]] - 18).clip(lower=0)
    assert "dry spells" in (said := first_sentences(dry)[0]) and "river model" in said
    assert "Aggregate" in first_sentences(dry[:340])[0]


def test_a_fit_that_fails_is_named_and_the_rest_are_ranked(workspace):
    specs = [Spec(model="constant", series=RAIN, transform=t) for t in ("none", "log", "sqrt")]
    analysis = compared(workspace, specs)
    contest = analysis.result()
    assert "zero has no logarithm" in contest.failures["Constant variance, log"]
    # The square root of 0 has no density, so the likelihood cannot rank these.
    assert contest.criterion == "crps" and len(contest.fits) == 2
    blocks = list(flatten(blocks_of(analysis)))
    assert isinstance(blocks[0], Sentences) and "by CRPS" in blocks[0].sentences[0]
    assert "Diebold-Mariano" in [block.title for block in blocks if isinstance(block, TableBlock)]


def test_only_the_nearest_nested_fits_are_tested_and_one_that_ran_away_is_last(workspace):
    frame = workspace.frame(["SOI"])
    fits = {p: fit(frame, Spec(model="constant", arima=(int(p), 0, 0))) for p in "012"}
    assert set(hold_contest(fits, {}, None).ratios) == {("0", "1"), ("1", "2")}
    contest = hold_contest(fits | {"2": replace(fits["2"], converged=False)}, {}, None)
    assert list(contest.fits) == ["1", "0", "2"] and "2" not in contest.best_set.p_values


def test_fits_are_grouped_by_their_values_and_namesakes_are_told_apart(workspace):
    pair = Spec(model="dcc", series=("SOI", *RAIN))
    saved(workspace, pair, pair.reordered([1, 0]), replace(pair, lag=(1, 0)))
    assert sorted(len(group.fits) for group in groups(workspace).values()) == [1, 2]
    fits = saved(workspace, Spec(series=RAIN), Spec(series=RAIN, start="1990"))
    assert short_names(fits) == ["GARCH(1,1), whole record", "GARCH(1,1), from 1990"]


def test_candidates_keep_a_given_mean_and_drop_what_a_model_cannot_take():
    base = Spec(model="pgarch", series=RAIN, arima=(2, 0, 1), delta=1.0)
    specs = candidates(base, ["normal", "ged"])
    assert len(set(specs)) == 10 and {spec.arima for spec in specs} == {(2, 0, 1)}
    assert {spec.model for spec in specs if spec.delta} == {"pgarch"}


def test_the_first_reading_tells_clustering_from_memory():
    z = np.random.default_rng(1).standard_normal((2, 3000))
    memory, arch = np.zeros((2, 3000))
    for t in range(1, 3000):
        memory[t] = 0.9 * memory[t - 1] + z[0, t]
        arch[t] = z[1, t] * np.sqrt(1 + 0.4 * arch[t - 1] ** 2)
    first, second, link = first_sentences(pd.DataFrame({"memory": memory, "arch": arch}))
    assert "no ARCH effect" in first and "could mislead" in first
    assert "has volatility to model" in second and link.startswith("No link")
    later = pd.DataFrame({"later": np.roll(z[0], 3) + z[1], "early": z[0]})
    assert (
        "in early go most closely with those in later 3 steps later" in first_sentences(later)[-1]
    )
