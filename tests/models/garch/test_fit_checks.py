"""The news-impact curve, the checklist, and the test of season against clustering."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from models import Spec, fit
from models.comparison import likelihood_ratio
from models.comparison.season import season_or_clustering
from models.diagnostics.checklist import checklist
from models.garch.news_impact import news_impact
from studies.analyses.fit.sentences import fit_sentences

DAYS = pd.date_range("2000-01-01", periods=2500)


def simulated(alpha=0.0, gamma=0.0, beta=0.0, season=0.0):
    shocks, variance = np.random.default_rng(3).standard_normal(len(DAYS)), 1.0
    for t in range(len(DAYS)):
        shocks[t] *= variance**0.5
        variance = 0.2 + (alpha + gamma * (shocks[t] < 0)) * shocks[t] ** 2 + beta * variance
    cycle = np.exp(season / 2 * np.sin(2 * np.pi * DAYS.day_of_year / 365))
    return pd.DataFrame({"x": shocks * cycle}, DAYS)


@pytest.mark.parametrize("model", ["garch", "tgarch", "pgarch", "ccc", "dvech", "dbekk"])
def test_without_memory_every_step_lies_on_the_news_impact_curve(fulda, model):
    frame = np.log(fulda[["flow", "rain"]] + 1).diff().iloc[:600]
    series = ("flow",) if model.endswith("garch") else ("rain", "flow")
    fitted = fit(frame, Spec(model=model, series=series, order=(1, 0)))
    curve = news_impact(fitted, frame, len(series) - 1, points=200_001)
    expected = np.interp(fitted.residuals[:-1, -1], curve.index, curve)
    np.testing.assert_allclose(fitted.variance[1:, -1], expected, rtol=1e-3)


def test_the_news_impact_curve_holds_the_past_at_its_median():
    frame = simulated(alpha=0.2, beta=0.6)
    fitted = fit(frame, Spec())
    curve, found = news_impact(fitted, frame), fitted.estimates
    past = found["omega"] + found["beta1"] * np.median(fitted.variance)
    np.testing.assert_allclose(curve, past + found["alpha1"] * curve.index**2)


@pytest.mark.parametrize(
    ("truth", "needed"),
    [({"season": 1.0}, (True, False)), ({"alpha": 0.2, "beta": 0.6}, (False, True))],
)
def test_season_is_told_from_clustering(truth, needed):
    found = season_or_clustering(simulated(**truth), Spec(series=("x",)))
    assert (found.season.rejected, found.clustering.rejected) == needed


def test_heavy_tails_do_not_pass_for_a_season_in_the_variance():
    plain, seasonal = (Spec(model="constant", variance_harmonics=count) for count in (0, 2))
    tests = []
    for shocks in np.random.default_rng(0).laplace(size=(60, 1000)):
        frame = pd.DataFrame({"x": shocks}, DAYS[:1000])
        tests.append(likelihood_ratio(fit(frame, plain), fit(frame, seasonal)))
    assert sum(stats.chi2.sf(one.statistic, 4) < 0.05 for one in tests) > 15
    assert sum(one.rejected for one in tests) <= stats.binom.ppf(0.99, 60, 0.05)


def test_the_checklist_fails_a_variance_that_is_missed():
    frame = simulated(alpha=0.25, beta=0.6)
    right, wrong = (fit(frame, Spec(model=model)) for model in ("garch", "constant"))
    passed = [{one.claim: one.passed for one in checklist(fitted)} for fitted in (right, wrong)]
    assert passed[0]["No ARCH effect is left"] and not passed[1]["No ARCH effect is left"]
    inside = int((np.abs(right.standardised_residuals) < 1.959964).sum())
    sides = (stats.binomtest(inside, len(DAYS), 0.95, side).pvalue for side in ("less", "greater"))
    assert checklist(right)[-1].p_value == pytest.approx(min(2 * min(sides), 1))


@pytest.mark.parametrize("model", ["tgarch", "egarch", "pgarch"])
@pytest.mark.parametrize(("sign", "move"), [(1, "fall"), (-1, "rise")])
def test_the_reading_gives_an_asymmetry_its_true_direction(model, sign, move):
    fitted = fit(sign * simulated(alpha=0.05, gamma=0.3, beta=0.6), Spec(model=model))
    units = {"x": pd.Series({"units": "mm"})}
    assert f"An unexpected {move} leaves a higher" in " ".join(fit_sentences(fitted, units))


def test_the_reading_gives_no_half_life_to_a_variance_that_does_not_cluster():
    noise = np.random.default_rng(4).standard_normal(len(DAYS))
    frame = simulated(alpha=0.2, beta=0.6).assign(noise=noise)
    (reading,) = [
        one for one in fit_sentences(fit(frame, Spec(model="ccc")), {}) if "half-life" in one
    ]
    assert "variance of x has a half-life of about" in reading and "noise" not in reading


def test_a_variance_far_beyond_the_records_is_called_so(fulda):
    fitted = fit(fulda, Spec(series=("flow",), arima=(1, 0, 0), dist="t"))
    (said,) = (one.message for one in fitted.warnings if one.code == "nonstationary")
    assert f"{fitted.variance.max() / fulda['flow'].var(ddof=0):,.0f} times that of the" in said
    assert "river model" in said and "valid" not in said
