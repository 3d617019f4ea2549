"""Series made from a climate model's days follow the model's months."""

import numpy as np
import pytest
import xarray as xr

import hydrovol
from models.series.derived import Recipe
from studies.workspace.workspace import Workspace


@pytest.mark.parametrize("calendar", ["360_day", "noleap"])
def test_totals_seasons_and_indices(calendar, tmp_path):
    workspace = Workspace(tmp_path)
    time = xr.date_range("1981-02-01", "2003-02-28", calendar=calendar, use_cftime=True)
    rain = xr.DataArray(np.random.default_rng(1).gamma(1, size=len(time)), {"time": time})
    workspace.add_file(bytes(rain.rename("pr").to_netcdf(engine="scipy")), "pr.nc")

    def derived(operation, source="pr", **settings):
        name = workspace.derive(Recipe(operation, [source], settings)).name
        return workspace.frame([name])[name]

    totals = rain.resample(time="MS").sum()
    monthly = derived("aggregate", statistic="sum")
    assert monthly.index[0].year == 1981 and monthly.first_valid_index().month == 2
    np.testing.assert_allclose(monthly.dropna()[:264], totals[:264])
    springs = derived("aggregate", to="season", statistic="sum", months=[3, 4, 5])
    expected = rain[rain.time.dt.season == "MAM"].groupby("time.year").sum()
    np.testing.assert_allclose(springs.dropna(), expected)
    sums = derived("running_sum", steps=90).dropna()
    np.testing.assert_allclose(sums, np.convolve(rain, np.ones(90), "valid"))
    np.testing.assert_allclose(derived("spi").dropna(), derived("spi", monthly.name).dropna())


@pytest.mark.filterwarnings("ignore:The calendar")
def test_in_a_notebook(tmp_path):
    time = xr.date_range("1981-01-01", periods=720, calendar="360_day", use_cftime=True)
    rain = xr.DataArray(np.arange(720.0), {"time": time}, name="pr")
    rain.to_netcdf(tmp_path / "pr.nc", engine="scipy")
    for data in (rain, hydrovol.read(tmp_path / "pr.nc")["pr"]):
        totals = hydrovol.derive(data, "aggregate", statistic="sum")
        np.testing.assert_allclose(totals, rain.resample(time="MS").sum())
