import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from models import Spec


def table(app, title):
    return pd.read_csv(io.BytesIO(app.download(title, "CSV")[1]), index_col=0)


@pytest.mark.thorough
def test_soi_has_changed_only_if_taken_as_independent(app, example):
    app.open_example("soi")
    app.goto("Change")
    app.press("Find changes")
    result = app.wait_for_result("change")
    expect(result).to_contain_text("No change is found in SOI")
    expect(result).to_contain_text("weakens the evidence")
    name, content = app.download("Segments and dates of change", "SVG")
    assert name == "changes-in-soi_segments-and-dates-of-change.svg"
    assert b"Probability of a change" in content
    app.open_tab("Taken as independent")
    likeliest = table(app, "Segments and dates of change, as independent")[
        "Probability of a change"
    ]
    date = app.page.get_by_label("The later period starts")
    expect(date).to_have_value(likeliest.idxmax()[:7])

    date.fill("2030")
    app.press("Compare the periods")
    expect(app.wait_for_result("change-sides", "failed")).to_contain_text("inside the record")
    date.fill("1976")
    app.choose("Model to fit to each side", "GARCH(1,1), zero mean")
    app.press("Compare the periods")
    expect(app.wait_for_result("change-sides")).to_contain_text("From 1976-01 on")
    soi = example("soi")["soi"]
    means = [soi[:"1975"].mean(), soi["1976":].mean()]
    assert list(table(app, "Moments")["Mean"]) == pytest.approx(means)
    app.open_tab("Dependence")
    assert len(table(app, "BDS on each side")) == 8
    app.open_tab("Model")
    assert list(table(app, "The same model on each side").index) == ["omega", "alpha1", "beta1"]
    assert b"Dec" in app.download("Variance after against before", "SVG")[1]

    app.page.reload()
    expect(app.wait_for_result("change-sides")).to_contain_text("From 1976-01 on")
    expect(date).to_have_value("1976")


@pytest.mark.thorough
def test_a_fitted_path_is_searched_and_its_model_refitted(app):
    app.open_example("seattle")
    spec = Spec(model="dcc", series=("Seattle tmax", "Seattle tmin"), arima=(1, 0, 0), harmonics=1)
    fit = app.workspace.save_analysis("fit", {"spec": spec.to_dict()}, "my fit")
    app.goto("Change")
    app.choose("Look at", "Variance, from my fit")
    app.press("Find changes")
    expect(app.wait_for_result("change")).to_contain_text("the fitted variance of Seattle tmax")
    app.choose("Look at", "Correlation with Seattle tmin, from my fit")
    app.press("Find changes")
    expect(app.wait_for_result("change")).to_contain_text("a guide only")
    mean = (
        table(app, "Segments").eval("Mean * Values").sum() / table(app, "Segments")["Values"].sum()
    )
    assert mean == pytest.approx(fit.result().correlation[:, 0, 1].mean(), abs=1e-3)
    app.page.get_by_label("The later period starts").fill("2014")
    app.press("Compare the periods")
    app.wait_for_result("change-sides")
    app.open_tab("Model")
    assert "dcc.a" in table(app, "The same model on each side").index
