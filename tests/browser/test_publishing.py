"""Figures for a journal, the report, and a project's way from one data folder to another."""

import io
import re
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from models import Spec

TAGGED = "</script><img src=x onerror=alert(1)> & $a$"


def saved(app, button):
    with app.page.expect_download(timeout=120_000) as download:
        app.page.get_by_role("button", name=button, exact=True).click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def show_fit(app, name="SOI"):
    spec = Spec(series=(name,), arima=(1, 0, 0))
    analysis = app.workspace.save_analysis("fit", {"spec": spec.to_dict()})
    app.workspace.remember("volatility-slot", analysis.id)
    app.goto("Volatility")
    app.wait_for_result("volatility")
    return analysis


def parameters(app):
    app.open_tab("Parameters")
    return pd.read_csv(io.BytesIO(app.download("Parameters", "CSV")[1]))


def open_project(app, path):
    with app.page.expect_file_chooser() as chooser:
        app.page.locator("#report-drop").click()
    chooser.value.set_files(path)
    expect(app.page.locator("#report-drop")).to_have_attribute("aria-busy", "false")
    app.settle()


@pytest.fixture
def journal(app):
    """The dialog, opened on a figure that is zoomed in to the 1990s."""
    app.open_example("soi")
    show_fit(app)
    plot = app.page.locator(".js-plotly-plot:has(.main-svg)").first
    plot.evaluate("plot => Plotly.relayout(plot, {'xaxis.range': ['1990-06', '1999-06']})")
    app.page.get_by_role("button", name="Journal size").first.click()
    dialog = app.page.get_by_role("dialog")
    dialog.get_by_role("combobox", name="Size").select_option(label="Single column, 85 mm")
    dialog.get_by_label("Height (mm)").fill("70")
    dialog.get_by_label("Title").fill("Débit σ _{t} <b>Łódź</b>")
    return dialog


def test_a_figure_takes_its_size_words_and_zoom(app, journal):
    svg = saved(app, "Save SVG")[1].decode()
    assert 'width="85mm" height="70mm"' in svg
    assert "&lt;b&gt;Łódź&lt;/b&gt;" in svg
    years = [int(year) for year in re.findall(r">(\d{4})</text>", svg)]
    assert years
    assert all(1990 < year < 2000 for year in years)
    picture = Image.open(io.BytesIO(saved(app, "Save PNG")[1]))
    assert picture.size == (round(85 / 25.4 * 600), round(70 / 25.4 * 600))
    assert picture.info["dpi"] == pytest.approx((600, 600), abs=0.01)

    journal.get_by_label("Title").fill("降雨")
    journal.get_by_role("button", name="Save PDF").click()
    expect(journal.get_by_role("alert")).to_contain_text("have no “降雨”")
    journal.get_by_label("Width (mm)").fill("5")
    expect(journal.get_by_role("alert")).to_have_text("Width (mm) must be from 40 to 400.")


def test_a_pdf_is_vector_with_its_letters_in_place(app, journal, tmp_path, needs):
    pdf = saved(app, "Save PDF")[1]
    box = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    assert [float(side) * 25.4 / 72 for side in box.groups()] == pytest.approx([85, 70])
    assert b"/FontFile2" in pdf
    assert b"/Subtype /Image" not in pdf
    needs("pdftotext")
    (tmp_path / "figure.pdf").write_bytes(pdf)
    command = ["pdftotext", "-bbox", tmp_path / "figure.pdf", "-"]
    listing = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    words = re.findall(r'yMin="([\d.]+)"[^>]*yMax="([\d.]+)">([^<]+)<', listing)
    middle = {word: (float(top) + float(bottom)) / 2 for top, bottom, word in reversed(words)}
    assert {"Débit", "&lt;b&gt;Łódź&lt;/b&gt;"} <= set(middle)
    assert middle["t"] > middle["σ"] + 1


