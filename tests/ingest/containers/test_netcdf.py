"""NetCDF: stations, grids and ensembles, checked against xarray's own decoding."""

import io

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from ingest import Ambiguity, ReadError, ReadOptions, read_path, stations_in

DAYS = pd.date_range("2001-01-01", periods=6)
RANDOM = np.random.default_rng(0).gamma(2, size=(6, 3, 4, 5))
GRID = xr.Dataset(
    {"pr": (("time", "lat", "lon"), RANDOM[:, 0], {"units": "mm/day"})},
    {"time": DAYS, "lat": [70.0, 60, 50, 40], "lon": [0.0, 10, 20, 340, 350]},
)
GAUGES = xr.Dataset(
    {name: (("gauge", "time"), RANDOM[:, :, n, 0].T) for n, name in enumerate(("flow", "rain"))},
    {"time": DAYS, "gauge": ["01a", "02b", "03c"]},
)


def saved(dataset, engine="h5netcdf", **encoding):
    return bytes(dataset.to_netcdf(engine=engine, encoding=encoding))


def timed(offsets, units, values=None, attrs=None, **time):
    values = np.arange(len(offsets)) + 0.5 if values is None else values
    clock = ("time", offsets, {"units": units, **time})
    return xr.Dataset({"q": ("time", values, attrs)}, {"time": clock})


def asked(read, content, **options):
    with pytest.raises(Ambiguity) as caught:
        read(content, **options)
    return caught.value


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_stations_are_read_together_or_one_at_a_time(engine, tmp_path):
    (path := tmp_path / "gauges.nc").write_bytes(saved(GAUGES, engine))
    assert stations_in(path) == ("01a", "02b", "03c")
    assert read_path(path).names[:4] == ("01a flow", "02b flow", "03c flow", "01a rain")
    assert read_path(path, ReadOptions(variable="rain")).names == ("01a", "02b", "03c")
    one = read_path(path, ReadOptions(station="02b")).frame
    assert list(one) == ["flow", "rain"] and list(one.index) == list(DAYS)
    np.testing.assert_array_equal(one["rain"], GAUGES.rain.sel(gauge="02b"))
    with pytest.raises(ReadError, match="Choose among 01a, 02b"):
        read_path(path, ReadOptions(station="9"))


def test_other_files_have_no_stations(tmp_path):
    for name, content in {"a.csv": b"1\n2\n", "b.nc": saved(GRID)}.items():
        (tmp_path / name).write_bytes(content)
        assert stations_in(tmp_path / name) == ()


def test_many_stations_are_asked_about(read):
    many = xr.Dataset({"q": (("time", "id"), np.ones((6, 150)))}, {"time": DAYS})
    question = asked(read, saved(many))
    assert question.option == "station" and "or one of 111 more" in str(question)
    assert read(saved(many), station="7;150").names == ("7", "150")


@pytest.mark.parametrize(
    ("dimension", "layout"),
    [
        ("site", ([2, 3], {"sample_dimension": "obs"})),
        ("obs", ([0, 0, 1, 1, 1], {"instance_dimension": "site"})),
    ],
)
def test_stations_with_times_of_their_own(dimension, layout, seen):
    ragged = xr.Dataset(
        {
            "code": ("site", ["a", "b"], {"cf_role": "timeseries_id"}),
            "layout": (dimension, *layout),
            "time": ("obs", [0, 1, 1, 2, 3], {"units": "days since 2001-01-01"}),
            "q": ("obs", [1.0, 2, 3, 4, 5]),
        }
    )
    assert seen(saved(ragged)) == ("2001-01-01", {"a": [1, 2, None, None], "b": [None, 3, 4, 5]})


def test_a_grid_asks_for_the_variable_and_then_the_place(read):
    content = saved(GRID.assign(tas=GRID.pr + 1))
    assert [one.value for one in asked(read, content).choices] == ["pr", "tas", "all"]
    question = asked(read, content, variable="pr")
    assert "latitude 40 to 70" in str(question) and "--box SOUTH,NORTH,WEST,EAST" in str(question)
    table = read(content, variable="pr", point=(58.5, -12))
    np.testing.assert_array_equal(table.frame["pr"], GRID.pr.sel(lat=60, lon=350))
    assert table.units == {"pr": "mm/day"} and "latitude 60 and longitude 350" in table.summary


