"""The single-series models of the hydrological literature, from the form to the Compare page."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from models import Regressor, Spec
from models.model_names import model_name
from models.series.derived import Recipe

pytestmark = pytest.mark.thorough


def type_in(app, label, text):
    app.unfold()
    field = app.page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")
    app.settle()


def begin(app, example, series):
    app.open_example(example)
    app.goto("Volatility")
    app.choose("Series", series)
    app.page.get_by_text("Raw series", exact=True).click()
    app.settle()
    app.page.get_by_text("Advanced", exact=True).click()


def fit(app, name):
    app.press("Fit")
    analysis = app.workspace.analyses("fit")[0]
    assert model_name(Spec.from_dict(analysis.request["spec"])) == name
    result = app.wait_for_result("volatility")
    expect(result.locator("h2")).to_have_text(analysis.title)
    expect(result).not_to_contain_text("NaN")
    return analysis.result()


def against_constant_variance(app, name):
    app.choose("Model", "Constant variance")
    fit(app, name)
    return compared(app)


def compared(app):
    app.goto("Compare")
    app.press("Compare the ticked fits")
    app.wait_for_result("compare")
    return pd.read_csv(io.BytesIO(app.download("Ranking", "CSV")[1]), index_col=0)


def test_arima_13_1_4_with_three_asymmetric_variances_on_log_flow(app):
    begin(app, "fulda", "Fulda flow")
    app.choose("Transform", "Log")
    type_in(app, "ARIMA p,d,q", "13,1,4")
    type_in(app, "Order P,Q", "3,1")
    names = set()
    for model in ("PGARCH", "TGARCH (GJR)", "EGARCH"):
        app.choose("Model", model)
        if model == "PGARCH":
            # Left free, the power falls below 1 here, where the likelihood has no smooth top.
            type_in(app, "Power δ", "1")
        name = f"ARIMA(13,1,4)-{model[:6]}(3,1)"
        found = fit(app, name)
        assert {"ar13", "ma4", "alpha3", "gamma3"} <= set(found.params)
        assert found.converged
        names.add(name)
    assert set(compared(app).index) == names


def test_sarima_garch_on_box_cox_monthly_rain(app):
    begin(app, "drought", "Wichita rain")
    app.choose("Transform", "Box-Cox")
    type_in(app, "ARIMA p,d,q", "1,0,0")
    type_in(app, "Seasonal P,D,Q,s", "0,1,1,12")
    mean = "SARIMA(1,0,0)(0,1,1)[12]"
    found = fit(app, f"{mean}-GARCH(1,1)")
    assert found.converged and 0 < found.transforms[0].power < 1
    assert set(against_constant_variance(app, mean).index) == {mean, f"{mean}-GARCH(1,1)"}


def test_armax_garch_of_flow_on_lagged_rain(app):
    begin(app, "fulda", "Fulda flow")
    app.choose("Transform", "Log")
    type_in(app, "ARIMA p,d,q", "2,0,1")
    app.choose("Mean regressor", "Fulda rain")
    type_in(app, "Lags", "1-2")
    found = fit(app, "ARMAX(2,1)-GARCH(1,1)")
    assert found.converged and found.params["Fulda rain[t-1]"].estimate > 0
    assert against_constant_variance(app, "ARMAX(2,1)").index[0] == "ARMAX(2,1)-GARCH(1,1)"


def test_arma_arch_on_annual_totals(app):
    app.open_example("drought")
    totals = app.workspace.derive(
        Recipe("aggregate", ("Wichita rain",), {"to": "year", "statistic": "sum"})
    )
    begin(app, "drought", totals.name)
    type_in(app, "ARIMA p,d,q", "1,0,1")
    type_in(app, "Order P,Q", "1,0")
    found = fit(app, "ARMA(1,1)-ARCH(1)")
    assert found.step == "year" and "beta1" not in found.params
    ranking = against_constant_variance(app, "ARMA(1,1)")
    assert set(ranking.index) == {"ARMA(1,1)", "ARMA(1,1)-ARCH(1)"}


def test_searches_put_their_mean_in_the_form(app):
    begin(app, "fulda", "Fulda flow")
    app.choose("Transform", "Log")
    app.page.get_by_text("Search for a mean", exact=True).click()
    type_in(app, "Highest p", "2")
    type_in(app, "Highest q", "0")
    app.press("Search the orders")
    result = app.wait_for_result("volatility-search")
    expect(result).to_contain_text("ARMA(2,0) has the lowest BIC of 3 models")
    result.get_by_role("gridcell", name="ARMA(2,0)").click()
    expect(app.page.get_by_label("ARIMA p,d,q", exact=True)).to_have_value("2,0,0")

    app.choose("Candidate series", "Fulda rain")
    type_in(app, "Last lag", "2")
    app.press("Search the regressors")
    expect(app.wait_for_result("volatility-search")).to_contain_text("keeps Fulda rain[t-1]")
    result.locator(".ag-row[row-index='2'] .ag-cell").first.click()
    expect(app.page.get_by_label("Lags", exact=True)).to_have_value("1, 2")
    rain = (Regressor("Fulda rain", 1), Regressor("Fulda rain", 2))
    wanted = Spec(series=("Fulda flow",), transform="log", arima=(2, 0, 0), regressors=rain)
    fit(app, "ARMAX(2,0)-GARCH(1,1)")
    assert Spec.from_dict(app.workspace.analyses("fit")[0].request["spec"]) == wanted