def test_tables_and_the_zip_of_a_whole_result(app):
    app.open_example("soi")
    analysis = app.workspace.save_analysis("fit", {"spec": Spec(series=("SOI",)).to_dict()})
    ahead = app.workspace.save_analysis("forecast", {"analyses": [analysis.id], "steps": 3})
    app.workspace.remember("forecast-slot", ahead.id)
    app.goto("Forecast")
    app.wait_for_result("forecast")
    app.page.get_by_text("The command that reproduces this result").click()
    expect(app.page.locator(".command code").first).to_contain_text("hydrovol forecast soi.csv")
    app.page.get_by_text("Copy as Python").click()
    expect(app.page.locator(".command code").last).to_contain_text(
        "hydrovol.forecast(fit, steps=3)"
    )

    app.open_tab("Numbers")
    name, workbook = app.download("Quantiles and chances", "Excel")
    assert name.endswith("quantiles-and-chances.xlsx")
    assert openpyxl.load_workbook(io.BytesIO(workbook)).active.max_row == 4
    assert rb"\toprule" in app.download("Quantiles and chances", "LaTeX")[1]

    archive = zipfile.ZipFile(io.BytesIO(saved(app, "Download all")[1]))
    names = set(archive.namelist())
    assert {f"figures/01_fan-chart.{kind}" for kind in ("svg", "pdf", "png", "csv")} <= names
    assert {f"tables/01_quantiles-and-chances.{kind}" for kind in ("csv", "xlsx", "tex")} <= names
    assert not [name for name in names if name.endswith(".plotly")]
    assert archive.read("figures/01_fan-chart.pdf").startswith(b"%PDF")


def test_download_all_counts_its_figures_and_can_be_cancelled(app):
    app.open_example("soi")
    show_fit(app, "SOI")
    downloads = []
    app.page.on("download", lambda download: downloads.append(download))
    button = app.page.get_by_role("button", name="Download all")
    button.click()
    expect(button).to_have_attribute("data-progress", re.compile(r"figure \d+ of"), timeout=120_000)
    app.press("Cancel the download")
    expect(button).to_have_attribute("aria-busy", "false")
    expect(button).to_be_focused()
    expect(app.page.locator(".mantine-Notification-root")).to_have_count(0)
    assert not downloads


def test_the_report_opens_offline_and_keeps_text_as_text(app, tmp_path):
    app.open_example("soi")
    app.workspace.edit_series("SOI", TAGGED, "<i>u</i>")
    analysis = show_fit(app, TAGGED)
    app.workspace.save_analysis("fit", {"spec": Spec(series=(TAGGED,)).to_dict()}, "Not picked")
    app.goto("Report")
    expect(app.page.get_by_role("button", name="Download the report")).to_be_disabled()
    app.page.get_by_role("checkbox", name=analysis.title).check()
    expect(app.page.locator("#report-summary")).to_have_text("The report will hold 1 result.")
    app.page.get_by_label("Title").fill("<h1>Mine</h1>")
    (tmp_path / "report.html").write_bytes(saved(app, "Download the report")[1])

    page = app.page
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#drawing")).to_have_count(0, timeout=120_000)
    expect(page.locator("h1")).to_have_text("<h1>Mine</h1>")
    expect(page.locator("section > h2")).to_have_text([f"1. {analysis.title}"])
    assert page.locator("math").count()
    assert page.locator("img").count() == page.locator("figure").count() > 2
    page.wait_for_function("() => [...document.images].every((image) => image.naturalWidth)")
    expect(page.locator("i, [onerror]")).to_have_count(0)


def test_a_project_gives_the_same_numbers_in_an_empty_folder(app, tmp_path):
    app.open_example("drought")
    analysis = show_fit(app, "Wichita SPI-3")
    before = parameters(app)
    app.workspace.keep_analysis(analysis.id)
    app.goto("Report")
    name, content = saved(app, "Save the project")
    (tmp_path / name).write_bytes(content)
    (tmp_path / "cut.hydrovol").write_bytes(content[:-40])

    workspace = app.server.empty_workspace()
    app.page.reload()
    expect(app.page.get_by_text("No results yet")).to_be_visible()
    open_project(app, tmp_path / "cut.hydrovol")
    expect(app.page.locator(".failure")).to_contain_text("This project file is damaged")
    assert not workspace.series
    open_project(app, tmp_path / name)
    expect(app.page.locator("#report-reading")).to_contain_text("4 series and 1 result.")
    summary = app.page.locator("#report-summary")
    expect(summary).to_have_text("The report will hold 1 result.", timeout=120_000)
    app.goto("Volatility")
    app.wait_for_result("volatility")
    pd.testing.assert_frame_equal(parameters(app), before, check_exact=True)

    app.server.empty_workspace()
    app.upload(tmp_path / name)
    expect(app.page.locator("#data-body")).to_contain_text("Wichita SPI-12")
