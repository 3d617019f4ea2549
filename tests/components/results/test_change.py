"""Every block of the change and CARMA results, built on awkward records."""

import numpy as np
import pandas as pd
import pytest

from components.blocks import FigureBlock, Note, Sentences, TableBlock, Warnings
from components.exports.numbers import numbers_of
from components.results import blocks_of
from components.results.fit import carma
from models import Spec
from models.carma import li_mcleod
from studies.advice.suggestions import suggest
from studies.analyses.change.record import paths_of
from studies.examples.records import open_example
from studies.workspace.workspace import Workspace
from tests.components.flattening import flatten


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def add(workspace, frame):
    upload = workspace.add_file(frame.to_csv().encode(), "record.csv")
    return [series.name for series in workspace.series_of(upload).values()]


def shown(blocks):
    """The words, and the numbers of each figure and table."""
    words, numbers = [], {}
    for block in flatten(blocks):
        if isinstance(block, FigureBlock | TableBlock):
            numbers[block.title] = numbers_of(block)
            words.append(block.help)
        elif isinstance(block, Sentences | Warnings):
            words += map(str, getattr(block, "sentences", None) or getattr(block, "messages", ()))
        elif isinstance(block, Note):
            words.append(block.text)
    text = " ".join(words)
    assert " nan" not in text.lower() and "None" not in text
    return text, numbers


@pytest.mark.parametrize(
    ("index", "date"),
    [
        (pd.RangeIndex(1, 121, name="step"), "71"),
        (pd.RangeIndex(1900, 2020, name="year"), "1970"),
        (pd.date_range("2000", periods=120, freq="h", name="time"), "2000-01-03 22:00"),
    ],
)
def test_a_shift_across_gaps_is_told_and_tabled(workspace, index, date):
    values = np.random.default_rng(0).normal(20, 1, 120) + 6 * (np.arange(120) >= 70)
    values[20:30] = np.nan
    names = add(workspace, pd.DataFrame({"flow": values}, index))
    search = workspace.save_analysis("change", {"series": names})
    text, numbers = shown(blocks_of(search))
    assert f"{date}: the mean goes from 20.1 to 26" in text and "10 missing steps" in text
    means = [np.nanmean(values[:70]), values[70:].mean()]
    assert list(numbers["Segments"]["Mean"]) == pytest.approx(means)

    request = {"analyses": [search.id], "date": date, "model": "suggested"}
    text, numbers = shown(blocks_of(workspace.save_analysis("before_after", request)))
    assert "the typical level differs" in text and "its parameters differ" in text
    assert list(numbers["Moments"]["Mean"]) == pytest.approx(means)


def test_a_side_too_short_for_the_model_keeps_the_rest(workspace):
    open_example(workspace, "soi")
    search = workspace.save_analysis("change", {"series": ["SOI"], "end": "1970"})
    request = {"analyses": [search.id], "date": "1970-08", "model": {"model": "garch"}}
    text, numbers = shown(blocks_of(workspace.save_analysis("before_after", request)))
    assert "cannot be fitted after 1970-08" in text
    assert list(numbers["Moments"]["Values"]) == [235, 5]


def test_only_paths_that_can_move_are_offered():
    def offered(**fields):
        return [(p["path"], *p["series"]) for p in paths_of(Spec(series=("a", "b"), **fields))]

    assert offered(model="carma") == []
    assert offered(model="ccc", variance=("constant", "garch")) == [("variance", "b")]
    assert offered(model="dbekk") == [
        ("variance", "a"),
        ("variance", "b"),
        ("correlation", "a", "b"),
    ]


def test_the_suggested_carma_suits_four_delaware_gauges(workspace):
    open_example(workspace, "delaware-annual")
    names = [name for name in workspace.series if name.endswith("annual")]
    spec = suggest(workspace.frame(names), names, "carma").spec
    analysis = workspace.save_analysis("fit", {"spec": spec.to_dict()})
    fit = analysis.result()
    assert fit.converged and not li_mcleod(fit).rejected
    text, numbers = shown([b for part in carma.sections(analysis, fit) for b in part.build()])
    assert "CARMA suits" in text
    assert numbers["Signs of the residual cross-correlations"]["Lag 0"][0].split() == ["+"] * 4


def test_the_leading_series_shows_at_positive_lags(workspace):
    rain, noise = np.random.default_rng(0).standard_normal((2, 200))
    frame = pd.DataFrame({"rain": rain, "flow": np.roll(rain, 2) + noise})
    names = add(workspace, frame.set_axis(pd.RangeIndex(1800, 2000, name="year")))
    analysis = workspace.save_analysis("fit", {"spec": {"model": "carma", "series": names}})
    text, numbers = shown(carma.sections(analysis, analysis.result())[0].build())
    assert "rain leads flow by 2 steps" in text
    bars = numbers["Residual cross-correlation: rain and flow"]
    assert bars.set_index(bars.columns[0]).iloc[:, 0].idxmax() == 2
