import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import expect

from ingest import MAX_BYTES

AWKWARD = ["<b>x</b>", "$a$", "a.b", "=1+1"]


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def listed(app):
    return app.page.locator("#data-list strong")


def sentences(app):
    return app.page.locator("#data-look .sentences")


def test_two_files_are_joined_and_a_decision_can_be_overruled(app, write, fulda):
    flow = fulda["flow"]["1980":].copy()
    flow["1985-03"], flow["1986-01-01"] = -999, -3
    german = flow.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    app.upload(write("rain.csv", fulda["rain"].to_csv()), write("flow.txt", german))
    expect(listed(app)).to_have_text(["rain", "flow"])
    expect(sentences(app)).to_contain_text("3,257 days in common, 1980-01-01 to 1988-12-31")
    expect(sentences(app)).to_contain_text("flow has one gap, of 31 days from 1985-03-01")
    files = app.card("How your files were read")
    expect(files).to_contain_text("semicolons, decimal commas, day first, 31 values of -999")
    expect(files.get_by_text("flow has negative values")).to_be_visible()

    files.get_by_role("button", name="flow.txt").click()
    expect(files.get_by_text("01.01.1980;")).to_be_visible()
    files.get_by_role("textbox", name="Numbers that mean missing").fill("-999;-3")
    app.press("Read again")
    expect(sentences(app)).to_contain_text("flow lacks 32 days in 2 gaps")
    app.press("Undo my changes")
    expect(sentences(app)).to_contain_text("flow has one gap")
    app.press("Remove the file")
    app.press("Remove")
    app.page.reload()
    expect(listed(app)).to_have_text(["rain"])


@pytest.mark.thorough
def test_refusals_and_questions_leave_what_was_loaded(app, write):
    app.open_example("soi")
    huge = write("huge.csv", "")
    with huge.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    unclear = write("q.csv", "date,q\n01/02/2001,1\n03/04/2001,2\n05/07/2001,3\n")
    app.upload(write("paper.pdf", "%PDF-1.7\n"), write("empty.csv", ""), huge, unclear)
    refusals = ["paper.pdf is a PDF", "empty.csv is empty", "huge.csv is 51 MB"]
    expect(app.page.locator("#data-problems .failure")).to_contain_text(refusals)
    expect(listed(app)).to_have_text(["SOI"])
    app.press("Day first")
    expect(listed(app)).to_have_text(["SOI", "q"])
    assert app.workspace.frame(["q"]).index[0].month == 2


@pytest.mark.thorough
def test_pasted_names_stay_text_and_can_be_changed(app):
    rows = [f"2001-01-{day}\t{day}.5\t{day % 3}.5\t{day % 5}.5\t-1.{day}" for day in range(10, 30)]
    app.goto("Data")
    app.page.get_by_text("Or paste a table").click()
    app.press("Read the table")
    expect(app.page.get_by_text("Pasted table is empty")).to_be_visible()
    app.page.get_by_label("Table", exact=True).fill(
        "\n".join(["\t".join(["date", *AWKWARD]), *rows])
    )
    app.press("Read the table")
    expect(listed(app)).to_have_text(AWKWARD)
    for name in AWKWARD[2:]:
        app.choose("Series", name)
        expect(app.card("The record")).to_contain_text(name)
    for name in AWKWARD[:2]:
        expect(app.card("The record")).to_contain_text(name)
    name, content = app.download("The record", "CSV")
    assert name == "b-x-b-a-a-b-1-1_the-record.csv"
    assert content.decode("utf-8-sig").startswith("date,<b>x</b>,$a$,a.b,'=1+1\n2001-01-10,10.5")

    app.press("Edit a.b")
    dialog = app.page.get_by_role("dialog")
    dialog.get_by_label("Name").fill("$a$")
    app.press("Save")
    expect(dialog).to_contain_text("already called")
    dialog.get_by_label("Name").fill("level")
    dialog.get_by_label("Units").fill("m")
    dialog.get_by_label("Units").press("Enter")
    expect(app.card("The record")).to_contain_text("level (m)")
    app.press("Delete <b>x</b>")
    app.press("Delete")
    expect(listed(app)).to_have_text(["$a$", "level", "=1+1"])


