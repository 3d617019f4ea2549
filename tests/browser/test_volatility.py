import pytest
from playwright.sync_api import expect

from models import Regressor, Spec


def field(app, label):
    return app.page.get_by_label(label, exact=True).and_(app.page.locator("input")).first


def last_spec(app):
    return Spec.from_dict(app.workspace.analyses("fit")[0].request["spec"])


def test_the_suggested_garch_through_every_tab(app):
    app.open_example("fulda")
    app.goto("Volatility")
    app.choose("Series", "Fulda flow")
    reason, search = (
        app.page.locator("#volatility-reason"),
        app.page.get_by_text("Search for a mean"),
    )
    expect(reason).to_contain_text("as a river does")
    expect(search).to_be_hidden()
    app.choose("Model", "TGARCH (GJR)")
    expect(reason).to_contain_text("Fulda flow is skewed")
    expect(search).to_be_visible()
    app.press("Fit")
    result = app.wait_for_result("volatility")
    expect(result.locator(".sentences")).to_contain_text("surprises in log Fulda flow")
    assert len(app.download("Conditional variance", "CSV")[1].splitlines()) == 3654

    for tab, title in [
        ("Parameters", "Fitted equations"),
        ("Fitted values", "One-step estimates: Fulda flow"),
        ("ACF, QQ, BDS, stationarity", "Stationarity"),
        ("Checklist", "Checklist: Fulda flow"),
        ("Standardised residuals", "BDS: standardised residuals of Fulda flow"),
        ("Variance in detail", "By month: Variance of log Fulda flow"),
        ("Against level and shock", "News impact: Variance of log Fulda flow"),
    ]:
        app.open_tab(tab)
        expect(app.card(title)).to_be_visible()
        expect(result).not_to_contain_text("NaN")
        if tab == "Parameters":
            expect(result.locator("mjx-container").first).to_be_visible()
            expect(result.locator("[data-mjx-error]")).to_have_count(0)

    app.open_tab("By season")
    app.press("Run the test")
    expect(app.wait_for_result("season-test")).to_contain_text("still come in clusters")


@pytest.mark.thorough
def test_the_form_keeps_edits_and_names_bad_ones(app):
    app.open_example("fulda")
    app.goto("Volatility")
    app.choose("Series", "Fulda flow")
    app.page.get_by_text("Raw series", exact=True).click()
    app.settle()
    app.page.get_by_text("Advanced", exact=True).click()
    expect(field(app, "ARIMA p,d,q")).to_have_value("0,0,0")

    field(app, "ARIMA p,d,q").fill("2,0")
    app.page.keyboard.press("Enter")
    expect(app.page.locator("#volatility-problem")).to_contain_text("takes 3 whole numbers")
    field(app, "ARIMA p,d,q").fill("2,0,0")
    app.choose("Transform", "Log")
    app.choose("Model", "TGARCH (GJR)")
    app.choose("Mean regressor", "Fulda rain")
    # Fit is pressed straight from the field, before its edit has reached the server.
    field(app, "Lags").fill("1-2")
    app.press("Fit")
    app.wait_for_result("volatility")
    rain = (Regressor("Fulda rain", 1), Regressor("Fulda rain", 2))
    assert last_spec(app) == Spec(
        model="tgarch", series=("Fulda flow",), transform="log", arima=(2, 0, 0), regressors=rain
    )

    app.page.reload()
    app.wait_for_result("volatility")
    expect(field(app, "Lags")).to_have_value("1, 2")
    expect(field(app, "Model")).to_have_value("TGARCH (GJR)")


@pytest.mark.thorough
def test_the_form_takes_up_a_fit_that_is_opened_from_elsewhere(app):
    app.open_example("fulda")
    spec = Spec(model="egarch", series=("Fulda flow",), start="1985", transform="log")
    analysis = app.workspace.save_analysis("fit", {"spec": spec.to_dict()})
    app.workspace.remember("volatility-slot", analysis.id)
    app.workspace.remember("volatility-arrival", True)
    app.goto("Volatility")
    app.wait_for_result("volatility")
    for label, value in {"Series": "Fulda flow", "From": "1985", "Model": "EGARCH"}.items():
        expect(field(app, label)).to_have_value(value)
    app.press("Fit")
    assert [one.id for one in app.workspace.analyses("fit")] == [analysis.id]


@pytest.mark.thorough
def test_differenced_regressors_and_their_bootstrap_intervals(app):
    app.open_example("fulda")
    settings = {"start": "1988", "transform": "log", "arima": (0, 1, 0)}
    spec = Spec(
        model="constant", series="Fulda flow", regressors=(Regressor("Fulda rain", 1),), **settings
    )
    analysis = app.workspace.save_analysis("fit", {"spec": spec.to_dict()})
    app.workspace.remember("volatility-slot", analysis.id)
    app.workspace.remember("volatility-arrival", True)
    app.goto("Volatility")
    expect(app.wait_for_result("volatility")).to_contain_text("its regressors are not")
    app.unfold()
    app.page.get_by_text("Advanced", exact=True).click()
    field(app, "Difference the regressors").check()
    app.press("Fit")
    result = app.wait_for_result("volatility")
    app.open_tab("Parameters")
    expect(result).to_contain_text("on differenced Fulda rain[t-1]")
    app.press("Run the bootstrap")
    expect(app.wait_for_result("bootstrap")).to_contain_text("Fulda rain[t-1]")
