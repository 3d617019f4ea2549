"""Slots, blocks and downloads, tried on the rig's page."""

import csv
import io
import os
import signal

import pytest
from PIL import Image
from playwright.sync_api import expect

AWKWARD = ["<b>x</b>", "$a$", "a.b", "=1+1"]


@pytest.fixture(scope="module")
def server(start_server):
    return start_server("tests.rig.serve")


@pytest.fixture
def gate(app, tmp_path):
    """Starts a job that runs until this file exists."""
    app.open_example("soi")
    app.workspace.remember("orders", {"gate": str(tmp_path / "gate")})
    app.goto("Errands")
    app.press("Run")
    expect(app.page.get_by_text("At the gate")).to_be_visible(timeout=120_000)
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


def rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.thorough
def test_figure_downloads_on_white_from_the_dark_theme(app):
    app.open_example("fulda")
    app.page.emulate_media(color_scheme="dark")
    app.goto("Errands")
    app.press("Run")
    expect(app.wait_for_result("errands")).to_contain_text("There are 3653 steps")

    name, svg = app.download("Paths", "SVG")
    assert name == "errand_paths.svg"
    assert "Fulda flow (m³/s)" in svg.decode()
    assert b"<image" not in svg
    picture = Image.open(io.BytesIO(app.download("Paths", "PNG")[1]))
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert picture.width > 2500
    assert picture.convert("RGBA").getpixel((2, 2)) == (255, 255, 255, 255)
    assert rows(app.download("Paths", "CSV")[1])[:2] == [
        ["date", "Fulda rain", "Fulda flow"],
        ["1979-01-01", "1.0", "143.0"],
    ]
    plot = app.page.locator(".js-plotly-plot")
    assert plot.evaluate("plot => plot.layout.xaxis.range") == ["1979-01-01", "1988-12-31"]


def test_awkward_names_stay_text(app):
    lines = [f"2001-01-{day:02},{day},{day % 3},{day % 5},{day % 7}" for day in range(1, 31)]
    lines += [f"2001-02-{day:02},{day},{day % 3},{day % 5},{day % 7}" for day in range(1, 29)]
    app.workspace.add_file("\n".join([",".join(["date", *AWKWARD]), *lines]).encode(), "odd.csv")
    app.goto("Errands")
    app.choose("Series", *AWKWARD[1:])
    app.press("Run")
    app.wait_for_result("errands")
    expect(app.card("Paths").locator(".infolayer [class^=y][class$=title]")).to_have_text(AWKWARD)
    assert rows(app.download("Paths", "CSV")[1])[0] == ["date", *AWKWARD[:3], "'=1+1"]

    app.open_tab("Details")
    expect(app.card("Equations").locator("mjx-container")).to_have_count(4)
    expect(app.card("Equations").locator("[data-mml-node=merror]")).to_have_count(0)
    expect(app.card("Means").locator("td:first-child")).to_have_text(AWKWARD)
    expect(app.card("Values").get_by_role("columnheader")).to_have_text(["date", *AWKWARD])
    second = app.card("Values").locator("[row-index='1']").get_by_role("gridcell")
    expect(second).to_have_text(["2001-01-02", "2", "2", "2", "2"])
    assert [row[0] for row in rows(app.download("Means", "CSV")[1])][-1] == "'=1+1"

    app.choose("Show", "Broken")
    expect(app.page.locator(".failure")).to_contain_text("a fault of its own")


@pytest.mark.thorough
def test_a_job_outlasts_a_reload_and_a_change_of_page(app, gate):
    app.page.reload()
    expect(app.page.get_by_text("At the gate")).to_be_visible()
    app.goto("Data")
    gate.touch()
    app.goto("Errands")
    expect(app.wait_for_result("errands")).to_contain_text("There are 828 steps")
    app.page.get_by_label("Keep for the report").click()
    app.settle()
    assert [one.kept for one in app.workspace.analyses()] == [True]


@pytest.mark.thorough
def test_a_cancelled_job_shows_what_it_finished_and_runs_again(app, gate):
    app.press("Cancel")
    expect(app.wait_for_result("errands", "cancelled")).to_contain_text("There are 5 steps")
    gate.touch()
    app.press("Run again")
    expect(app.wait_for_result("errands")).to_contain_text("There are 828 steps")


@pytest.mark.thorough
def test_a_killed_job_says_so(app, gate):
    os.kill(int((app.workspace.folder / "pid").read_text()), signal.SIGTERM)
    expect(app.wait_for_result("errands", "failed")).to_contain_text("stopped from outside")


def test_the_picker_names_a_bad_choice_and_remembers_a_good_one(app):
    app.open_example("soi")
    app.open_example("fulda")
    app.goto("Errands")
    app.page.get_by_label("From").fill("2050")
    app.page.get_by_label("From").press("Enter")
    expect(app.page.locator(".problem")).to_contain_text("It runs from 1979-01-01")
    app.page.get_by_label("From").fill("1985")
    app.choose("Series", "SOI")
    expect(app.page.locator(".problem")).to_contain_text("Aggregate the daily series")
    app.press("Run")
    expect(app.page.locator(".mantine-Notification-root")).to_contain_text("Aggregate the daily")
    app.page.reload()
    expect(app.page.get_by_label("From")).to_have_value("1985")