def test_a_box_across_the_meridian_is_weighted_by_area(read):
    grid = GRID.assign_coords(lon=np.arange(0.0, 360, 72)).copy(deep=True)
    grid["pr"][2, 1, 0] = np.nan
    table = read(saved(grid.transpose("lon", "time", "lat")), box="45,70,-80,10")
    part = grid.pr.isel(lat=[0, 1, 2], lon=[0, 4])
    mean = part.weighted(np.cos(np.radians(part.lat))).mean(["lat", "lon"])
    np.testing.assert_allclose(table.frame["pr"], mean)
    assert "fewer cells at 1 steps" in table.doubts["pr"][0]


def test_a_rotated_grid_is_searched_by_true_latitude_and_longitude(read):
    y, x = np.mgrid[:4, :5]
    places = {"lat": (("y", "x"), 50.0 + y + x / 4), "lon": (("y", "x"), 8.0 + x - y / 4)}
    grid = xr.Dataset({"pr": (("time", "y", "x"), RANDOM[:, 0])}, {"time": DAYS, **places})
    np.testing.assert_array_equal(read(saved(grid), point="52.7,10.5").frame.pr, RANDOM[:, 0, 2, 3])
    bare = saved(grid.drop_vars(["lat", "lon"]).assign_coords(y=np.arange(4) * 1e3, x=range(5)))
    np.testing.assert_array_equal(read(bare, point="2000,3").frame.pr, RANDOM[:, 0, 2, 3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"point": "10,50"}, "off the grid, which covers latitude 40 to 70"),
        ({"point": "50N 10E"}, "give LAT,LON"),
        ({"box": "51,52,1,2"}, "No cell has its centre"),
        ({"box": "40,70,0,20", "point": "50,10"}, "not both"),
        ({"point": "70,10"}, "as at sea"),
    ],
)
def test_places_that_cannot_be_read(options, message, read):
    land = GRID.where(GRID.lat < 70).isel(lon=[0, 1, 2])
    with pytest.raises(ReadError, match=message):
        read(saved(land, "scipy"), **options)


def test_members_and_levels(read):
    axes = {"time": DAYS, "member": ["r1", "r2", "r3"], "level": [1000.0, 850, 700, 500]}
    ensemble = xr.Dataset({"t": (tuple(axes), RANDOM[..., 0])}, axes)
    content = saved(ensemble.isel(level=0))
    assert asked(read, content).option == "member"
    assert read(content, member="r3;r1").names == ("t member r3", "t member r1")
    content = saved(ensemble)
    first = asked(read, content).choices[1].value
    both = asked(read, content, member=first).choices[1].value
    assert both == "member=r2;level=850"
    np.testing.assert_array_equal(read(content, member=both).frame["t"], RANDOM[:, 1, 1, 0])


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_packing_and_fill_values(engine, read):
    packing = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 20.0, "_FillValue": -1}
    content = saved(GAUGES.where(GAUGES.flow > 1), engine, flow=packing)
    expected = xr.load_dataset(io.BytesIO(content), engine=engine).flow.T
    assert expected.isnull().any()
    np.testing.assert_allclose(read(content, variable="flow").frame, expected)


@pytest.mark.parametrize(
    ("stored", "attrs", "expected"),
    [
        (np.float32([1, 9.969209968386869e36, 2]), {}, [1, None, 2]),
        (np.float32([1, -9.9, 2]), {"missing_value": -9.9}, [1, None, 2]),
        (np.int16([1, 7, 2]), {"missing_value": "7"}, [1, None, 2]),
        (np.int16([2, 700, 4]), {"valid_range": [0, 9], "scale_factor": 0.5}, [1, None, 2]),
        (np.int16([20, 700, 4]), {"valid_max": 10.0, "scale_factor": 0.5}, [10, None, 2]),
        (np.int8([1, -56, 2]), {"_Unsigned": "true"}, [1, 200, 2]),
        (np.float64([1, -9999, 2]), {}, [1, None, 2]),
    ],
)
def test_other_ways_to_mark_a_value(stored, attrs, expected, seen):
    dataset = timed([0, 1, 2], "days since 2001-01-01", stored, attrs)
    assert seen(saved(dataset, "scipy", q={"_FillValue": None}))[1] == {"q": expected}


