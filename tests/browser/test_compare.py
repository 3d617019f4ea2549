import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from models import Spec, fit
from studies.workspace.chosen import Selection, select


def save(app, **settings):
    return app.workspace.save_analysis("fit", {"spec": Spec(**settings).to_dict()})


def table(app, title):
    return pd.read_csv(io.BytesIO(app.download(title, "CSV")[1]), index_col=0)


def every_tab(app):
    for tab, title in {
        "Every criterion": "Variance and bands",
        "Paths": "One-step estimates",
        "Is the difference real?": "Diebold-Mariano",
        "The models": "The models",
        "Ranking": "Ranking",
    }.items():
        app.open_tab(tab)
        body = app.wait_for_result("compare")
        expect(body.get_by_role("heading", name=title).first).to_be_visible()
        expect(body).not_to_contain_text("NaN")


def test_the_usual_candidates_are_ranked_and_a_row_opens_its_fit(app):
    app.open_example("soi")
    app.goto("Compare")
    app.press("Fit the usual candidates")
    expect(app.wait_for_result("compare")).to_contain_text("ranks first of 10 by AIC")
    every_tab(app)
    ranking = table(app, "Ranking")
    fits = app.workspace.analyses("comparison")[0].result().fits
    # A fit that did not converge comes last, whatever its AIC.
    assert list(ranking.index) == sorted(fits, key=lambda n: (not fits[n].converged, fits[n].aic))
    app.card("Ranking").locator(".ag-row[row-index='1'] .ag-cell").first.click()
    expect(app.page.get_by_role("heading", level=1)).to_have_text("Volatility")
    expect(app.wait_for_result("volatility").locator("h2")).to_contain_text(ranking.index[1])


@pytest.mark.thorough
def test_fits_are_named_kept_deleted_and_compared_on_held_out_steps(app):
    app.open_example("soi")
    models = ("constant", "garch", "egarch", "tgarch")
    fits = {model: save(app, model=model, series=("SOI",), arima=(1, 0, 1)) for model in models}
    app.goto("Compare")
    page = app.page
    app.press("Rename ARMA(1,1)-GARCH(1,1)")
    page.get_by_label("Name", exact=True).fill("<b>Mine</b>")
    app.press("Save")
    # A forced click would land on the closing dialog.
    expect(page.locator(".mantine-Modal-overlay")).to_have_count(0)
    page.get_by_label("Keep <b>Mine</b>").check(force=True)
    app.press("Delete ARMA(1,1)-EGARCH(1,1)")
    app.press("Delete")
    app.press("All or none")
    expect(page.get_by_label("Compare <b>Mine</b>")).not_to_be_checked()
    app.press("All or none")
    page.get_by_label("Compare ARMA(1,1)-TGARCH(1,1)").uncheck()
    app.settle()
    app.reload()
    expect(page.get_by_label("Compare ARMA(1,1)-TGARCH(1,1)")).not_to_be_checked()
    assert len(app.workspace.analyses("fit")) == 3
    assert app.workspace.analysis(fits["garch"].id).kept

    held_out = page.get_by_label("Hold out from").first
    held_out.fill("2050")
    app.press("Compare the ticked fits")
    expect(page.get_by_text("leaves nothing to test on")).to_be_visible()
    held_out.fill("2000")
    app.press("Compare the ticked fits")
    expect(app.wait_for_result("compare")).to_contain_text("held-out months from 2000-01")
    app.open_tab("Every criterion")
    spec = Spec(series=("SOI",), arima=(1, 0, 1), end="1999")
    alone = fit(app.workspace.frame(["SOI"]), spec)
    assert table(app, "Likelihood, in sample")["AIC"]["<b>Mine</b>"] == pytest.approx(alone.aic)
    assert set(table(app, "Likelihood, held out").index) == {"<b>Mine</b>", "ARMA(1,1)"}


@pytest.mark.thorough
def test_models_of_two_series(app):
    app.open_example("delaware-annual")
    series = ("Port Jervis annual", "Flat Brook annual")
    select(app.workspace, Selection(series))
    app.goto("Compare")
    app.press("Fit the usual candidates")
    expect(app.wait_for_result("compare")).to_contain_text("ranks first of 8")
    save(app, model="carma", series=series[::-1], arima=(1, 0, 0))
    app.reload()
    app.press("Compare the ticked fits")
    expect(app.wait_for_result("compare")).to_contain_text("ranks first of 9")
    every_tab(app)
    assert any("CARMA" in name for name in table(app, "Ranking").index)
