import pytest
from playwright.sync_api import expect

from models.series.derived import Recipe
from studies.workspace.chosen import Selection, select

PATHS = "Conditional variances, covariance and correlation"


def test_from_two_files_to_an_exported_figure(app, fulda, tmp_path):
    for name in ("rain", "flow"):
        fulda[name].to_csv(tmp_path / f"{name}.csv")
    app.upload(tmp_path / "rain.csv", tmp_path / "flow.csv")
    app.goto("Co-volatility")
    app.choose("Model", "Diagonal VECH")
    app.press("Fit")
    result = app.wait_for_result("co-volatility")
    expect(result.locator(".sentences")).to_contain_text("On average, rain and flow")

    figure = app.card(PATHS)
    expect(figure.locator(".scatterlayer .trace")).to_have_count(4)
    for label in ("Variance of log flow", "Covariance", "Correlation"):
        expect(figure.locator(".infolayer")).to_contain_text(label)
    name, svg = app.download(PATHS, "SVG")
    assert name.endswith(".svg") and b"<svg" in svg and b"Correlation" in svg
    name, png = app.download(PATHS, "PNG")
    assert name.endswith(".png") and png.startswith(b"\x89PNG") and b"pHYs" in png

    app.open_tab("Correlation")
    expect(app.card("Conditional correlation")).to_contain_text("95 % band")
    expect(app.card("Covariance matrix").locator(".scatterlayer .trace")).to_have_count(3)

    app.open_tab("Path in detail")
    app.open_tab("Stationarity, BDS and trend")
    expect(app.card("Stationarity: Correlation of rain and flow")).to_contain_text("KPSS")
    expect(app.card("BDS: Correlation of rain and flow").locator("tbody tr")).to_have_count(4)
    app.choose("Path", "Covariance of rain and flow")
    expect(app.card("By month: Covariance of rain and flow")).to_be_visible()
    expect(result).not_to_contain_text("NaN")


@pytest.mark.thorough
def test_the_river_model_is_suggested_and_garch_is_set_beside_it(app):
    app.open_example("fulda")
    select(app.workspace, Selection(("Fulda flow", "Fulda rain"), "1985"))
    app.goto("Co-volatility")
    roles = app.page.locator("#co-volatility-roles")
    for rain in ("Fulda flow", "Fulda rain"):
        app.press("Swap them")
        expect(roles).to_contain_text(f"The rain is “{rain}”")
    app.press("Fit")
    app.wait_for_result("co-volatility")
    app.reload()
    expect(roles).to_contain_text("The rain is “Fulda rain”")
    app.press("Set DCC, BEKK and VECH beside it")
    expect(app.page.get_by_role("heading", level=1)).to_have_text("Compare")
    result = app.wait_for_result("compare")
    expect(result).to_contain_text("“River model” ranks first of 5 by CRPS for Fulda flow")
    expect(result).not_to_contain_text("NaN")


def test_soi_against_spi(app, example):
    for name in ("soi", "wichita"):
        app.workspace.add_file(example(name).to_csv().encode(), f"{name}.csv")
    soi, rain = app.workspace.series
    spi = app.workspace.derive(Recipe("spi", [rain], {"scale": 3})).name
    select(app.workspace, Selection((soi, spi)))
    app.goto("Co-volatility")
    app.choose("Model", "VECH")
    expect(app.page.locator("#co-volatility-reason")).to_contain_text("21 parameters")
    app.choose("Model", "Diagonal BEKK")
    app.press("Fit")
    result = app.wait_for_result("co-volatility")
    expect(result.locator(".sentences")).to_contain_text(f"On average, {soi} and {spi}")
    rows = app.download(PATHS, "CSV")[1].decode().splitlines()
    assert rows[1].startswith("1980-") and rows[-1].startswith("2011-")

    app.open_tab("Parameters")
    expect(app.card("Parameters")).to_contain_text("A[2,2]")
    app.open_tab("ACF, QQ, BDS, stationarity")
    for name in (soi, spi):
        for figure in ("ACF", "QQ plot"):
            expect(app.card(f"{figure}: standardised residuals of {name}")).to_be_visible()
        for table in ("BDS", "Stationarity"):
            expect(app.card(table)).to_contain_text(name)
    app.open_tab("Checklist")
    expect(app.card(f"Checklist: {spi}")).to_contain_text("Ljung-Box")
