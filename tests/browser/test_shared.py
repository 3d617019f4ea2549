"""A shared server in the browser: under a URL prefix, and with its Content-Security-Policy."""

import pytest
from playwright.sync_api import expect

from studies.examples.records import FOLDER

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def server(start_server):
    return start_server(flags=["--shared", "--public-url", "http://lab.example/tools/hv/"])


def test_from_a_file_to_a_figure_unseen_by_another_browser(app, browser):
    app.upload(FOLDER / "soi.csv")
    expect(app.page.get_by_role("navigation")).to_contain_text("30 days after your last visit")
    assert app.page.evaluate("document.cookie") == ""
    app.goto("Volatility")
    app.press("Fit")
    result = app.wait_for_result("volatility")
    assert app.page.url == f"{app.server.url}/volatility"
    figure = result.locator(".card", has=app.page.locator(".js-plotly-plot")).first
    title = figure.get_by_role("heading").first.inner_text()
    for kind, start in (("SVG", b"<"), ("PNG", b"\x89PNG"), ("PDF", b"%PDF"), ("CSV", b"\xef")):
        assert app.download(title, kind)[1].startswith(start)
    app.open_tab("Parameters")
    expect(result.locator("mjx-container").first).to_be_visible()

    with browser.new_context() as other:
        page = other.new_page()
        page.goto(app.page.url)
        expect(page.get_by_text("No series yet")).to_be_visible()


def test_a_browser_that_drops_its_cookie_is_told(app, problems):
    app.goto("Data")
    app.page.context.clear_cookies()
    app.page.get_by_role("navigation").get_by_role("link", name="Volatility", exact=True).click()
    expect(app.page.get_by_text("Allow cookies, and reload")).to_be_visible()
    app.page.goto("about:blank")
    problems.clear()
