"""What is shown is what was asked: a result folds its form away, or is marked as old."""

from playwright.sync_api import expect

from models import Spec
from studies.analyses.comparison.fits import comparison_request, fit_ranked


def save(app, series, **settings):
    spec = Spec(series=(series,), arima=(1, 0, 0), **settings)
    return app.workspace.save_analysis("fit", {"spec": spec.to_dict()})


def test_a_result_is_marked_as_old_until_it_answers_the_form(app):
    app.open_example("drought")
    app.goto("Volatility")
    form, old = (app.page.locator(f"#volatility-slot-{part}") for part in ("form", "old"))
    app.press("Fit")
    app.wait_for_result("volatility")
    expect(form).to_be_hidden()
    app.choose("Series", "Wichita rain")
    expect(old).to_contain_text("Old result")

    app.reload()
    expect(form).to_be_visible()
    expect(old).to_contain_text("Old result")
    app.press("Fit")
    expect(app.wait_for_result("volatility").locator("h2")).to_contain_text("Wichita rain")
    expect(form).to_be_hidden()
    expect(old).to_be_hidden()


def test_forecast_takes_the_winner_of_compare_and_marks_another_models_result(app):
    app.open_example("soi")
    fits = [save(app, "SOI", model=model) for model in ("constant", "garch", "tgarch")]
    comparison = app.workspace.save_analysis("comparison", comparison_request(fits, None))
    winner = fit_ranked(comparison, 0)
    app.goto("Forecast")
    expect(app.page.locator("#forecast-fit")).to_have_value(winner.title)
    app.press("Run the forecast")
    expect(app.wait_for_result("forecast").locator("h2")).to_contain_text(winner.title)
    app.choose("Model", next(one.title for one in fits if one.id != winner.id))
    expect(app.page.locator("#forecast-slot-old")).to_contain_text("Old result")

    app.goto("Compare")
    app.page.get_by_label("Hold out from").fill("2050")
    app.press("Compare the ticked fits")
    notice = app.page.get_by_text("leaves nothing to test on")
    expect(notice).to_be_visible()
    app.goto("Data")
    expect(notice).to_have_count(0)
