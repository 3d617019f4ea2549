import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from models.errors import ModelError
from models.series.derived import Recipe, aggregate, spei, ssi
from studies.provenance.methods import methods
from studies.workspace.workspace import Workspace

pytestmark = pytest.mark.filterwarnings("ignore:::lmoments3")


def by_standard_precip(monthly, scale, **how):
    from standard_precip.spi import SPI

    frame = monthly.rename("x").rename_axis("date").reset_index()
    return SPI().calculate(frame, "date", "x", scale=scale, **how).iloc[:, -1].clip(-3.09, 3.09)


@pytest.mark.parametrize("scale", [1, 6])
@pytest.mark.parametrize(
    ("law", "how"),
    [
        ("gamma", {"fit_type": "mle", "floc": 0}),
        ("log-logistic", {"fit_type": "lmom", "dist_type": "glo"}),
    ],
)
def test_ssi_equals_standard_precip(example, scale, law, how):
    flow = example("delaware")["port_jervis"]["1950":"1999"]
    theirs = by_standard_precip(flow.resample("MS").mean(), scale, **how)
    ours = ssi(flow, scale, law=law)
    # The library has no value beyond the fitted law's bound, where ours is at its limit.
    assert theirs.count() > 0.98 * len(ours)
    assert_allclose(ours, np.where(theirs.isna(), 3.09 * np.sign(ours), theirs), atol=1e-5)


@pytest.mark.parametrize("scale", [1, 12])
def test_spei_equals_that_from_lmoments3(example, scale):
    from lmoments3.distr import glo
    from scipy.stats import norm

    water = example("wichita")[["rain"]]
    noise = np.random.default_rng(0).normal(0, 8, len(water))
    water = water.assign(pet=90 - 70 * np.cos(np.pi * (water.index.month - 1) / 6) + noise)
    balance = water["rain"] - water["pet"]

    def index(totals):
        return norm.ppf(glo(**glo.lmom_fit(totals[:"2005"].to_numpy())).cdf(totals))

    totals = balance.rolling(scale).sum().dropna()
    theirs = totals.groupby(totals.index.month).transform(index)
    ours = spei(water, scale, end="2005").dropna()
    inside = theirs.abs() < 3.09
    assert inside.mean() > 0.97 and (ours[~inside].abs() == 3.09).all()
    assert_allclose(ours[inside], theirs[inside], atol=1e-6)
    assert_allclose(spei(balance.to_frame(), scale, end="2005").dropna(), ours)
    assert "“rain” less “pet”" in Recipe("spei", ["rain", "pet"]).describe()


def test_the_short_base_on_file_is_named_as_it_is(outside_data):
    rain = pd.read_csv(outside_data / "verdicts/spi_short_base.csv", index_col=0, parse_dates=True)
    words = Recipe("spi", "rain", {"start": "1961", "end": "1990"}).describe(rain)
    assert "fitted to 1980 to 1990 (11 years)" in words and "fitted to 1961" not in words


def test_an_index_names_the_years_that_it_was_fitted_to(example, tmp_path):
    wichita, recipe = example("wichita"), Recipe("spi", "rain", {"start": "1961", "end": "1990"})
    workspace = Workspace(tmp_path)
    workspace.add_file(wichita.to_csv().encode(), "wichita.csv")
    name = workspace.derive(recipe).name
    words = methods(workspace.save_analysis("fit", {"spec": {"series": [name]}}))
    assert "fitted to 1980 to 1990 (11 years). That is few" in words
    assert "fitted to 1961" not in words + recipe.describe()
    assert "few" not in Recipe("spi", "rain").describe(wichita)


def test_weeks_run_from_monday_to_sunday(fulda):
    rain = fulda["rain"]["1979-01-03":]
    weeks = rain.resample("W-MON", label="left", closed="left")
    expected = weeks.sum().where(weeks.count() == 7)
    found = aggregate(rain, "week", "sum")
    assert found.index.tolist() == expected.index.tolist()
    assert_allclose(found, expected)
    hours = pd.Series(1.0, pd.date_range("2024-01-01", periods=24 * 14, freq="h"))
    assert aggregate(hours, "week", "sum").tolist() == [168, 168]


def test_a_season_may_cross_the_new_year(fulda):
    rain = fulda["rain"]
    winter, summer = (aggregate(rain, "season", "sum", months=m) for m in [(1, 2, 12), (6, 7, 8)])
    assert np.isnan(winter["1979-01-01"])
    assert winter["1981-01-01"] == pytest.approx(rain["1980-12":"1981-02"].sum())
    assert summer["1981-01-01"] == pytest.approx(rain["1981-06":"1981-08"].sum())
    with pytest.raises(ModelError, match="one run of months"):
        aggregate(rain, "season")