@pytest.mark.thorough
def test_daily_rain_is_paired_with_a_monthly_index_and_made_into_spi(app, fulda):
    app.open_example("fulda")
    app.open_example("soi")
    app.goto("Data")
    app.choose("Series", "Fulda rain")
    app.press("Aggregate to months")
    expect(sentences(app)).to_contain_text("120 months in common")
    total = app.workspace.frame(["Fulda rain monthly total"]).iloc[0, 0]
    assert total == pytest.approx(fulda["rain"]["1979-01"].sum())

    app.choose("Operation", "Drought index (SPI)")
    app.choose("Made from", "Fulda rain")
    app.page.get_by_label("Months", exact=True).fill("0")
    expect(app.page.locator("#data-recipe-problem")).to_contain_text("from 1 to 120")
    app.page.get_by_label("Months", exact=True).fill("6")
    app.press("Make the series")
    expect(app.page.locator("#data-recipe-problem")).to_contain_text("at least 10 years")
    app.page.get_by_label("Months", exact=True).fill("1")
    expect(app.page.locator("#data-recipe-words")).to_contain_text("1979 to 1988 (10 years)")
    app.press("Make the series")
    expect(sentences(app)).to_contain_text("Fulda rain SPI-1 has values for 120 months")


@pytest.mark.thorough
def test_a_dropped_file_of_many_series_is_listed_a_page_at_a_time(app):
    days = pd.date_range("2001-01-01", periods=40, name="date")
    frame = pd.DataFrame({f"gauge {n}": days.day * 1.5 + n for n in range(1, 16)}, days)
    app.goto("Data")
    dropped = app.page.evaluate_handle(
        "t => { const d = new DataTransfer(); d.items.add(new File([t], 'é.csv')); return d }",
        frame.to_csv(),
    )
    app.page.dispatch_event("h1", "drop", {"dataTransfer": dropped})
    expect(listed(app)).to_have_count(12)
    app.press("2")
    expect(listed(app)).to_have_text(["gauge 13", "gauge 14", "gauge 15"])
    expect(app.card("How your files were read")).to_contain_text("é.csv")


def test_a_reading_is_put_right_by_pointing(app, write):
    rows = "".join(f"{2001 + n // 36},{n % 36 + 1},{n}.5\n" for n in range(108))
    app.upload(write("odd.csv", f"y,part,flow\nmade,by,hand\n2001,1,77\n{rows}"))
    expect(app.card("A question about odd.csv")).to_contain_text("looks like dates")
    app.page.get_by_label("Names from line 1", exact=True).check()
    app.page.get_by_label("Data from line 4", exact=True).check()
    app.page.get_by_role("textbox", name="First date, for rows with none").fill("1990-03")
    app.press("Read again")
    files = app.card("How your files were read")
    expect(files.locator(".as-read tbody tr").first).to_have_text("1990-03200110.5")
    expect(files.get_by_label("Data from line 4", exact=True)).to_be_checked()

    files.get_by_role("textbox", name="First date, for rows with none").fill("")
    app.choose("Date columns", "y (2001)")
    app.press("Read again")
    expect(files.locator(".as-read tbody td").first).to_have_text("2001")


@pytest.mark.thorough
def test_a_grid_asks_for_its_variable_and_its_point(app, tmp_path, fulda):
    days = fulda.loc["1980", ["rain", "flow"]].rename_axis("time").to_xarray()
    cells = xr.DataArray([[1.0, 2], [3, 4]], {"lat": [50, 51], "lon": [9, 10]})
    (days * cells).to_netcdf(tmp_path / "grid.nc", engine="scipy")
    app.upload(tmp_path / "grid.nc")
    app.choose("Variables", "flow")
    app.page.keyboard.press("Escape")
    app.press("Read")
    app.page.get_by_label("Point of a grid").fill("50.9, 9.2")
    app.press("Read")
    expect(listed(app)).to_have_text(["flow"])
    assert app.workspace.frame(["flow"])["flow"].tolist() == (3 * days.flow).values.tolist()
