from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from models import ModelError, Spec, fit
from models.comparison import compare, hold_out
from studies.advice.suggestions import suggest


@pytest.mark.parametrize(
    ("record", "name", "expected"),
    [
        ("fulda", "flow", {"model": "tgarch", "transform": "log", "dist": "skewt"}),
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
    spec = suggest(frame, [name], end=end).spec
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
    suggestion = suggest(frame, ["flow"])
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
