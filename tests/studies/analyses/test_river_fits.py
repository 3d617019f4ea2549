"""The analyses that take any fit, given one of the river family."""

import numpy as np
import pytest

from components.blocks import FigureBlock, TableBlock
from components.results import blocks_of
from models import ModelError, Spec
from studies.examples.records import open_example
from studies.provenance.commands import commands
from studies.provenance.methods import methods
from studies.workspace.workspace import Workspace
from tests.components.flattening import flatten

RAIN, FLOW = "Fulda rain", "Fulda flow"


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("river"))
    open_example(workspace, "fulda")
    return workspace


def saved(workspace, *series):
    spec = Spec(model="river", series=series, start="1985")
    return workspace.save_analysis("fit", {"spec": spec.to_dict()})


def titles(analysis):
    blocks = flatten(blocks_of(analysis))
    return [block.title for block in blocks if isinstance(block, FigureBlock | TableBlock)]


def test_a_fit_has_a_paragraph_and_a_command(workspace):
    fit = saved(workspace, RAIN, FLOW)
    assert "penalised maximum likelihood" in methods(fit)
    assert commands(fit)[0].line.endswith("--model river --series rain --series flow --from 1985")


@pytest.mark.parametrize(("path", "series"), [("variance", [FLOW]), ("correlation", [RAIN, FLOW])])
def test_a_path_is_searched_and_each_side_refitted_with_no_test(workspace, path, series):
    fit = saved(workspace, RAIN, FLOW)
    request = {"analyses": [fit.id], "path": path, "series": series}
    search = workspace.save_analysis("change", request)
    assert titles(search)
    request = {"analyses": [search.id, fit.id], "date": "1987"}
    sides = workspace.save_analysis("before_after", request)
    refit = sides.result().refit
    assert (refit.before.spec.end, refit.differences, refit.equality) == ("1986-12-31", {}, None)
    shown = titles(sides)
    assert "Variance after against before" in shown and "The same model on each side" not in shown


def test_verification_judges_the_paths_alone(workspace):
    request = {"analyses": [saved(workspace, FLOW).id], "rounds": 10}
    analysis = workspace.save_analysis("verification", request)
    assert titles(analysis) == ["Errors of the refitted paths"]
    assert 0 < analysis.result().errors["typical"].item() < 0.5
    assert f"variance of {FLOW} is typically within" in blocks_of(analysis)[0].sentences[1]
    with pytest.raises(ModelError, match="200"):
        workspace.save_analysis("verification", request | {"rounds": 2000}).result()


@pytest.mark.parametrize("target", [FLOW, RAIN])
def test_a_screen_takes_the_rain_as_rain_whichever_is_the_target(workspace, target):
    spec = {"model": "river", "series": [FLOW, RAIN, "Fulda tmin"], "start": "1985"}
    request = {"spec": spec, "targets": [target], "suggest": target == FLOW}
    analysis = workspace.save_analysis("screen", request)
    link, cold = analysis.result().links
    assert (link.pair[0], link.roles) == (target, {"rain": RAIN, "flow": FLOW})
    own = saved(workspace, RAIN, FLOW).result()
    assert link.mean == pytest.approx(np.mean(own.correlation[own.scored.all(axis=1), 0, 1]), 0.01)
    assert "negative values" in cold.error and titles(analysis) == ["Heat map", "Pairs"]
