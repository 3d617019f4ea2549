import HydroErr
import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import MCS
from scipy import stats
from statsmodels.api import OLS

from benchmarks.claims.records import Source
from models.comparison import (
    CRITERIA,
    compare,
    confidence_set,
    diebold_mariano,
    mean_criteria,
    one_step_band,
)
from models.errors import ModelError
from models.result import Fit, Parameter
from models.series.transforms import Transform
from models.spec import Spec

DAYS = pd.date_range("2000-01-01", periods=2000, unit="s")
FLOW = pd.DataFrame({"flow": np.random.default_rng(0).lognormal(1, 0.5, 2000)}, DAYS)
LOG, PLAIN = Transform("log", 0.0, 0.0), Transform()


def normal_fit(frame, mean, covariance, transform=PLAIN, skip=0, end=None):
    """A Fit made by hand, with constant normal moments on the transformed scale."""
    values, (steps, k) = frame.to_numpy(), frame.shape
    means = np.tile(np.asarray(mean, dtype=float), (steps, 1))
    means[:skip] = means[np.isnan(values)] = np.nan
    density = stats.multivariate_normal(mean, covariance).logpdf(transform.apply(values))
    return Fit(
        spec=Spec(series=tuple(frame.columns), end=end),
        index=frame.index,
        step="day",
        transforms=(transform,) * k,
        values=values,
        mean=means,
        covariance=np.tile(np.atleast_2d(covariance), (steps, 1, 1)),
        loglik_by_step=np.where(np.isfinite(means).all(axis=1), density, 0),
        params={"mu": Parameter(1, 1), "omega": Parameter(1, 1)},
        param_covariance=np.eye(2),
        persistence=(),
        converged=True,
    )


def test_mean_criteria_equal_hydroerr(fulda):
    o, p = fulda.flow.to_numpy()[1:], 0.9 * fulda.flow.to_numpy()[:-1]
    found = mean_criteria(o, p)
    names = {"rmse": "rmse", "mae": "mae", "r2": "r_squared", "nse": "nse", "agreement": "d"}
    for ours, theirs in {**names, "kge": "kge_2009"}.items():
        assert found[ours] == pytest.approx(getattr(HydroErr, theirs)(p, o))
    assert found["rae"] == pytest.approx(1 - HydroErr.lm_index(p, o))


def test_mean_criteria_by_hand():
    found = mean_criteria([0, 2, 4, 10, np.nan], [1, 1, 5, 7, 3])
    expected = [3, 3, (1 / 2 - 1 / 4 + 3 / 10) / 3, -2 / 16]
    assert [found[key] for key in ("ame", "pdiff", "mre", "crm")] == pytest.approx(expected)
    flat = mean_criteria([-2, -1, 0, 1, 2], np.zeros(5))
    assert flat["r2"] is flat["kge"] is flat["crm"] is None and flat["nse"] == 0


def test_a_log_fit_is_scored_as_the_lognormal_law_that_it_is():
    fit, law, flow = normal_fit(FLOW, [1], 0.25, LOG), stats.lognorm(0.5, scale=np.e), FLOW.flow
    row = compare({"log": fit}).table()["log"]
    assert list(row) == list(CRITERIA)
    assert row["loglik"] == pytest.approx(law.logpdf(flow).sum())
    assert row["qlike"] == pytest.approx(-2 * row["log_score"] - np.log(2 * np.pi))
    assert row["coverage_95"] == flow.between(*law.interval(0.95)).mean()
    # Baran and Lerch's closed form for the lognormal law.
    w, cdf = (np.log(flow) - 1) / 0.5, stats.norm.cdf
    exact = flow * (2 * cdf(w) - 1) - 2 * law.mean() * (cdf(w - 0.5) + cdf(0.5 / 2**0.5) - 1)
    assert row["crps"] == pytest.approx(exact.mean(), rel=1e-3)
    band = one_step_band(fit, level=0.8).iloc[0]
    assert [band.lower, band.estimate, band.upper] == pytest.approx(law.ppf([0.1, 0.5, 0.9]))


def test_information_criteria_equal_the_fits_own():
    fit = normal_fit(FLOW, [3], 2.0)
    row = compare({"plain": fit}).table()["plain"]
    for key in ("loglik", "aic", "aicc", "bic", "aic_per_observation"):
        assert row[key] == pytest.approx(getattr(fit, key))


def test_fits_are_compared_on_shared_steps_and_the_true_one_wins():
    gappy = FLOW.copy()
    gappy.iloc[500:510] = np.nan
    fits = {
        "plain": normal_fit(gappy[:1900], [3.1], 2.7),
        "log": normal_fit(FLOW, [1], 0.25, LOG, 3),
    }
    found = compare(fits)
    assert found.nobs == 1887 and len(found.index) == 1897 and not found.held_out
    for criterion in ("log_score", "crps", "aic", "qlike", "coverage_80"):
        assert found.ranking(criterion) == ["log", "plain"]
    losses = found.losses()
    assert "of “log” is lower" in diebold_mariano(losses["plain"], losses["log"]).verdict
    assert confidence_set(losses).included == ("log",)


