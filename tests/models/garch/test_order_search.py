from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from statsmodels.api import OLS, add_constant
from statsmodels.tsa.ar_model import AutoReg, ar_select_order
from statsmodels.tsa.arima.model import ARIMA

from models import ModelError, Regressor, Spec
from models.garch.order_search import Trial, common_steps, order_grid, ranked, stepwise, try_model

PLAIN = Spec(model="constant", series=("y",))


def arma(ar, ma, count, seed=0):
    shocks = np.random.default_rng(seed).standard_normal(count + 200)
    return pd.DataFrame({"y": 5 + signal.lfilter(ma, ar, shocks)[200:]})


def search(frame, most, spec=PLAIN, **more):
    grid = order_grid(spec, most, **more)
    steps = common_steps(frame, grid[-1])
    return [try_model(frame, one, steps) for one in grid], steps


def test_autoregressions_match_statsmodels_on_its_held_back_sample():
    frame = arma([1, -0.5, 0.3], [1], 300)
    trials, steps = search(frame, (6, 0, 0, 0))
    assert steps.sum() == 294
    for p, trial in enumerate(trials):
        theirs = AutoReg(frame["y"], p, hold_back=6).fit()
        assert (trial.loglik, trial.aic, trial.aicc, trial.bic) == pytest.approx(
            (theirs.llf, theirs.aic, theirs.aicc, theirs.bic), abs=1e-5
        )
    for criterion in ("aic", "bic"):
        lags = ar_select_order(frame["y"], 6, ic=criterion).ar_lags
        assert ranked(trials, criterion)[0].spec.arima == (len(lags), 0, 0)


def test_arma_orders_are_recovered_and_agree_with_the_exact_likelihood():
    frame = arma([1, -0.7], [1, 0.5], 1500)
    trials, _ = search(frame, (2, 2, 0, 0))
    best = ranked(trials, "bic")[0]
    assert best.spec.arima == (1, 0, 1)
    assert best.whiteness > 0.05 > trials[0].whiteness
    exact = ARIMA(frame["y"], order=(1, 0, 1)).fit()
    assert best.loglik == pytest.approx(exact.llf_obs[2:].sum(), abs=1.5)


def test_seasonal_orders_are_recovered():
    frame = arma(np.convolve([1, -0.5], np.r_[1, np.zeros(11), -0.6]), [1], 800)
    trials, steps = search(frame, (1, 1, 1, 1), period=12)
    best = ranked(trials, "bic")[0].spec
    assert (best.arima, best.seasonal, steps.sum()) == ((1, 0, 0), (1, 0, 0, 12), 787)


def test_differenced_models_are_scored_on_the_same_steps():
    frame = arma([1, -1], [1], 600)
    trials, steps = search(frame, (1, 0, 0, 0), differences=(0, 1))
    walk = ranked(trials, "bic")[0]
    changes = frame["y"].diff()[steps]
    assert walk.spec.arima == (0, 1, 0)
    assert walk.loglik == pytest.approx(-598 / 2 * (np.log(2 * np.pi * changes.var(ddof=0)) + 1))


def test_gaps_and_units_do_not_favour_long_lags():
    frame = arma([1, -0.6], [1], 900)
    frame.loc[::17, "y"] = np.nan
    for unit in (1e-3, 1e3):
        trials, steps = search(frame * unit, (4, 0, 0, 0))
        assert ranked(trials, "bic")[0].spec.arima == (1, 0, 0)
        assert steps.sum() == frame["y"].rolling(5).count().eq(5).sum()
        assert (np.diff([trial.loglik for trial in trials]) > -1e-6).all()


def test_a_model_too_large_for_the_record_fails_alone():
    trials, _ = search(arma([1], [1], 24), (3, 3, 0, 0))
    order = ranked(trials, "aicc")
    assert order[0].converged
    assert "too short" in order[-1].failure


def test_a_trial_that_did_not_converge_is_never_first():
    trials = [Trial(PLAIN, aic=1.0), Trial(PLAIN, aic=9.0, converged=True)]
    assert ranked(trials, "aic")[0].aic == 9


def test_searches_that_cannot_run_say_why():
    with pytest.raises(ModelError, match="Lower the highest orders"):
        order_grid(PLAIN, (40, 40, 0, 0))
    with pytest.raises(ModelError, match="differenced at lag 12"):
        order_grid(replace(PLAIN, seasonal=(0, 1, 0, 12)), (1, 1, 1, 1), period=7)
    with pytest.raises(ModelError, match="Only 10 steps"):
        search(arma([1], [1], 30), (20, 0, 0, 0))
    with pytest.raises(ModelError, match="from 1 to"):
        next(stepwise(arma([1], [1], 30), PLAIN, []))


@pytest.fixture
def catchment():
    rng = np.random.default_rng(1)
    rain, noise, shocks = rng.gamma(0.5, 4, 700), *rng.standard_normal((2, 700))
    flow = signal.lfilter([0, 0.5, 0, 0.2], [1, -0.6], rain) + signal.lfilter(
        [1], [1, -0.6], shocks
    )
    return pd.DataFrame({"y": flow, "rain": rain, "noise": noise, "copy": rain})


def test_stepwise_finds_the_true_lags_with_least_squares_figures(catchment):
    candidates = [Regressor(name, lag) for name in ("rain", "noise", "copy") for lag in range(5)]
    *_, found = stepwise(catchment, replace(PLAIN, arima=(1, 0, 0)), candidates, 0.01)
    assert [move.regressor.lag for move in found.moves] == [1, 3]
    assert {one.name for one in found.chosen} <= {"rain", "copy"}
    assert (found.nobs, found.finished) == (696, True)
    assert list(found.left_out.values()).count(None) == 2

    lagged = [catchment["rain"].shift(one.lag) for one in found.chosen]
    design = add_constant(np.column_stack([catchment["y"].shift(), *lagged])[4:])
    theirs = OLS(catchment["y"].to_numpy()[4:], design).fit(cov_type="HC0")
    assert found.models[-1].loglik == pytest.approx(theirs.llf)
    assert [one.estimate for one in found.chosen.values()] == pytest.approx(theirs.params[2:], 1e-4)
    assert [one.se for one in found.chosen.values()] == pytest.approx(theirs.bse[2:], 1e-2)


def test_stepwise_drops_a_stand_in_once_the_causes_are_in():
    a, b, blur, shocks = np.random.default_rng(2).standard_normal((4, 500))
    frame = pd.DataFrame({"y": a + b + 0.3 * shocks, "a": a, "b": b, "both": a + b + 0.5 * blur})
    *_, found = stepwise(frame, PLAIN, [Regressor(name) for name in ("a", "b", "both")])
    first, *_, last = found.moves
    assert (first.regressor.name, last.regressor.name, last.added) == ("both", "both", False)
    assert [one.name for one in found.chosen] == ["a", "b"]


def test_stepwise_keeps_the_models_own_regressors_and_adds_no_noise(catchment):
    own = (Regressor("rain", 1), Regressor("rain", 3))
    spec = replace(PLAIN, arima=(1, 0, 0), regressors=own)
    (found,) = stepwise(catchment, spec, [Regressor("noise", lag) for lag in range(3)], 0.01)
    assert not found.chosen
    assert found.models[-1].spec == spec
