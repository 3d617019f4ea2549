from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from models import ModelError, Regressor, Spec, fit
from models.comparison import compare, hold_out
from studies.advice.suggestions import suggest, suggest_general, suggest_the_rest


@pytest.mark.parametrize(
    ("record", "name", "expected"),
    [
        ("fulda", "flow", {"model": "tgarch", "transform": "log", "stationary": True}),
        ("fulda", "rain", {"transform": "log+c", "dist": "normal"}),
        ("fulda", "tmax", {"transform": "none"}),
        ("wichita", "rain", {"model": "constant", "transform": "boxcox"}),
        ("soi", "soi", {"transform": "none", "harmonics": 0}),
    ],
)
def test_the_suggestion_suits_the_series_and_beats_plain_garch_held_out(
    example, record, name, expected
):
    frame = example(record)
    end, start = (str(date.date()) for date in frame.index[len(frame) * 3 // 4 :][:2])
    spec = suggest_general(frame, [name], end=end).spec
    assert {field: getattr(spec, field) for field in expected} == expected

    specs = {"suggested": replace(spec, end=None), "plain": Spec(series=name)}
    fits = {label: hold_out(frame, one, start) for label, one in specs.items()}
    assert fits["suggested"].converged
    assert compare(fits, start).ranking("log_score") == ["suggested", "plain"]


def test_without_an_arch_effect_none_is_suggested():
    years = pd.date_range("1981", periods=35, freq="YS")
    frame = pd.DataFrame({"rain": np.random.default_rng(1).normal(600, 80, 35)}, years)
    suggestion = suggest(frame, ["rain"])
    assert suggestion.spec.model == "constant" and "no ARCH effect" in suggestion.reason
    assert suggest(frame, ["rain"], "garch").spec.order == (1, 0)


def test_a_dry_river_gets_a_model_that_converges_and_advice(fulda):
    frame = fulda[["flow"]].where(~fulda.index.to_series().dt.month.between(6, 10), 0, axis=0)
    suggestion = suggest_general(frame, ["flow"])
    assert (suggestion.spec.model, suggestion.spec.variance_harmonics) == ("constant", 0)
    assert "dry spells" in suggestion.reason and "aggregate" in suggestion.reason
    assert fit(frame, suggestion.spec).converged


def test_a_leading_series_is_delayed_except_where_spillover_is_read():
    rain, noise = np.random.default_rng(2).normal(size=(2, 800))
    frame = pd.DataFrame({"rain": rain, "flow": np.roll(rain, 3) + noise})
    assert suggest(frame, ["rain", "flow"]).spec.lag == (3, 0)
    assert suggest(frame, ["flow", "rain"]).spec.lag == (0, 3)
    assert suggest(frame, ["rain", "flow"], "bekk").spec.lag == 0


def test_pgarch_of_flow_has_a_half_life(fulda):
    fitted = fit(fulda, suggest(fulda, ["flow"], "pgarch").spec)
    assert fitted.converged and 1 < fitted.persistence[0].half_life < 10


def test_a_short_record_is_refused(fulda):
    with pytest.raises(ModelError, match="has 10 values"):
        suggest(fulda[:10], ["flow"])


@pytest.mark.parametrize(
    ("record", "names", "model", "order"),
    [
        ("fulda", ["flow"], "river", [0]),
        ("seattle", ["rain"], "rain", [0]),
        ("fulda", ["rain", "flow"], "river", [0, 1]),
        ("fulda", ["flow", "rain"], "river", [1, 0]),
        ("fulda", ["rain", "tmax"], "dcc", [0, 1]),
        ("fulda", ["flow", "rain", "tmax"], "dcc", [0, 1, 2]),
        ("delaware", ["trenton", "flat_brook"], "dcc", [0, 1]),
        ("seattle", ["wind"], "garch", [0]),
        ("seattle", ["tmax"], "garch", [0]),
    ],
)
def test_rain_and_flow_are_told_by_their_values(example, record, names, model, order):
    frame = example(record)[names][-3000:].set_axis(list("abc"[: len(names)]), axis=1)
    spec = suggest(frame, list(frame)).spec
    assert spec.series == tuple(frame.columns[order])
    if model in ("rain", "river"):
        assert spec == Spec(model=model, series=spec.series)
    else:
        assert spec == suggest_general(frame, list(frame)).spec


def test_a_name_does_not_overrule_the_values(example, fulda):
    misnamed = fulda.rename(columns={"rain": "x", "flow": "rain"})
    assert suggest(misnamed, ["rain", "x"]).spec.series == ("x", "rain")
    for name in ("rain", "flow"):
        wind = example("seattle")["wind"].to_frame(name)
        assert suggest(wind, [name]) == suggest_general(wind, [name])


def test_short_records_and_negative_flows_keep_garch(fulda):
    for frame in (fulda[:300], fulda - 12):
        assert suggest(frame, ["flow"]) == suggest_general(frame, ["flow"])


@pytest.mark.parametrize(
    ("step", "chosen"),
    [("h", ["rain", "river", "river"]), ("W", ["river", "river"]), ("MS", ["river"])],
)
def test_the_longer_the_step_the_less_it_is_suggested_for(fulda, step, chosen):
    frame = fulda[:400].resample(step).ffill() if step == "h" else fulda.resample(step).mean()
    models = [suggest(frame, names).spec.model for names in (["rain"], ["flow"], ["flow", "rain"])]
    assert [model for model in models if model in ("rain", "river")] == chosen
    assert models[-len(chosen) :] == chosen


@pytest.mark.parametrize(
    ("given", "model"),
    [
        ({}, "river"),
        ({"regressors": (Regressor("tmax", 1),)}, "river"),
        ({"regressors": (Regressor("rain", 1, of="flow"),)}, "dcc"),
        ({"dist": "normal"}, "dcc"),
        ({"lag": (0, 1)}, "dcc"),
        ({"model": "bekk"}, "bekk"),
    ],
)
def test_what_is_given_decides_which_suggestion_can_take_it(fulda, given, model):
    spec = suggest_the_rest(fulda, {"series": ("flow", "rain"), **given}).spec
    assert (spec.model, spec.series[0]) == (model, "rain" if model == "river" else "flow")
    assert {field: getattr(spec, field) for field in given} == given
