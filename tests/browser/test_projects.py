from playwright.sync_api import expect

from studies.examples.records import FOLDER


def test_projects_keep_examples_and_own_work_apart(app):
    page = app.page
    name, listed = page.locator("#project-name"), page.locator("#data-list strong")

    def in_dialog(button, label=None, text=None):
        page.locator("#project-button").click()
        app.settle()
        if label:
            page.get_by_label(label, exact=True).fill(text)
        page.get_by_role("dialog").get_by_role("button", name=button).first.click()
        app.settle()

    app.goto("Data")
    app.press("Southern Oscillation")
    expect(name).to_have_text("Examples")
    app.upload(FOLDER / "wichita.csv")
    expect(name).to_have_text("wichita")
    expect(listed.first).to_have_text("rain")
    expect(page.locator("#data-list")).not_to_contain_text("SOI")
    in_dialog("Rename", "Name of this project", "<b>Kansas</b>")
    expect(name).to_have_text("<b>Kansas</b>")

    in_dialog("Start", "New project", "Rhine")
    expect(name).to_have_text("Rhine")
    expect(listed).to_have_count(0)
    in_dialog("Examples 1 series")
    expect(listed).to_have_text(["SOI"])
    in_dialog("Delete Examples")
    app.press("Delete the project")
    expect(name).to_have_text("<b>Kansas</b>")
    assert [one.name for one in app.projects.listed()] == ["<b>Kansas</b>", "Rhine"]
