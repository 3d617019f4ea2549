from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from models import ModelError, Regressor, Spec, fit
from models.fitting import at_parameters
from models.garch.simulation.given import simulate_at
from models.synthesis.resemblance import statistics
from models.synthesis.synthetic import synthesise


def codes(result):
    return {warning.code for warning in result.cautions.warnings}


def test_records_start_in_the_steady_state_and_follow_their_seed():
    spec = Spec(series=("a",), arima=(1, 0, 0), order=(1, 0))
    values = {"mu": 5, "ar1": 0.9, "omega": 0.8, "alpha1": 0.2}
    fitted = at_parameters(simulate_at(spec, values, 200), spec, values)
    first = synthesise(fitted, 4000, 3, floor_at_zero=False).values[:, 0, 0]
    assert first.mean() == pytest.approx(5, abs=0.12)
    assert first.var() == pytest.approx(1 / (1 - 0.81), rel=0.08)
    one, again, other = (synthesise(fitted, 2, seed=seed).values for seed in (1, 1, 2))
    assert (one == again).all() and (one != other).all()


@pytest.mark.parametrize("model", ["carma", "dcc", "dbekk"])
@pytest.mark.parametrize("shocks", ["law", "resample"])
def test_multi_site_records_keep_the_means_and_the_link(example, model, shocks):
    flows = example("delaware")[["port_jervis", "flat_brook"]].resample("MS").mean()["1980":"2019"]
    spec = Spec(model=model, arima=(1, 0, 0), harmonics=2)
    table = synthesise(fit(np.log(flows), spec), 40, shocks=shocks).statistics.set_index(
        "statistic"
    )
    for name in ("Mean", "Cross-correlation"):
        rows = table.loc[[name]]
        np.testing.assert_allclose(rows["median"], rows["observed"], rtol=0.05)


def test_statistics_match_direct_sums_and_a_gap_ends_a_run():
    values = np.array([3, 0, 0, np.nan, 0, 0, 0, 9, 4, 1, 7, 2.0])
    table = statistics(values[:, None], np.ones((1, 12, 1)).cumsum(axis=1) ** 2, ("a",))
    found, series = table.set_index("statistic")["observed"], pd.Series(values)
    assert found["Longest dry run"] == 3
    assert found["Skewness"] == pytest.approx(stats.skew(series.dropna()))
    assert found["Lag-1 autocorrelation"] == pytest.approx(series.autocorr())


def test_negative_rain_is_counted_whether_or_not_it_is_set_to_zero(example):
    fitted = fit(example("wichita"), Spec(model="constant"))
    kept, floored = (synthesise(fitted, 5, floor_at_zero=floor) for floor in (False, True))
    assert kept.negative == floored.negative == {"rain": (kept.values < 0).sum()}
    assert kept.negative["rain"] > 0 and floored.values.min() == 0
    assert "became 0" in floored.notes[0]


def test_an_explosive_model_stays_finite_and_its_remedy_is_stationary(fulda):
    spec = Spec(series=("flow",), transform="log", arima=(0, 1, 0))
    result = synthesise(fit(fulda, spec), 30)
    assert np.isfinite(result.values).all()
    assert np.isfinite(result.statistics[["median", "lower", "upper"]]).all(axis=None)
    assert {"explosive", "runaway"} <= codes(result)
    mended = synthesise(fit(fulda, replace(spec, **result.cautions.remedy)), 2)
    assert "explosive" not in codes(mended)


def test_an_indefinite_covariance_is_mended_counted_and_given_a_remedy():
    spec = Spec(model="dvech", series=("a", "b"), mean="zero", order=(1, 0))
    values = {"W[1,1]": 1, "W[1,2]": 0.5, "W[2,2]": 1, "A[1,1]": 0.1, "A[1,2]": 0.5, "A[2,2]": 0.1}
    calm = pd.DataFrame(np.random.default_rng(0).uniform(-1, 1, (100, 2)), columns=["a", "b"])
    result = synthesise(at_parameters(calm, spec, values), 20)
    assert np.isfinite(result.values).all() and "not_definite" in codes(result)
    assert result.cautions.remedy == {"definite": True}


def test_a_long_record_repeats_its_regressor_in_season(fulda):
    spec = Spec(model="constant", series=("tmax",), regressors=(Regressor("tmin", 1),))
    result = synthesise(fit(fulda, spec), 1, 110_000, fulda)
    assert result.index[-1].year == 2280
    last = pd.Series(result.values[0, -3650:, 0]).groupby(result.index.month[-3650:]).mean()
    assert last.corr(fulda["tmax"].groupby(fulda.index.month).mean()) > 0.97


def test_too_many_values_are_refused(example):
    with pytest.raises(ModelError, match="several runs"):
        synthesise(fit(example("soi"), Spec(model="constant")), 10**6)
