from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from models import Spec, diagnostics, fit
from models.comparison import compare, hold_out, likelihood_ratio
from models.diagnostics import views
from models.errors import ModelError

GARCH = Spec(series=("flow",), transform="log", arima=(2, 0, 0))


@pytest.fixture(scope="module")
def garch(fulda):
    return fit(fulda, GARCH)


def test_likelihood_ratio_of_nested_fits(fulda, garch):
    constant = fit(fulda, replace(GARCH, model="constant"))
    found = likelihood_ratio(constant, garch)
    assert found.statistic == pytest.approx(2 * (garch.loglik - constant.loglik))
    assert found.rejected and "edge" in found.note
    seasonal = fit(fulda, replace(GARCH, harmonics=1))
    found = likelihood_ratio(seasonal, garch)
    assert found.p_value == pytest.approx(stats.chi2.sf(2 * (seasonal.loglik - garch.loglik), 2))
    assert not found.note
    assert "share" in likelihood_ratio(garch, fit(fulda, replace(GARCH, arima=(3, 0, 0)))).note
    with pytest.raises(ModelError, match="special case"):
        likelihood_ratio(garch, fit(fulda, replace(GARCH, model="constant", harmonics=2)))


def test_held_out_steps_never_inform_the_fit(fulda):
    held = hold_out(fulda, GARCH, "1987")
    assert held.estimates == pytest.approx(fit(fulda[:"1986"], GARCH).estimates)
    found = compare(
        {"normal": held, "t": hold_out(fulda, replace(GARCH, dist="t"), "1987")}, "1987"
    )
    assert found.held_out and found.nobs == 731 and found.ranking("log_score") == ["t", "normal"]
    with pytest.raises(ModelError, match="nothing to fit"):
        hold_out(fulda, GARCH, "1950")


def test_diagnostics_and_views_read_a_fit(fulda, garch):
    assert diagnostics.arma_terms(garch) == 2
    assert diagnostics.residual_qq(garch).observed[-1] == np.nanmax(garch.standardised_residuals)
    day, point = next(views.against_shock(garch).points[100:].iterrows())
    row = garch.index.get_loc(day)
    assert (point.x, point.y) == (garch.residuals[row - 1, 0], garch.variance[row, 0])

    pair = fit(fulda, Spec(model="ccc", series=("tmax", "tmin"), harmonics=1, arima=(1, 0, 0)))
    assert np.nanmean(np.prod(diagnostics.jointly_standardised(pair), axis=1)) == pytest.approx(
        0, abs=0.02
    )
    assert diagnostics.portmanteau(pair, 10).detail == "10 lags, 38 degrees of freedom"
    with pytest.raises(ModelError, match="constant"):
        diagnostics.bds(views.path_of(pair, "correlation"))