def test_held_out_steps_carry_no_information_criteria():
    found = compare({"early": normal_fit(FLOW, [3], 2.0, end="2003")}, start="2004", end="2004")
    assert found.held_out and found.nobs == 366 and found.table()["early"]["aic"] is None


def test_several_series_compare_in_any_order():
    frame = FLOW.assign(rain=FLOW.flow.to_numpy()[::-1] * 2)
    one = normal_fit(frame, [3, 6], [[2, 0.5], [0.5, 9]])
    swapped = normal_fit(frame[["rain", "flow"]], [6, 3], [[9, 0.5], [0.5, 2]])
    table = compare({"one": one, "swapped": swapped}).table("rain")
    assert table["one"] == pytest.approx(table["swapped"])
    assert table["one"]["qlike"] == pytest.approx(-2 * one.loglik / 2000 - 2 * np.log(2 * np.pi))


def test_a_square_root_of_zero_has_no_log_score_but_has_a_crps():
    dry = FLOW.where(FLOW > 2, 0.0)
    root = normal_fit(dry, [1.3], 0.8, Transform("sqrt", 0.0, 0.5))
    found = compare({"root": root, "plain": normal_fit(dry, [2.6], 4.0)})
    assert found.ranking("log_score") == ["plain"] and len(found.ranking("crps")) == 2
    assert "no finite density" in found.cautions[-1] and "exactly 0" in found.cautions[-2]


@pytest.mark.parametrize("mean", [0.6, 1.1])
def test_quantiles_beyond_a_box_cox_ceiling_are_not_numbers(mean):
    fit = normal_fit(FLOW, [mean], 0.09, Transform("boxcox", 0.0, -1.0))
    found, band = compare({"inverse": fit}), one_step_band(fit)
    row = found.table()["inverse"]
    assert row["crps"] is None and "no CRPS" in found.cautions[-1] and band.upper.isna().all()
    assert row["coverage_95"] == (FLOW.flow >= band.lower).mean()
    assert (row["rmse"] is None) == (mean > 1)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (FLOW.rename(columns={"flow": "rain"}), "same series"),
        (FLOW * 1000, "different values"),
        (FLOW.shift(3000, freq="D"), "share 0 steps"),
    ],
)
def test_unlike_fits_are_refused(frame, words):
    with pytest.raises(ModelError, match=words):
        compare({"one": normal_fit(FLOW, [3], 2.0), "other": normal_fit(frame, [3], 2.0)})


def test_diebold_mariano_equals_a_t_test_and_a_hac_regression():
    one, other = np.random.default_rng(1).gamma(2, size=(2, 60))
    assert diebold_mariano(one, other, 0).p_value == pytest.approx(stats.ttest_rel(one, other)[1])
    hac = OLS(one - other, np.ones(60)).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    assert diebold_mariano(one, other, 4).statistic == pytest.approx(
        hac.tvalues[0] * (59 / 60) ** 0.5
    )
    assert diebold_mariano(one, one).p_value == 1


def test_a_gap_that_long_memory_could_make_is_reported_with_that_doubt():
    losses = Source("long memory", np.random.default_rng(0)).pair()
    small, large = (losses - losses.mean() + [0, gap] for gap in (0.8, 3))
    doubted = diebold_mariano(small["a"], small["b"])
    assert doubted.rejected and not doubted.firm and "long memory" in doubted.verdict
    assert confidence_set(small, 0.95).in_doubt == ("b",)
    assert diebold_mariano(large["a"], large["b"]).firm and not confidence_set(large).in_doubt


def test_the_confidence_set_is_near_that_of_arch_on_independent_losses():
    losses = np.random.default_rng(3).normal(size=(1000, 4))
    losses += [0, 0.05, 0.1, 0.16] - losses.mean(axis=0)
    theirs = MCS(losses, 0.1, block_size=1, method="R", seed=0)
    theirs.compute()
    ours = confidence_set(pd.DataFrame(losses)).p_values
    assert list(ours.values()) == pytest.approx([*theirs.pvalues["Pvalue"].sort_index()], abs=0.1)


def test_the_confidence_set_keeps_equals_and_twins():
    a, b, c = np.random.default_rng(2).normal(size=(3, 400))
    losses = pd.DataFrame({"bad": c + 1, "a": a, "twin": a, "b": b - b.mean() + a.mean() + 0.01})
    assert confidence_set(losses).included == ("a", "twin", "b")
    assert confidence_set(losses[["a", "twin"]]).p_values == {"a": 1, "twin": 1}
