"""Climate models' calendars, against xarray's own totals on them."""

import numpy as np
import pytest
import xarray as xr

from ingest import ReadError


def model_rain(calendar, start="2003-01-01", days=1900, every="D"):
    time = xr.date_range(start, periods=days, freq=every, calendar=calendar, use_cftime=True)
    values = np.random.default_rng(1).gamma(1, size=days).round(3) + 0.01
    return xr.DataArray(values, {"time": time}, name="pr")


def as_text(rain, form="%Y-%m-%d", header="date"):
    rows = zip(rain.time.values, rain.values, strict=True)
    return f"{header},pr\n" + "".join(f"{day.strftime(form)},{value:.3f}\n" for day, value in rows)


def as_netcdf(rain):
    return bytes(rain.to_netcdf(engine="scipy"))


def day_first(rain):
    return as_text(rain, "%d/%m/%Y")


@pytest.mark.parametrize("write", [as_text, day_first, as_netcdf])
@pytest.mark.parametrize(("calendar", "name"), [("360_day", "360-day"), ("noleap", "no-leap")])
def test_every_value_is_kept_and_months_add_up(write, calendar, name, read):
    rain = model_rain(calendar)
    table = read(content := write(rain))
    kept = table.frame["pr"].dropna()
    np.testing.assert_allclose(kept, rain)
    assert table.model_calendar == name and "model's months" in " ".join(table.notes)
    assert not any("No row" in note for note in table.notes)
    later = rain.time.dt.month.values > 3
    assert (kept.index.day[later] == rain.time.dt.day.values[later]).all()
    for step, rule in (("month", "MS"), ("year", "YS")):
        totals = read(content, step=step, aggregate="sum").frame["pr"]
        np.testing.assert_allclose(totals[:-1], rain.resample(time=rule).sum()[:-1])


def test_days_of_a_model_year(read):
    for calendar, options in (("360_day", {}), ("noleap", {"calendar": "no-leap"})):
        rain = model_rain(calendar)
        counted = read(as_text(rain, "%Y,%j", "year,doy"), **options)
        assert counted.frame.equals(read(as_text(rain)).frame)


def test_readings_within_a_day(read):
    rain = model_rain("360_day", "2003-02-01", 160, "6h")
    days = read(as_netcdf(rain), aggregate="sum").frame["pr"]
    np.testing.assert_allclose(days, rain.resample(time="D").sum())


def test_a_slip_or_one_absent_leap_day_is_no_calendar(read):
    assert read(as_text(model_rain("noleap", days=800))).model_calendar is None
    with pytest.raises(ReadError, match="2001-02-30' is not a date"):
        read("date,q\n2001-02-27,1\n2001-02-28,2\n2001-02-30,3\n2001-03-01,4\n")
