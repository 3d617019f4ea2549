import numpy as np
import pandas as pd
import pytest
from scipy import stats

from models.diagnostics import views
from models.errors import ModelError


def test_a_date_keeps_its_day_in_leap_years(fulda):
    days, grid = views.by_day_of_year(fulda.flow), views.year_by_day(fulda.flow)
    first_of_march = fulda.flow[(fulda.index.month == 3) & (fulda.index.day == 1)]
    assert list(days.index) == list(range(1, 366)) and days["count"][59] == 13
    assert days.loc[60, ["mean", "minimum", "maximum"]].tolist() == pytest.approx(
        first_of_march.agg(["mean", "min", "max"]).tolist()
    )
    assert grid[60].tolist() == first_of_march.tolist()


def test_gaps_stay_in_the_heat_map_and_leave_the_tables(fulda):
    path = fulda.flow.where((fulda.index.year != 1982) & (fulda.index.month != 7))
    grid = views.year_by_day(path)
    assert grid.shape == (10, 365) and grid.loc[1982].isna().all()
    assert 1982 not in views.yearly_boxes(path).index and len(views.monthly_boxes(path)) == 11


@pytest.mark.parametrize(("rule", "columns"), [("MS", 12), ("ME", 12), ("W", 52), ("h", 365)])
def test_other_steps_fill_the_year_even_before_1678(rule, columns):
    index = pd.date_range("1600-01-01", "1604-12-31", freq=rule, unit="s")
    grid = views.year_by_day(pd.Series(1.0, index))
    assert grid.shape == (5, columns) and grid.notna().all(axis=None)


def test_boxes_follow_tukey(fulda):
    may, box = fulda.flow[fulda.index.month == 5], views.monthly_boxes(fulda.flow).loc[5]
    lower, median, upper = np.percentile(may, [25, 50, 75])
    assert (box.lower_quartile, box["median"], box.upper_quartile) == (lower, median, upper)
    assert box.upper_whisker == may[may <= upper + 1.5 * (upper - lower)].max() < box.maximum


def test_dry_days_share_one_bin(fulda):
    found = views.against_level(fulda.flow, fulda.rain)
    assert found.rank_correlation == pytest.approx(stats.spearmanr(fulda.flow, fulda.rain)[0])
    assert found.bins["count"].sum() == len(fulda) and found.bins.x.is_unique
    assert found.bins["median"][0] == fulda.flow[fulda.rain == 0].median()


def test_episodes_are_whole_spells_split_by_gaps():
    path = pd.Series(np.zeros(200), pd.date_range("2000", periods=200))
    path.iloc[10:14], path.iloc[50:55] = [2, 9, 8, 3], [4, 5, np.nan, 7, 6]
    found = views.episodes(path)
    assert found.value.tolist() == [9, 7, 5] and found.steps.tolist() == [4, 2, 2]
    assert found.loc[0, ["start", "peak", "end"]].tolist() == path.index[[10, 11, 13]].tolist()
    assert views.episodes(-path, 1, lowest=True).value.tolist() == [-9]


def test_views_that_cannot_be_drawn_say_why():
    annual = pd.Series(1.0, pd.date_range("1950", periods=30, freq="YS"))
    assert not views.has_seasons(annual)
    for view in (views.by_day_of_year, views.year_by_day, views.monthly_boxes, views.yearly_boxes):
        for path in (annual, annual.reset_index(drop=True)):
            with pytest.raises(ModelError, match="dates within the year"):
                view(path)
    with pytest.raises(ModelError, match="constant"):
        views.episodes(annual)