@pytest.mark.filterwarnings("ignore:Ambiguous reference date")
@pytest.mark.parametrize(
    ("offsets", "units", "calendar", "step", "first"),
    [
        ([0.5, 1.5, 2.5], "months since 1960-01-01", "360", "month", "1960-01-01"),
        ([0, 30, 60], "days since 1960-01-01", "360_day", "month", "1960-01-01"),
        ([59, 89, 119], "days since 1961-01-01", "360_day", "month", "1961-02-01"),
        ([0, 1, 2], "years since 850-1-1", "noleap", "year", "0850-01-01"),
        ([20010131.5, 20010201.5], "day as %Y%m%d.%f", "", "day", "2001-01-31"),
        ([17067072, 17067096], "hours since 1-1-1 00:00:0.0", "", "day", "1948-01-01"),
        (np.float32([1, 2, 3]) / 24, "days since 2001-01-01", "", "hour", "2001-01-01T01"),
        ([0, 1, 2], "hours since 2001-01-01 00:00 +03:00", "", "hour", "2000-12-31T21"),
        ([0, 1, 2], "days since 1900-02-28", "julian", "day", "1900-03-12"),
    ],
)
def test_units_of_time(offsets, units, calendar, step, first, read):
    table = read(saved(timed(offsets, units, calendar=calendar), "scipy"))
    assert (table.step, table.frame.index.values[0]) == (step, np.datetime64(first))
    assert table.frame["q"].tolist() == [n + 0.5 for n in range(len(offsets))]


def test_a_mean_stamped_at_its_end_belongs_within_its_bounds(seen):
    means = timed([31, 59, 90], "days since 2001-01-01", calendar="noleap", bounds="edges")
    means["edges"] = (("time", "two"), [[0, 31], [31, 59], [59, 90]])
    assert seen(saved(means)) == ("2001-01", {"q": [0.5, 1.5, 2.5]})


def test_a_calendar_is_taken_from_the_user_only_where_the_file_names_none(read):
    units = "days since 2001-01-01"
    assert (
        read(saved(timed([358, 359, 360], units)), calendar="360-day").frame.index[-1].year == 2002
    )
    named = read(saved(timed([358, 359, 360], units, calendar="standard")), calendar="360-day")
    assert named.frame.index[-1].year == 2001 and "names its calendar" in named.notes[0]


def test_coordinates_are_no_series_and_an_idle_choice_is_noted(read):
    table = read(saved(GAUGES.assign_coords(month=("time", [1] * 6))), station="01a", member=2)
    assert table.names == ("flow", "rain") and "member that was given" in table.notes[0]


def made(build):
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        build(file)
    return buffer.getvalue()


def test_files_that_are_refused(read, tmp_path):
    (other := tmp_path / "other").write_bytes(bytes(8))
    refused = [
        ("cut short", saved(GRID)[:2000]),
        ("cut short", saved(GRID, "scipy")[:-100]),
        ("no variable that runs in time", saved(GRID.isel(time=0, drop=True))),
        ("366 days", saved(timed([58, 59, 60], "days since 2001-01-01", calendar="all_leap"))),
        ("CF units", saved(timed([1, 2], "ages since 2001-01-01"))),
        ("elsewhere", made(lambda f: f.create_dataset("q", (8,), "u1", external=str(other)))),
        ("elsewhere", made(lambda f: f.update(q=h5py.ExternalLink(str(other), "q")))),
        ("past the limit", made(lambda f: f.create_dataset("q", (10**10,), "f8", chunks=(9,)))),
    ]
    for message, content in refused:
        with pytest.raises(ReadError, match=message):
            read(content)


def test_caravan(outside_data):
    path = outside_data / "containers" / "caravan.nc"
    expected, table = xr.load_dataset(path, engine="h5netcdf"), read_path(path)
    assert len(table.names) == 78 and table.units["camels_01022500 streamflow"] == "mm/d"
    for name, values in table.frame.items():
        basin, variable = name.split()
        np.testing.assert_array_equal(values, expected[variable].sel(basin_id=basin.encode()))
    np.testing.assert_array_equal(table.frame.index, expected.time)
