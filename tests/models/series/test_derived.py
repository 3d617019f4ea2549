import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from models.errors import ModelError
from models.series import derived as prepare
from models.series.derived import OPERATIONS, Recipe
from models.series.timeaxis import axis, step_of


def dated(values, step="day", first="2000-01-01"):
    return pd.Series(np.asarray(values, float), axis(first, step, len(values)), name="x")


@pytest.mark.parametrize("statistic", ["sum", "mean", "min", "max"])
@pytest.mark.parametrize(("to", "rule"), [("month", "MS"), ("year", "YS")])
def test_aggregates_equal_pandas(fulda, statistic, to, rule):
    ours = prepare.aggregate(fulda["flow"], to, statistic)
    theirs = fulda["flow"].resample(rule).agg(statistic)
    assert_allclose(ours, theirs)
    assert list(ours.index) == list(theirs.index)


def test_water_years_are_named_for_their_end_and_partial_ones_are_gaps(fulda):
    rain = fulda["rain"]
    totals = prepare.aggregate(rain, "water year", "sum")
    assert totals["1981-01-01"] == pytest.approx(rain["1980-10":"1981-09"].sum())
    assert list(totals.index[totals.isna()].year) == [1979, 1989]
    winter = prepare.aggregate(rain, "water year", "sum", months=(12, 1, 2))
    assert winter["1981-01-01"] == pytest.approx(rain["1980-12":"1981-02"].sum())


def test_incomplete_totals_are_gaps_or_scaled_up_even_before_1678():
    rain = dated(np.ones(60), first="1600-01-01")
    rain.iloc[3] = np.nan
    assert_allclose(prepare.aggregate(rain, "month", "sum"), [np.nan, 29])
    assert_allclose(prepare.aggregate(rain, "month", "sum", max_missing=5), [31, 29])


def test_hours_and_weeks_aggregate():
    hours = dated(np.ones(60), "hour", "2000-01-01 12:00")
    assert_allclose(prepare.aggregate(hours, "day", "sum"), [np.nan, 24, 24])
    assert_allclose(prepare.aggregate(dated([7] * 9, "week"), "month", "sum"), [31, 29, np.nan])


def test_a_period_includes_all_of_its_last_month(fulda):
    assert prepare.select_period(fulda["rain"], "1980", "1981-02").equals(
        fulda["rain"]["1980":"1981-02"]
    )
    numbered = pd.Series(np.arange(9.0), pd.RangeIndex(1, 10))
    assert list(prepare.select_period(numbered, "3", "5").index) == [3, 4, 5]


def test_a_season_keeps_its_place_in_time(fulda):
    summer = prepare.select_months(fulda["rain"], (6, 7, 8))
    assert (len(summer), summer.count()) == (len(fulda), 920)


def test_running_sums_and_their_one_step_estimates():
    series = dated([1, 2, 3, np.nan, 5, 6, 7, 8])
    sums = prepare.running_sum(series, 3)
    assert_allclose(sums, [np.nan, np.nan, 6, np.nan, np.nan, np.nan, 18, 21])
    assert_allclose(prepare.one_step_estimate(sums + 0.5, series, 3).dropna(), [3.5, 7.5, 8.5])


def test_only_short_enclosed_gaps_are_filled():
    gap = np.nan
    series = dated([gap, 1, gap, 4, gap, gap, gap, 8, gap])
    assert_allclose(prepare.fill_gaps(series, 2), [gap, 1, 2.5, 4, gap, gap, gap, 8, gap])
    assert prepare.fill_gaps(series, 2, "geometric").iloc[2] == pytest.approx(2)


def test_station_mean_needs_every_station_unless_told():
    frame = pd.DataFrame({"a": [1, 2.0], "b": [3, np.nan]})
    assert_allclose(prepare.station_mean(frame), [2, np.nan])
    assert_allclose(prepare.station_mean(frame, 1), [2, 2])


