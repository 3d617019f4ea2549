"""A Spec goes into the form's fields, and comes back the same."""

from dataclasses import fields

import pytest

from components.forms.spec_form.state import followed, preset_filling, recognised, selection_of
from components.forms.spec_form.values import spec_of, values_of
from models import Regressor, Spec
from models.garch.covariance import COVARIANCE_MODELS
from models.registry import family_of
from studies.failures import StudyError
from studies.workspace.chosen import Selection

PAIR = ("rain, mm", "St. Anne flow")
SPECS = [
    Spec(
        model="pgarch",
        series=("flow",),
        start="1980",
        end="1985-06",
        transform="boxcox",
        offset=0.25,
        power=-0.3,
        mean="zero",
        arima=(13, 1, 4),
        seasonal=(0, 1, 1, 12),
        harmonics=2,
        omit=("ar2", "ma3"),
        difference_regressors=True,
        regressors=(Regressor("rain", 0), Regressor("rain", 2), Regressor("tmax", 1, "sqrt")),
        order=(3, 1),
        asymmetric=False,
        delta=1.0,
        variance_harmonics=1,
        variance_regressors=(Regressor("rain", 1, "log+c"),),
        stationary=True,
        presample="backcast",
        dist="ged",
        errors="opg",
    ),
    Spec(
        model="dcc",
        series=PAIR,
        transform=("boxcox", "log"),
        power=("likelihood", "normality"),
        lag=(2, 0),
        arima=((0, 0, 0), (2, 0, 0)),
        omit=(f"{PAIR[1]}.ar1",),
        variance=("constant", "egarch"),
        regressors=(Regressor("tmax", 1, of=PAIR[1]),),
        correlation_harmonics=2,
        correlation_regressors=(Regressor("tmax", 0), Regressor(PAIR[0], 3, "sqrt")),
    ),
    Spec(model="dvech", series=PAIR, definite=True, order=(2, 2)),
    Spec(model="carma", series=PAIR, variance_harmonics=(1, 0)),
    Spec(model="periodic", series=("flow",), seasons=(6, 10), variance_by="month"),
    Spec(
        model="egarch",
        series=("flow",),
        restricted=True,
        daily_harmonics=2,
        variance_daily_harmonics=1,
    ),
]
FLOW = Selection(("flow",))


def through_the_form(spec, model=None, **typed):
    values = values_of(spec) | {key.replace("__", " "): value for key, value in typed.items()}
    return spec_of(values, model or spec.model, selection_of(spec))


@pytest.mark.parametrize("spec", SPECS)
def test_round_trip(spec):
    assert through_the_form(spec) == spec


def test_the_round_trips_cover_every_field():
    assert {name for spec in SPECS for name in spec.to_dict()} == {f.name for f in fields(Spec)}


def test_what_another_model_cannot_take_is_dropped():
    garch = through_the_form(SPECS[0], "garch")
    assert (garch.delta, garch.asymmetric, garch.arima) == (None, True, (13, 1, 4))
    assert through_the_form(SPECS[1], "bekk").variance == "garch"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"arima__0": "1,1"}, "ARIMA p,d,q takes 3 whole numbers"),
        ({"order": "1,-1"}, "Order P,Q takes 2"),
        ({"delta": "two"}, "must be a number"),
        ({"regressors.lags__0": "3-1"}, "Write the lags of “rain”"),
        ({"regressors.lags__0": "1-99999"}, "at most"),
    ],
)
def test_bad_input_is_named(typed, cause):
    with pytest.raises(StudyError, match=cause):
        through_the_form(SPECS[0], **typed)


def test_a_preset_follows_the_model_and_an_edit_outlasts_it(fulda):
    first = preset_filling(fulda, FLOW, "suggested", "tgarch")
    values = values_of(first.spec)
    assert first.spec.transform == "log"
    assert followed(first, fulda, FLOW, "suggested", first.spec.model, values) == first
    assert recognised(fulda, first.spec) == first

    egarch = followed(first, fulda, FLOW, "suggested", "egarch", values)
    assert (egarch.preset, egarch.spec.model) == ("suggested", "egarch")
    raw = followed(egarch, fulda, FLOW, "raw", "egarch", values_of(egarch.spec))
    assert raw.spec == Spec(model="egarch", series=("flow",))

    edited = followed(first, fulda, FLOW, "suggested", "garch", values | {"arima 0": "5 1 0"})
    later = followed(
        edited, fulda, Selection(("flow",), "1982"), "own", "egarch", values_of(edited.spec)
    )
    assert (later.preset, later.spec.arima, later.spec.start) == ("own", (5, 1, 0), "1982")


def test_rain_comes_first_until_the_user_swaps_the_roles(fulda):
    chosen = Selection(("flow", "rain"))

    def then(last, preset, model, chosen=chosen, **typed):
        return followed(last, fulda, chosen, preset, model, values_of(last.spec) | typed)

    first = preset_filling(fulda, chosen, "suggested", None)
    assert first.spec == Spec(model="river", series=("rain", "flow"))
    assert list(values_of(first.spec)) == ["regressors.name 0"]
    assert then(first, "suggested", "river") == first == recognised(fulda, first.spec)
    assert then(first, "raw", "river").spec == Spec(model="dcc", series=chosen.series)

    snow = then(first, "suggested", "river", **{"regressors.name 0": "tmax"})
    assert (snow.spec.series, snow.spec.columns[2]) == (("rain", "flow"), "tmax")
    dcc = then(snow, "own", "dcc")
    assert (dcc.spec.series, dcc.spec.transform) == (chosen.series, ("log", "log+c"))
    assert then(dcc, "suggested", "river").spec == first.spec

    swapped = recognised(fulda, first.spec.reordered([1, 0]))
    later = then(swapped, swapped.preset, "river", Selection(("rain", "flow"), "1982"))
    assert (later.spec.series, later.spec.start) == (("flow", "rain"), "1982")


@pytest.mark.parametrize("model", ["dvech", "dbekk", "bekk", "vech"])
def test_the_caution_counts_as_the_model_does(model):
    spec = Spec(model=model, series=tuple("abc"[: 2 if model == "vech" else 3]), order=(2, 1))
    assert COVARIANCE_MODELS[model].size(spec) == len(COVARIANCE_MODELS[model](spec).slots)
    assert bool(family_of(spec).size_caution(spec)) == (model != "dbekk")
