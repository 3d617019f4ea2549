"""The landing page's questions, the keyboard, and axe's rules of accessibility."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from components.shell.page_parts import ORDER
from studies.analyses.comparison.fits import comparison_request
from studies.examples.questions import QUESTIONS, ask
from tests.studies.test_examples import ANSWERS

COLOUR_RULES = ["color-contrast", "link-in-text-block"]
LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 800}


def test_each_question_is_one_click_from_its_answer(app):
    app.page.set_viewport_size(LAPTOP)
    for question, answer in zip(QUESTIONS, ANSWERS, strict=True):
        app.goto("Data")
        app.page.get_by_role("button", name=question.text).click()
        expect(app.page.get_by_role("heading", level=1)).to_have_text(question.page)
        result = app.wait_for_result(question.page.lower())
        expect(result.locator(".sentences")).to_contain_text(re.compile(answer))
        figure = result.locator(".js-plotly-plot").first
        expect(figure).to_be_visible()
        # With the form folded away, a laptop's first screen holds the answer and its figure.
        expect(app.page.locator(".slot-form").first).to_be_hidden()
        assert figure.bounding_box()["y"] < LAPTOP["height"] - 200


def tab_to(app, target, key="Tab"):
    target.wait_for()
    for _ in range(100):
        app.page.keyboard.press(key)
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"The keyboard does not reach {target}.")


@pytest.mark.thorough
def test_from_an_example_to_an_exported_figure_by_keyboard(app):
    page, keys = app.page, app.page.keyboard
    app.goto("Data")
    tab_to(app, page.get_by_role("button", name="Wichita drought", exact=True))
    keys.press("Enter")
    expect(page.locator("#data-list")).to_contain_text("Wichita rain")
    tab_to(app, page.get_by_role("navigation").get_by_role("link", name="Co-volatility"))
    keys.press("Enter")
    tab_to(app, page.get_by_role("button", name="Fit", exact=True))
    keys.press("Enter")
    app.wait_for_result("co-volatility")
    tab_to(app, page.get_by_role("tab", name="Paths"))
    keys.press("ArrowRight")
    tab_to(app, page.get_by_role("button", name="Download Conditional correlation as SVG"))
    app.card("Conditional correlation").locator(".scatterlayer path").first.wait_for(
        state="attached"
    )
    with page.expect_download() as download:
        keys.press("Enter")
    assert download.value.suggested_filename.endswith("conditional-correlation.svg")


def serious_faults(app, name):
    """The dark theme differs in its colours alone."""
    # Whatever is still loading is faded, and would fail for its contrast.
    app.settle()
    expect(app.page.locator("[data-dash-is-loading=true]:visible")).to_have_count(0)
    expect(app.page.locator(".dash-graph:not(:has(.main-svg)):visible")).to_have_count(0)
    faults = []
    for scheme, rules in (("light", {}), ("dark", {"runOnly": COLOUR_RULES})):
        app.page.emulate_media(color_scheme=scheme)
        expect(app.page.locator("html")).to_have_attribute("data-mantine-color-scheme", scheme)
        app.settle()
        found = Axe().run(app.page, options={"resultTypes": ["violations"], **rules})
        for rule in found.response["violations"]:
            if rule["impact"] in ("serious", "critical"):
                faults += [f"{name}, {scheme}: {rule['id']}: {n['html']}" for n in rule["nodes"]]
    return faults


def scrolls_sideways_on_a_phone(app):
    app.page.set_viewport_size(PHONE)
    app.unfold()
    wide = app.page.evaluate("document.documentElement.scrollWidth")
    app.page.set_viewport_size(LAPTOP)
    return wide > PHONE["width"]


@pytest.mark.thorough
def test_every_page_passes_axe_and_fits_a_phone(app):
    app.goto("Data")
    # Halfway between the themes, a colour has the contrast of neither.
    app.page.add_style_tag(content="* { transition: none !important; }")
    faults = serious_faults(app, "The landing page")
    space = app.workspace
    # The last question of each page is on a short record, which is quick to fit.
    asked = {one.page: one for one in QUESTIONS if "Port Jervis annual" not in one.series}
    shown = {page: ask(space, question) for page, question in asked.items()}
    spec = shown["Volatility"].request["spec"]
    rivals = [shown["Volatility"], space.save_analysis("fit", {"spec": spec | {"model": "garch"}})]
    shown["Compare"] = space.save_analysis("comparison", comparison_request(rivals, None))
    for name in reversed(ORDER):
        if name in shown:
            space.remember(f"{name.lower()}-slot", shown[name].id)
        app.goto(name)
        if name in shown:
            app.wait_for_result(name.lower())
        if name != "Report":
            app.page.locator(".js-plotly-plot").first.wait_for()
        faults += [f"{name} scrolls sideways"] * scrolls_sideways_on_a_phone(app)
        faults += serious_faults(app, name)
    assert not faults, "\n".join(faults)


def test_a_page_opens_its_guide_whose_links_and_pictures_work(app):
    app.goto("Volatility")
    with app.page.expect_popup() as popup:
        app.page.get_by_role("link", name="Guide").click()
    guide = popup.value
    guide.get_by_role("main").get_by_role("link", name="line on trust").click()
    expect(guide.locator("h2:target")).to_have_text("The line on trust")
    guide.get_by_role("navigation").get_by_role("link", name="From two files").click()
    expect(guide.locator("img").first).not_to_have_js_property("naturalWidth", 0)
    assert app.page.request.get(f"{app.server.url}/manual/..%2FREADME.md").status == 404