def test_monthly_standardising_survives_a_rainless_month_and_can_be_undone(example):
    rain = example("wichita")["rain"]
    rain = rain.mask(rain.index.month == 7, 0)
    cycle = prepare.seasonality(rain)
    scores = cycle.standardise(rain)
    by_month = scores.groupby(scores.index.month)
    assert_allclose(by_month.mean(), 0, atol=1e-12)
    assert_allclose(by_month.std(), [1] * 6 + [0] + [1] * 5)
    assert_allclose(cycle.mean(rain.index) + cycle.spread(rain.index) * scores, rain, atol=1e-10)


def test_harmonics_recover_a_known_cycle():
    angle = 2 * np.pi * np.arange(30_000) / 365.2425
    mean, spread = 10 + 5 * np.sin(angle), np.exp(np.cos(angle))
    series = dated(mean + spread * np.random.default_rng(0).normal(size=len(angle)))
    cycle = prepare.seasonality(series)
    assert_allclose(cycle.mean(series.index), mean, atol=0.15)
    assert_allclose(cycle.spread(series.index), spread, rtol=0.05)


@pytest.mark.parametrize(("scale", "years"), [(1, None), (3, None), (12, None), (3, (1985, 2005))])
def test_spi_equals_standard_precip(example, scale, years):
    from standard_precip.spi import SPI

    rain = example("wichita")["rain"]
    start, end = years or (None, None)
    theirs = SPI().calculate(
        rain.reset_index(), "date", "rain", scale=scale, fit_type="mle", floc=0,
        baseline_start=start, baseline_end=end,
    )  # fmt: skip
    ours = prepare.spi(rain, scale, *map(str, years or ()))
    assert_allclose(ours, theirs.iloc[:, -1].clip(-3.09, 3.09), atol=1e-6)


def test_spi_is_finite_in_rainless_months(example):
    rain = example("wichita")["rain"]
    month, year = rain.index.month, rain.index.year
    rain = rain.mask(
        (month == 7) | ((month == 8) & (year > 1981)) | ((month == 9) & (year > 1987)), 0
    )
    index = prepare.spi(rain, 1)
    assert np.isfinite(index).all()
    assert (index[month == 7] == 0).all()
    assert index["2000-09-01"] > 0 > prepare.spi(rain, 1, zeros="centred")["2000-09-01"]


@pytest.mark.parametrize("operation", OPERATIONS)
def test_every_recipe_runs_on_its_defaults_and_survives_json(example, operation):
    frame = example("delaware").iloc[:6000]
    recipe = Recipe(operation, frame.columns[: 1 + OPERATIONS[operation].several].tolist())
    again = Recipe.from_dict(json.loads(json.dumps(recipe.to_dict())))
    assert {again} == {recipe}
    result = again.apply(frame)
    assert step_of(result.index) == recipe.step("day")
    assert result.name == recipe.default_name
    assert "“port_jervis”" in recipe.describe()


def test_recipes_read_form_values_and_work_out_units():
    settings = {"to": "water year", "statistic": "sum", "months": ["12", "1", "2"]}
    recipe = Recipe("aggregate", "rain", settings)
    assert recipe.default_name == "rain water-year Dec–Feb total"
    units = [recipe.unit({"rain": unit}, "day") for unit in ("mm", "mm/day", "m³/s", "")]
    assert units == ["mm", "mm", "m³/s × day", ""]


@pytest.mark.parametrize(
    ("operation", "source", "settings", "words"),
    [
        ("aggregate", "rain", {"to": "day"}, "longer than its step"),
        ("period", "rain", {"start": "2020"}, "runs from 1979-01-01"),
        ("period", "rain", {"start": "1980-13"}, "not a date"),
        ("lag", "rain", {"steps": 1.5}, "whole number"),
        ("lag", "rain", {"steps": 9000}, "fewer than two values"),
        ("lag", "rain", {"days": 1}, "no setting called days"),
        ("lag", "snow", {}, "no series called"),
        ("season", "rain", {"months": []}, "at least one"),
        ("station_mean", "rain", {}, "two or more"),
        ("spi", "tmin", {}, "negative values"),
        ("spi", "rain", {"start": "1985"}, "at least 10 years"),
    ],
)
def test_bad_recipes_say_why(fulda, operation, source, settings, words):
    with pytest.raises(ModelError, match=words):
        Recipe(operation, source, settings).apply(fulda)
