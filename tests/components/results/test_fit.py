"""Every section of every model's result builds, and says nothing undefined."""

import re

import numpy as np
import pandas as pd
import pytest

from components.blocks import Equations, FigureBlock, Note, Sentences, TableBlock, Warnings
from components.drawing.tables import written
from components.exports.numbers import numbers_of
from components.results import blocks_of
from models import Regressor, Spec
from models.registry import MODELS
from models.series.derived import Recipe
from studies.provenance.methods import methods
from studies.workspace.workspace import Workspace
from tests.components.flattening import flatten

UNDEFINED = re.compile(r"\b(nan|NaN|NaT|None|inf)\b")
NAMES = ("rain", "flow")


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, fulda):
    """Two years and a bit, with a gap."""
    space = Workspace(tmp_path_factory.mktemp("results"))
    frame = fulda.loc["1980":"1982-02", ["rain", "flow", "tmax"]].copy()
    frame.loc["1980-07-10":"1980-07-20", "flow"] = np.nan
    space.add_file(frame.to_csv().encode(), "fulda.csv")
    totals = fulda["rain"].iloc[:3500].to_numpy().reshape(35, 100).sum(axis=1)
    years = pd.DataFrame({"year": range(1970, 2005), "total": totals})
    space.add_file(years.to_csv(index=False).encode(), "years.csv")
    return space


def shown(workspace, spec):
    """Each block by its title, and all the text."""
    analysis = workspace.save_analysis("fit", {"spec": spec.to_dict()})
    blocks, text = list(flatten(blocks_of(analysis))), []
    for block in blocks:
        text += [getattr(block, "title", ""), getattr(block, "help", "")]
        match block:
            case Sentences(lines) | Warnings(lines) | Equations(_, lines):
                text += map(str, lines)
            case Note(note):
                text.append(note)
            case TableBlock(_, frame):
                text += map(written, frame.to_numpy().ravel())
            case FigureBlock(_, figure):
                text += [trace.name or "" for trace in figure.data]
                assert len(numbers_of(block)), block.title
    whole = "\n".join(text)
    assert not UNDEFINED.search(whole.replace("None of", "")), whole
    return {block.title: block for block in blocks if hasattr(block, "title")}, whole, analysis


@pytest.mark.parametrize("series", [NAMES, (*NAMES, "tmax")])
def test_a_correlation_is_shown_by_month_and_against_its_driver(workspace, series):
    spec = Spec(
        model="dcc",
        series=series,
        transform=("log+c", "log", "none")[: len(series)],
        arima=(1, 0, 0),
        variance="constant",
        correlation_harmonics=1,
        correlation_regressors=(Regressor("rain", 1, "sqrt"),),
    )
    blocks, text, analysis = shown(workspace, spec)
    fit, pair = analysis.result(), ": rain and flow" * (len(series) > 2)
    curve = blocks[f"Correlation against sqrt(rain)[t-1]{pair}"].numbers.dropna(subset="lower")
    assert curve["correlation"].between(curve["lower"], curve["upper"]).all()
    slopes = np.diff(np.arctanh(curve["correlation"])) / np.diff(curve.index)
    assert slopes == pytest.approx(fit.estimates["cor.sqrt(rain)[t-1][1,2]"])
    months = blocks[f"Correlation by month{pair}"].numbers["correlation"]
    path = pd.Series(fit.correlation[:, 0, 1], fit.index)
    assert np.abs(months - path.groupby(path.index.month).mean()).max() < 0.1
    assert len(blocks["What does the correlation follow?"].frame) == len(series) * (len(series) - 1)
    assert ("Conditional correlation of every pair" in blocks) == bool(pair)
    assert r"\tanh^{-1} P_{1,2" in text and "Fisher's z" in methods(analysis)
    rmse = blocks["Accuracy: flow"].frame.set_index("Criterion").loc["RMSE"].iloc[1]
    assert rmse == pytest.approx(np.sqrt(np.nanmean(fit.residuals[:, 1] ** 2)))


@pytest.mark.parametrize("model", [name for name, one in MODELS.items() if one.has_density])
def test_every_section_of_every_model(workspace, model):
    count = 1 if MODELS[model].most_series == 1 else 2
    transform = ("log+c", "log")[-count:]
    spec = Spec(
        model=model, series=NAMES[-count:], transform=transform, arima=(1, 0, 0), end="1980"
    )
    blocks, _, analysis = shown(workspace, spec)
    fit, table = analysis.result(), blocks["Parameters"].frame
    assert dict(zip(table["Parameter"], table["Estimate"], strict=True)) == fit.estimates
    assert all(table["Role"].str.match("[A-Z]"))
    assert {"Fitted equations", "Checklist: flow", "One-step estimates: flow"} <= set(blocks)


@pytest.mark.parametrize(
    ("model", "series", "titles"),
    [
        ("river", NAMES, {"Size of the rise", "Recession curve", "Conditional correlation"}),
        ("river", ("flow",), {"Recession curve", "Clustering that is left: flow"}),
        ("rain", ("rain",), {"Chance of a wet day", "BDS: standardised residuals of rain"}),
    ],
)
def test_a_model_of_rain_or_a_river_shows_what_it_learnt(workspace, model, series, titles):
    blocks, text, analysis = shown(workspace, Spec(model=model, series=series, end="1980"))
    assert titles | {"Fitted equations"} <= set(blocks)
    table = blocks["Coefficients"]
    assert table.folded and list(table.frame["Estimate"]) == [*analysis.result().estimates.values()]
    assert "Criteria" not in blocks and "no AIC" in text
    assert not re.search("ARMA|TGARCH|[Nn]ews.impact|mean model|t law", text)


def test_a_full_mean_and_a_seasonal_variance_are_written_out(workspace):
    spec = Spec(
        model="tgarch",
        series=("flow",),
        transform="boxcox",
        arima=(3, 1, 1),
        omit=("ar2",),
        harmonics=1,
        regressors=(Regressor("rain", 1, "sqrt"),),
        variance_harmonics=1,
        dist="skewt",
    )
    blocks, _, analysis = shown(workspace, spec)
    written_out = " ".join(blocks["Fitted equations"].lines)
    for name, value in analysis.result().estimates.items():
        assert f"{abs(value):.4g}".partition("e")[0] in written_out, name
    assert "B^{3}" in written_out and "B^{2}" not in written_out


def test_annual_values_have_no_seasonal_views(workspace):
    blocks, _, _ = shown(workspace, Spec(series=("total",), order=(1, 0)))
    assert not any(title.startswith("By month") for title in blocks)
    assert "Checklist: total" in blocks


def test_three_series_are_shown_pair_by_pair(workspace):
    spec = Spec(model="ccc", series=(*NAMES, "tmax"), variance=("constant", "garch", "constant"))
    blocks, text, _ = shown(workspace, spec)
    assert "Conditional variances, covariance and correlation: flow and tmax" in blocks
    assert len(blocks["Covariance matrix"].figure.data) == 6
    assert "strongest between" in text


def test_a_running_sum_is_judged_on_its_newest_step(workspace):
    name = workspace.derive(Recipe("running_sum", ["rain"], {"steps": 5})).name
    blocks, text, _ = shown(workspace, Spec(model="constant", series=(name,), arima=(1, 0, 0)))
    scores = blocks[f"Accuracy: {name}"].frame.set_index("Criterion")
    sums, newest = scores.columns[:2]
    assert scores.loc["RMSE", newest] == pytest.approx(scores.loc["RMSE", sums])
    assert scores.loc["R²", newest] < 0.3 < 0.6 < scores.loc["R²", sums]
    assert "mechanical" in text
