import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from models import Spec
from models.series.derived import Recipe
from tests.serving.programs import until


def fill(app, label, value):
    app.unfold()
    app.page.get_by_label(label, exact=True).fill(str(value))


def save_fit(app, spec):
    analysis = app.workspace.save_analysis("fit", {"spec": spec.to_dict()})
    analysis.result()
    return analysis


def download_records(app):
    with app.page.expect_download() as download:
        app.press("Download the records (CSV)")
    return pd.read_csv(download.value.path(), index_col=0)


def test_a_flow_forecast_with_a_threshold_and_its_backtest(app):
    app.open_example("fulda")
    save_fit(app, Spec(series=("Fulda flow",), transform="log", arima=(2, 0, 0), start="1985"))
    app.goto("Forecast")
    fill(app, "Days ahead", 7)
    fill(app, "Threshold for Fulda flow", 40)
    app.press("Run the forecast")
    result = app.wait_for_result("forecast")
    expect(result).to_contain_text("For 1989-01-01, the median forecast of Fulda flow")
    expect(result).to_contain_text("The chance of Fulda flow above 40")
    expect(result).to_contain_text("not below 1")
    table = pd.read_csv(io.BytesIO(app.download("Fan chart", "CSV")[1]), index_col=0)
    assert list(table.index) == [f"1989-01-0{day}" for day in range(1, 8)]
    assert 25 < table["Fulda flow, median"].iloc[0] < 35

    app.open_tab("Backtest")
    fill(app, "Days ahead", 3)
    fill(app, "Held out from", "1988-09")
    app.press("Run the backtest")
    scores = app.wait_for_result("forecast-backtest")
    expect(scores).to_contain_text("Over 122 forecasts")
    expect(scores).to_contain_text("constant variance")
    app.open_tab("Calibration")
    expect(app.card("PIT histogram, 3 days ahead")).to_be_visible()
    app.open_tab("Highs and lows")
    expect(scores).to_contain_text("at least once in 3 days")


@pytest.mark.thorough
def test_a_doubted_forecast_leads_to_the_river_model_which_takes_the_coming_rain(app, tmp_path):
    app.open_example("fulda")
    pair = ("Fulda rain", "Fulda flow")
    own = {"transform": ("none", "log"), "arima": (2, 0, 0), "dist": "t", "start": "1983"}
    save_fit(app, Spec(model="ccc", series=pair, **own))
    app.goto("Forecast")
    fill(app, "Threshold for Fulda flow", 40)
    app.press("Run the forecast")
    result = app.wait_for_result("forecast")
    expect(result.locator(".sentences p").first).to_contain_text("Do not rely on this forecast")

    app.press("Run again with the River model")
    expect(app.wait_for_result("forecast")).to_contain_text("similar days in your record")
    expect(result).not_to_contain_text("Do not rely")
    expect(result).to_contain_text("above 40")
    app.unfold()
    (tmp_path / "coming.csv").write_text("date,rain\n1989-01-01,20\n1989-01-02,30\n1989-01-03,0\n")
    app.page.locator("input[type=file]").set_input_files(tmp_path / "coming.csv")
    expect(app.page.get_by_label(re.compile("^Coming"))).to_have_value("20, 30, 0")
    app.choose("Chance that Fulda flow is", "above the high of … years")
    fill(app, "Threshold for Fulda flow", 2)
    app.press("Run the forecast")
    expect(app.wait_for_result("forecast")).to_contain_text("With the rain given")
    expect(result).to_contain_text("(the 2-year high)")


@pytest.mark.thorough
def test_35_synthetic_years_of_annual_rain_from_arma_arch_and_a_cancelled_verification(app):
    app.open_example("drought")
    app.workspace.derive(
        Recipe("aggregate", "Wichita rain", {"to": "year", "statistic": "sum"}), "rain"
    )
    fit = save_fit(app, Spec(series=("rain",), arima=(1, 0, 1), order=(1, 0)))
    app.goto("Forecast")
    app.choose("Model", fit.title)
    app.open_tab("Synthetic records")
    fill(app, "Length in years", 35)
    app.press("Make the records")
    expect(app.wait_for_result("forecast-synthetic")).to_contain_text("100 records of 35 years")
    records = download_records(app)
    assert records.shape == (35, 100) and list(records.index) == list(range(1980, 2015))
    assert np.isfinite(records).all(axis=None)
    assert abs(records.median(axis=None) / np.nanmean(fit.result().values) - 1) < 0.1

    app.open_tab("Verification")
    fill(app, "Rounds", 50_000)
    app.press("Simulate and refit")
    running = app.workspace.analyses("verification")[0]
    expect(app.page.get_by_text("of 50,000 rounds")).to_be_visible(timeout=120_000)
    until(lambda: running.partial() is not None)
    app.press("Cancel")
    expect(app.wait_for_result("forecast-verification", "cancelled")).to_contain_text("refitted to")
    expect(app.card("Refitted parameters")).to_be_visible()


@pytest.mark.thorough
def test_a_multi_site_carma_record_and_the_chance_that_both_rivers_are_low(app):
    app.open_example("delaware-annual")
    app.goto("Forecast")
    app.choose("Kind of model", "CARMA")
    for gauge, low in (("Port Jervis", 120), ("Trenton", 280)):
        fill(app, f"Threshold for {gauge} annual", low)
        app.choose(f"Chance that {gauge} annual is", "at or below")
    app.press("Run the forecast")
    expect(app.wait_for_result("forecast")).to_contain_text("at or below 280 together")

    app.open_tab("Synthetic records")
    fill(app, "Number of records", 0)
    app.press("Make the records")
    expect(app.wait_for_result("forecast-synthetic", "failed")).to_contain_text("whole number")
    fill(app, "Number of records", 1)
    fill(app, "Length in years", 9_000_000)
    app.press("Make the records")
    expect(app.wait_for_result("forecast-synthetic", "failed")).to_contain_text("5,000,000 years")
    fill(app, "Length in years", 500)
    app.page.get_by_label("Map the values on to the observed climate").uncheck()
    app.press("Make the records")
    expect(app.wait_for_result("forecast-synthetic")).to_contain_text("with no mapping")
    # Without the mapping, the request is the one that earlier versions stored.
    stored = {"analyses", "records", "years", "shocks", "seed", "floor_at_zero"}
    assert set(app.workspace.analyses("synthetic")[0].request) == stored
    app.open_tab("Check")
    expect(app.card("Against the observed record")).to_contain_text("Cross-correlation")
    record = download_records(app)
    assert list(record) == ["Port Jervis annual 1", "Trenton annual 1"] and len(record) == 500
    assert record.corr().iloc[0, 1] > 0.9


@pytest.mark.thorough
def test_a_slow_browser_still_gets_the_forms_of_hidden_tabs(app):
    app.open_example("fulda")
    save_fit(app, Spec(series=("Fulda flow",), transform="log", arima=(2, 0, 0), start="1985"))
    app.page.context.new_cdp_session(app.page).send("Emulation.setCPUThrottlingRate", {"rate": 3})
    app.goto("Forecast")
    app.open_tab("Backtest")
    expect(app.page.get_by_label("Held out from", exact=True)).to_be_visible()
