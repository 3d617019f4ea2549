import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

TABS = {
    "Seasons": ["Seasonal mean: Fulda rain", "Seasonal spread: Fulda rain"],
    "Distribution": [
        "Histogram: Fulda rain",
        "Normal probability plot: Fulda rain",
        "Box-Cox curve: Fulda rain",
    ],
    "Memory": ["Autocorrelation: Fulda rain", "Autocorrelation of squares: Fulda rain"],
    "Links": ["Cross-correlation", "Prewhitened cross-correlation", "Correlation by month"],
    "Tests": [f"{test}: Fulda rain" for test in ("Trend", "Stationarity", "BDS", "Other tests")],
}


def test_rain_and_flow(app):
    app.open_example("fulda")
    app.goto("Explore")
    body = app.page.locator("#explore-body")
    expect(body.locator(".sentences")).to_contain_text("Fulda flow has volatility to model")
    table = pd.read_csv(io.BytesIO(app.download("Summary statistics", "CSV")[1]), index_col=0)
    flow = app.workspace.frame(["Fulda flow"])["Fulda flow"]
    assert table.loc["Mean", "Fulda flow (m³/s)"] == pytest.approx(flow.mean())
    for tab, titles in TABS.items():
        app.open_tab(tab)
        for title in titles:
            expect(app.card(title)).to_be_visible()
        expect(body).not_to_contain_text("NaN")
    app.choose("Series shown", "Fulda flow")
    expect(app.card("BDS: Fulda flow")).to_be_visible()


@pytest.mark.thorough
def test_a_series_that_never_varies_says_so_in_every_tab(app):
    dates = pd.date_range("2000-01-01", periods=60, freq="MS", name="date")
    app.workspace.add_file(pd.DataFrame({"dry": np.zeros(60)}, dates).to_csv().encode(), "dry.csv")
    app.goto("Explore")
    expect(app.page.locator(".sentences")).to_contain_text("these are constant")
    for tab in ("Seasons", "Distribution", "Memory", "Tests"):
        app.open_tab(tab)
        expect(app.page.locator("#explore-body .section")).to_contain_text("constant")
        expect(app.page.locator(".failure")).to_have_count(0)
