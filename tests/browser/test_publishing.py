"""Figures for a journal, the report, and a project's way from one data folder to another."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from models import Spec
from studies.examples.records import FOLDER
from tests.components.exports.pdfs import size_in_mm, text_of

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


@pytest.mark.thorough
def test_a_figure_takes_its_size_words_and_zoom(app, journal, needs):
    svg = saved(app, "Save SVG")[1].decode()
    assert 'width="85mm" height="70mm"' in svg
    assert "&lt;b&gt;Łódź&lt;/b&gt;" in svg
    years = [int(year) for year in re.findall(r">(\d{4})</text>", svg)]
    assert years
    assert all(1990 < year < 2000 for year in years)
    picture = Image.open(io.BytesIO(saved(app, "Save PNG")[1]))
    assert picture.size == (round(85 / 25.4 * 600), round(70 / 25.4 * 600))
    assert picture.info["dpi"] == pytest.approx((600, 600), abs=0.01)

    pdf = saved(app, "Save PDF")[1]
    journal.get_by_label("Width (mm)").fill("5")
    expect(journal.get_by_role("alert")).to_have_text("Width (mm) must be from 40 to 400.")
    assert size_in_mm(pdf) == pytest.approx([85, 70])
    needs("pdftotext")
    listing = text_of(pdf, "-bbox").replace("\u200b", "")
    words = re.findall(r'yMin="([\d.]+)"[^>]*yMax="([\d.]+)">([^<]+)<', listing)
    middle = {word: (float(top) + float(bottom)) / 2 for top, bottom, word in reversed(words)}
    assert {"Débit", "&lt;b&gt;Łódź&lt;/b&gt;"} <= set(middle)
    assert middle["t"] > middle["σ"] + 1


def colours_in(svg):
    return {tuple(map(int, one)) for one in re.findall(r"rgb\((\d+), (\d+), (\d+)\)", svg)}


@pytest.mark.thorough
def test_edits_and_colours_are_kept_with_the_figure(app, journal):
    journal.get_by_label("Colour of Variance of SOI").fill("#123456")
    svg = saved(app, "Save SVG")[1].decode()
    assert (0x12, 0x34, 0x56) in colours_in(svg)
    assert re.findall(r">(\([a-z]\))<", svg) == ["(a)", "(b)"]
    journal.get_by_role("combobox", name="Colours").select_option(label="Greyscale")
    journal.get_by_label("Panel letters").uncheck()
    app.press("Close")

    app.reload()
    app.press("Download all")
    for name in ("PDF", "PNG", "SVG"):
        app.page.get_by_role("checkbox", name=name).set_checked(name == "SVG")
    archive = zipfile.ZipFile(io.BytesIO(saved(app, "Download")[1]))
    assert {name.rpartition(".")[2] for name in archive.namelist()} == {"svg", "xlsx", "csv"}
    svg = archive.read("figures/01_conditional-variance.svg").decode()
    assert 'width="85mm" height="70mm"' in svg and "Łódź" in svg and "(a)" not in svg
    # The axes keep their faintly blue grey.
    assert all(max(one) - min(one) <= 16 for one in colours_in(svg))

    app.page.get_by_role("button", name="Journal size").first.click()
    expect(journal.get_by_label("Title")).to_have_value("Débit σ _{t} <b>Łódź</b>")
    app.press("Undo my edits")
    expect(journal.get_by_label("Title")).to_have_value("")
    assert not app.workspace.recall("figures")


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

    app.press("Download all")
    archive = zipfile.ZipFile(io.BytesIO(saved(app, "Download")[1]))
    assert "index.csv" in archive.namelist()
    assert archive.read("figures/01_fan-chart.pdf").startswith(b"%PDF")
    assert Image.open(archive.open("figures/01_fan-chart.png")).width == round(180 / 25.4 * 300)


@pytest.mark.thorough
def test_download_all_counts_its_figures_and_can_be_cancelled(app):
    app.open_example("soi")
    show_fit(app, "SOI")
    downloads = []
    app.page.on("download", lambda download: downloads.append(download))
    button = app.page.get_by_role("button", name="Download all", exact=True)
    button.click()
    app.page.get_by_role("checkbox", name="Every tab").check()
    app.page.get_by_role("button", name="Download", exact=True).click()
    expect(button).to_have_attribute("data-progress", re.compile(r"figure \d+ of"), timeout=120_000)
    app.press("Cancel the download")
    expect(button).to_have_attribute("aria-busy", "false")
    expect(button).to_be_focused()
    expect(app.page.locator(".mantine-Notification-root")).to_have_count(0)
    assert not downloads
    cached = app.workspace.store.cache.folder.glob("*.value")
    assert not [path for path in cached if b"exports.drafts" in path.read_bytes()]


def test_the_report_opens_offline_and_keeps_text_as_text(app, tmp_path, needs):
    app.open_example("soi")
    app.workspace.edit_series("SOI", TAGGED, "<i>u</i>")
    analysis = show_fit(app, TAGGED)
    app.workspace.save_analysis("fit", {"spec": Spec(series=(TAGGED,)).to_dict()}, "Not picked")
    failed = replace(analysis.result(), converged=False)
    app.workspace.store.cache.set(("result", analysis.key), failed)
    app.goto("Report")
    expect(app.page.get_by_role("button", name="Download as HTML")).to_be_disabled()
    app.page.get_by_role("checkbox", name=analysis.title).check()
    expect(app.page.locator("#report-summary")).to_contain_text("1 result. 1 did not converge")
    expect(app.page.get_by_role("row", name=analysis.title)).to_contain_text("Did not converge")
    app.page.get_by_label("Title").fill("<h1>Mine</h1>")
    (tmp_path / "report.html").write_bytes(saved(app, "Download as HTML")[1])
    pdf = saved(app, "Download as PDF")[1]

    page = app.page
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#drawing")).to_have_count(0, timeout=120_000)
    expect(page.locator("h1")).to_have_text("<h1>Mine</h1>")
    expect(page.locator("h2").first).to_have_text(f"Result 1. {analysis.title} (did not converge)")
    assert page.locator("math").count()
    assert page.locator("img").count() == page.locator("figure").count() > 2
    page.wait_for_function("() => [...document.images].every((image) => image.naturalWidth)")
    expect(page.locator("i, [onerror]")).to_have_count(0)
    needs("pdftotext")
    first, *others = text_of(pdf).strip().split("\f")
    assert all(words in first for words in ("<h1>Mine</h1>", TAGGED, "(b)", "Figure 1.1"))
    assert 2 <= len(others) <= 4


@pytest.mark.thorough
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


def test_two_raw_files_are_five_clicks_from_a_journal_pdf(app):
    app.goto("Data")
    app.page.evaluate(
        "window.clicks = 0; addEventListener('click', (one) => (clicks += one.isTrusted), true)"
    )
    with app.page.expect_file_chooser() as chooser:
        app.page.locator("#data-drop").click()
    chooser.value.set_files([FOLDER / "soi.csv", FOLDER / "wichita.csv"])
    expect(app.page.locator("#data-list")).to_contain_text("rain")
    app.settle()
    app.goto("Co-volatility")
    app.press("Fit")
    app.wait_for_result("co-volatility").locator(".js-plotly-plot .main-svg").first.wait_for()
    app.page.get_by_role("button", name="Journal size").first.click()
    assert size_in_mm(saved(app, "Save PDF")[1])[0] == pytest.approx(180)
    assert app.page.evaluate("clicks") == 5
