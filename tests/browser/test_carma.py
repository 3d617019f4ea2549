import io

import pandas as pd
import pytest
from playwright.sync_api import expect


def fit_carma(app):
    app.goto("Co-volatility")
    app.choose("Model", "CARMA")
    app.press("Fit")
    return app.wait_for_result("co-volatility")


@pytest.mark.thorough
def test_annual_flows_are_identified_and_fitted_together(app):
    app.open_example("delaware-annual")
    result = fit_carma(app)
    expect(result).to_contain_text("in the same year correlate at 0.9")
    app.open_tab("Identification")
    expect(result).to_contain_text("CARMA suits these series")
    title = "Residual cross-correlation: Port Jervis annual and Trenton annual"
    assert b"Lag (years)" in app.download(title, "SVG")[1]
    app.open_tab("Separate and joint")
    table = pd.read_csv(io.BytesIO(app.download("Separate and joint estimates", "CSV")[1]))
    assert table.set_index("Parameter")["Efficiency"]["Trenton annual.ar1"] < 1
    app.open_tab("CARMA checks")
    expect(result).to_contain_text("Jarque-Bera")
    expect(app.page.get_by_role("button", name="with these means")).to_have_count(0)


@pytest.mark.thorough
def test_one_click_carries_the_means_into_dcc(app):
    app.open_example("fulda")
    app.goto("Co-volatility")
    app.page.get_by_label("From", exact=True).fill("1986")
    app.page.keyboard.press("Enter")
    app.settle()
    expect(fit_carma(app)).to_contain_text("show an ARCH effect")
    app.open_tab("CARMA checks")
    app.press("Fit DCC with these means")
    expect(app.wait_for_result("co-volatility").get_by_role("heading", level=2)).to_contain_text(
        "DCC"
    )
    expect(app.page.locator("#co-volatility-model")).to_have_value("DCC")
    dcc, carma = (one.request["spec"] for one in app.workspace.analyses("fit"))
    assert carma["model"] == "carma" and dcc == carma | {"model": "dcc"}
