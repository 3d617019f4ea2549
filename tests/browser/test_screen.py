import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from studies.workspace.chosen import Selection, select


def test_a_screen_of_the_delaware_gauges(app):
    app.open_example("delaware")
    select(app.workspace, Selection(("Port Jervis",), "2015", "2019"))
    app.goto("Screen")
    expect(app.page.locator("#screen-why")).to_contain_text("3 pairs by DCC")
    app.press("Screen")
    result = app.wait_for_result("screen")
    expect(result).to_contain_text("the strongest link is Port Jervis with Montague")
    expect(result.locator(".heatmap-label")).to_have_count(3)
    table = pd.read_csv(io.BytesIO(app.download("Pairs", "CSV")[1]))
    assert list(table["Mean correlation"].between(0.3, 1)) == [True] * 3

    # Sorted from the weakest, the top row must still open its own pair.
    result.get_by_role("columnheader", name="Mean correlation").click()
    weakest = table["Against"].iloc[-1]
    top = result.locator('.ag-row[row-index="0"]').get_by_role("gridcell", name=weakest)
    top.click()
    expect(app.page.get_by_role("heading", level=1)).to_have_text("Co-volatility")
    opened = app.wait_for_result("co-volatility")
    expect(opened.get_by_role("heading", level=2).first).to_contain_text(weakest)


@pytest.mark.thorough
def test_all_pairs_and_a_cell_of_the_heat_map(app):
    app.open_example("delaware-annual")
    app.goto("Screen")
    app.page.get_by_label("From", exact=True).fill("soon")
    app.page.keyboard.press("Enter")
    expect(app.page.locator("#screen-why")).to_contain_text("“soon” is not a date")
    app.page.get_by_label("From", exact=True).fill("")
    app.page.keyboard.press("Enter")
    app.page.get_by_label("Clear Targets").click()
    expect(app.page.locator("#screen-why")).to_contain_text("3 pairs")
    app.choose("Against", "Port Jervis annual")
    expect(app.page.locator("#screen-why")).to_contain_text("6 pairs")
    app.press("Screen")
    cells = app.wait_for_result("screen").locator(
        ".heatmap-label", has_text=re.compile(r"\d\.\d\d")
    )
    expect(cells).to_have_count(6)
    cells.first.click(force=True)
    expect(app.page.get_by_role("heading", level=1)).to_have_text("Co-volatility")
    expect(app.wait_for_result("co-volatility")).to_contain_text("Flat Brook annual")


@pytest.mark.thorough
def test_a_clicked_day_gives_its_impulse_response(app):
    app.open_example("fulda")
    spec = {"model": "bekk", "series": ["Fulda rain", "Fulda flow"], "start": "1984"}
    spec |= {"transform": ["sqrt", "log"], "arima": [2, 0, 0]}
    app.workspace.remember(
        "co-volatility-slot", app.workspace.save_analysis("fit", {"spec": spec}).id
    )
    app.goto("Co-volatility")
    result = app.wait_for_result("co-volatility")
    app.open_tab("Link tests")
    expect(app.card("Spillover")).to_contain_text("A[1,2], B[1,2]")
    app.open_tab("Impulse response")
    response = result.get_by_role("heading", name="Response to the shock of")
    expect(response).to_have_count(1)
    app.card("Shocks in the record").locator(".scatterlayer .point").last.click(force=True)
    date = app.page.get_by_label("Date of the shock")
    expect(date).not_to_have_value("")
    expect(response).to_have_text(f"Response to the shock of {date.input_value()}")
    date.fill("1986-04-01")
    date.press("Enter")
    expect(response).to_have_text("Response to the shock of 1986-04-01")
    assert b"Change in variance of Fulda flow" in app.download(response.inner_text(), "CSV")[1]
