from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from models import ModelError, Regressor, Spec, fit
from models.fitting import at_parameters
from models.garch.simulation.given import simulate_at
from models.synthesis.synthetic import check_size, synthesise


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
    table = synthesise(fit(np.log(flows), spec), 40, shocks=shocks).check.statistics.set_index(
        "statistic"
    )
    for name in ("Mean", "Cross-correlation"):
        rows = table.loc[[name]]
        np.testing.assert_allclose(rows["median"], rows["observed"], rtol=0.05)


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
    assert np.isfinite(result.check.statistics[["median", "lower", "upper"]]).all(axis=None)
    assert {"explosive", "runaway"} <= codes(result) and not result.passed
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


def test_a_refusal_offers_the_largest_request_that_would_do():
    with pytest.raises(
        ModelError, match="13 records of this length, or 50 records of 100,000 steps"
    ):
        check_size(50, 365_250, 2)
    check_size(13, 365_250, 2), check_size(50, 100_000, 2)
    with pytest.raises(ModelError, match="50 records of 273 years"):
        check_size(50, 365_250, 2, 365.25)


@pytest.fixture(scope="module")
def river(fulda):
    return fit(fulda, Spec(model="river", series=("rain", "flow")))


@pytest.fixture(scope="module")
def mapped(river):
    return synthesise(river, 30, mapped=True)


def test_mapped_rain_and_flow_keep_the_climate_and_pass_the_records_extremes(mapped, fulda):
    seen = fulda[["rain", "flow"]].to_numpy()
    assert mapped.passed and not mapped.mixed
    np.testing.assert_allclose(np.median(mapped.values.mean(axis=1), 0), seen.mean(0), rtol=0.05)
    np.testing.assert_allclose(np.median(mapped.values.std(axis=1), 0), seen.std(0), rtol=0.15)
    np.testing.assert_allclose((mapped.values == 0).mean((0, 1)), (seen == 0).mean(0), atol=0.03)
    largest = mapped.values.max(axis=(0, 1)) / seen.max(axis=0)
    assert (largest > 1).all() and (largest < 10).all()
    assert mapped.values[..., 1].mean(axis=1).std() > 0.03 * seen[:, 1].mean()


def test_the_mapping_does_not_undo_a_change_in_rain(river, mapped):
    drier = synthesise(river, 2, mapped=True, rain_percent=-30)
    assert (drier.values[..., 1].mean(axis=1) < 0.85 * mapped.values[..., 1].mean()).all()
    change = drier.rain_change.effects.set_index(["statistic", "series"])["change"]
    assert change["Mean", "rain"] == pytest.approx(-30) and change["Mean", "flow"] < -20
    assert drier.passed and "beyond what the record has seen" in str(drier.rain_change.warnings[0])


def test_only_a_model_that_draws_rain_can_change_it(example):
    with pytest.raises(ModelError, match="draws no rain"):
        synthesise(fit(example("soi"), Spec(model="constant")), 1, rain_percent=10)


def test_gauges_regain_a_link_and_wet_and_dry_years_that_their_model_lacks(example):
    flows = example("delaware")[["port_jervis", "flat_brook"]].resample("MS").mean()["1980":"2019"]
    fitted = fit(flows, Spec(model="carma", transform="log", harmonics=2))
    # The model is of these flows, and is asked to resemble a pair that is far less alike.
    other = flows.assign(
        flat_brook=np.sqrt(flows["flat_brook"] * np.roll(flows["flat_brook"], 120))
    )
    made = synthesise(replace(fitted, values=other.to_numpy()), 40, mapped=True)
    table = made.check.statistics.set_index("statistic")
    assert made.mixed and abs(table.loc["Cross-correlation", "error"]) < 4
    assert made.swung == made.series
    assert (table.loc["Spread of yearly means", "error"].abs() < 12).all()
