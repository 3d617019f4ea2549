"""An estimated Box-Cox power is a parameter."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from models import Spec, fit
from models.comparison import compare
from models.fitting import evaluate


@pytest.mark.parametrize(("model", "series"), [("constant", "a"), ("carma", "ab"), ("ccc", "ab")])
def test_it_is_charged_for_and_a_given_one_is_not(model, series):
    frame = pd.DataFrame(np.random.default_rng(0).gamma(3, size=(120, 2)), columns=["a", "b"])
    spec = Spec(model=model, series=tuple(series), transform="boxcox")
    estimated = fit(frame, spec)
    given, k = fit(frame, replace(spec, power=estimated.spec.power)), len(series)
    count = len(given.params) + k
    assert estimated.aic - given.aic == approx(2 * k)
    assert estimated.bic - given.bic == approx(k * np.log(120))
    assert estimated.aicc - estimated.aic == approx(2 * count * (count + 1) / (119 - count))
    assert evaluate(estimated, frame).parameter_count == count
    scores = compare({"estimated": estimated, "given": given}).scores
    assert scores["estimated"].joint["aic"] - scores["given"].joint["aic"] == approx(2 * k)
