"""Small things that a newcomer meets first."""

import numpy as np
import pytest

from components.blocks import Sentences
from components.figures.theme import log_axis
from components.forms.spec_form.state import recognised
from components.results import blocks_of
from components.results.parts.diagnostics import Subject
from models import Spec
from studies.advice.first_look import first_sentences
from studies.advice.suggestions import suggest
from studies.analyses.fit.sentences import fit_sentences
from studies.workspace.chosen import select_new, selected
from studies.workspace.workspace import Workspace


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def load(workspace, frame):
    upload = workspace.add_file(frame.to_csv().encode(), "file.csv")
    select_new(workspace, [one.name for one in workspace.series_of(upload).values()])


def test_the_rain_of_a_weather_file_is_paired_with_the_flow_that_follows(workspace, fulda):
    load(workspace, fulda[["tmax", "rain", "tmin"]].rename(columns={"rain": "prcp(mm)"}))
    load(workspace, fulda[["flow"]].rename(columns={"flow": "gauge 7"}))
    assert selected(workspace).series == ("prcp(mm)", "gauge 7")
    assert workspace.series["prcp(mm)"].label == "prcp(mm)"


def test_a_station_s_rain_is_paired_with_its_own_flow(workspace, fulda):
    columns = {"7 rain": "rain", "8 rain": "rain", "8 flow": "flow", "7 flow": "flow"}
    load(workspace, fulda.loc["1988", list(columns.values())].set_axis(list(columns), axis=1))
    assert selected(workspace).series == ("7 rain", "7 flow")


def test_units_that_end_a_name_are_not_repeated_on_an_axis(fulda):
    assert Subject(fulda["rain"], "prcp(mm)", units="mm").label == "prcp(mm)"
    assert Subject(fulda["rain"], "prcp", units="mm").label == "prcp (mm)"


def test_a_river_fitted_with_its_rain_is_said_to_run_dry(workspace, fulda):
    frame = fulda.loc["1987":].assign(flow=(fulda["flow"] - 18).clip(lower=0))
    load(workspace, frame)
    spec = Spec(model="river", series=("rain", "flow"))
    fit = workspace.save_analysis("fit", {"spec": spec.to_dict()})
    said = " ".join(fit_sentences(fit.result(), fit.series))
    assert f"the river is dry for {100 * (frame['flow'] == 0).mean():.0f} % of days" in said


def test_the_forecast_of_a_lagged_series_names_its_own_dates(workspace, fulda):
    load(workspace, fulda.loc["1988"])
    spec = Spec(model="ccc", series=("rain", "flow"), variance="constant", lag=(2, 0))
    fit = workspace.save_analysis("fit", {"spec": spec.to_dict()})
    ahead = workspace.save_analysis("forecast", {"analyses": [fit.id], "steps": 5})
    (said,) = (one.sentences for one in blocks_of(ahead) if isinstance(one, Sentences))
    rain, flow = (one for one in said if "median forecast" in one)
    assert rain.startswith("For 1988-12-30") and "for 1989-01-03" in rain
    assert flow.startswith("For 1989-01-01") and "for 1989-01-05" in flow


def test_a_suggested_carma_is_shown_as_suggested(example):
    frame = example("delaware").resample("YS").mean()
    spec = suggest(frame, ["port_jervis", "trenton"], "carma").spec
    assert recognised(frame, spec).preset == "suggested"


@pytest.mark.parametrize(("top", "ticks"), [(30, "D2"), (1e4, 1), (1e12, 3)])
def test_a_log_axis_has_as_many_ticks_as_there_is_room_for(top, ticks):
    assert log_axis([1, np.nan, top], 150)["dtick"] == ticks


def test_a_river_that_runs_dry_is_not_said_to_have_volatility_to_model(fulda):
    flow = fulda[["flow"]].copy()
    flow[flow.index.month > 6] = 0.0
    (said,) = first_sentences(flow)
    assert "long dry spells" in said and "volatility to model" not in said
