import pytest

from models import Regressor, Spec
from models.series.derived import Recipe
from studies.analyses.comparison.fits import comparison_request
from studies.workspace.project import read_project, save_project
from studies.workspace.workspace import Workspace
from tests.studies.workspace.test_project import record


def ask_everything(workspace, rain):
    """Each way in which a request names a series."""
    save = workspace.save_analysis
    alone = Spec(series=(rain,)).to_dict()
    driven = Spec(series=("flow",), regressors=(Regressor(rain, lag=1),)).to_dict()
    fit = save("fit", {"spec": alone})
    rivals = [save("fit", {"spec": one}) for one in (driven, Spec(series=("flow",)).to_dict())]
    threshold = {"series": rain, "below": False, "value": 3}
    pairs = {"model": "dcc", "series": [rain, "flow"]}
    save("comparison", comparison_request(rivals, None))
    save("forecast", {"analyses": [fit.id], "steps": 2, "thresholds": [threshold]})
    save("screen", {"spec": pairs, "targets": [rain], "suggest": False})
    save("stepwise", {"spec": rivals[1].request["spec"], "candidates": [{"name": rain}]})
    save("change", {"series": ["rain sum"]})
    return fit


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.add_file(record(1), "site.csv")
    workspace.derive(Recipe("running_sum", "rain", {"steps": 2}), "rain sum")
    return workspace


def test_results_become_those_that_the_new_name_would_have_given(workspace):
    fit = ask_everything(workspace, "rain")
    workspace.keep_analysis(fit.id)
    workspace.remember("volatility-slot", fit.id)
    count, loglik = len(workspace.analyses()), fit.result().loglik
    workspace.edit_series("rain", "gauge", "mm")

    shown = workspace.analysis(workspace.recall("volatility-slot"))
    assert (shown.kept, shown.series["gauge"].units) == (True, "mm")
    assert (shown.result().spec.series, shown.result().loglik) == (("gauge",), loglik)
    titles = {one.id: one.title for one in workspace.analyses()}
    assert len(titles) == count
    read_project(save_project(workspace))
    for one in titles:
        workspace.delete_analysis(one)
    ask_everything(workspace, "gauge")
    assert {one.id: one.title for one in workspace.analyses()} == titles


def test_a_result_of_a_namesake_is_left_alone(workspace):
    earlier = workspace.save_analysis("change", {"series": ["rain"]})
    workspace.delete_series("rain")
    workspace.edit_series("flow", "rain")
    workspace.edit_series("rain", "level")
    assert [one.to_dict() for one in workspace.analyses()] == [earlier.to_dict()]
