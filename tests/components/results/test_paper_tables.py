"""The tables and figures that papers print, against plain NumPy."""

import numpy as np
import pytest

from components.results import exploring
from components.results.parts import fit_tables
from models import Spec
from models.comparison import compare, hold_out
from studies.workspace.workspace import Workspace
from tests.components.flattening import flatten


def test_several_fits_in_one_table(fulda):
    fits = {
        kind: hold_out(
            fulda, Spec(model=model, series="flow", transform=kind, arima=(1, 0, 0)), "1987"
        )
        for model, kind in (("constant", "none"), ("garch", "log"))
    }
    table = fit_tables.parameters(fits).frame
    assert table.loc["alpha1", "log: s.e."] == fits["log"].params["alpha1"].se
    assert np.isnan(table.loc["alpha1", "none"])
    (block,) = fit_tables.transformed_criteria(fits, compare(fits, start="1987"), "flow", "")
    misses = fits["log"].residuals[fits["log"].index >= "1987"]
    assert block.frame["MAE"].to_dict() == {"log": pytest.approx(np.abs(misses).mean())}


def test_explore_has_correlations_and_moments_by_day(fulda, tmp_path):
    workspace = Workspace(tmp_path)
    workspace.add_file(fulda[["rain", "flow"]].to_csv().encode(), "fulda.csv")
    (tabs,) = exploring.details(workspace, ["rain", "flow"], None, None)
    blocks = {one.title: one for part in tabs.sections[:2] for one in flatten(part.build())}
    plain = np.corrcoef(fulda["rain"], fulda["flow"])
    assert blocks["Correlation"].frame.to_numpy() == pytest.approx(plain)
    squares = fulda["flow"][fulda.index.day_of_year == 5] ** 2
    found = blocks["By day of the year: flow squared"].numbers.loc[5]
    assert found.tolist() == pytest.approx([10, squares.mean(), squares.std()])
