"""The public functions. That they give the pages' numbers is shown by the copied Python."""

import io
import pickle
import sys
from dataclasses import replace
from multiprocessing.spawn import get_preparation_data

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hydrovol
import models
from hydrovol import ModelError, Regressor, Spec
from studies.jobs.parallel import SPREAD

AR = Spec(arima=(1, 0, 0))


@pytest.fixture(scope="module")
def soi(example):
    return example("soi")["soi"]["2000":]


@pytest.fixture(scope="module")
def fit(soi):
    return hydrovol.fit(soi, AR)


def test_a_fit_is_still_a_fit_and_has_labels_too(fit, soi):
    bare = models.fit(soi, AR)
    assert isinstance(fit, hydrovol.Fit)
    assert (fit.spec, fit.params, fit.warnings) == (bare.spec, bare.params, bare.warnings)
    assert fit.table["estimate"].to_dict() == bare.estimates
    assert fit.paths["soi", "variance"].tolist() == bare.variance[:, 0].tolist()
    assert fit.paths.index.equals(soi.index)
    assert str(pickle.loads(pickle.dumps(fit))) == str(replace(fit)) == str(fit)
    ahead = [hydrovol.forecast(one, steps=2).table for one in (fit, bare)]
    pd.testing.assert_frame_equal(*ahead)
    assert ahead[0].index[0] == soi.index[-1] + pd.DateOffset(months=1)


def test_it_takes_whatever_the_bare_fit_takes(soi):
    gappy = soi.drop(soi.index[5])
    for data in (
        soi.to_numpy(),
        soi.tolist(),
        gappy.to_period("M").to_frame(7),
        gappy.tz_localize("Asia/Tehran")[::-1],
        soi.astype("Float64").mask(soi > 2),
        soi.set_axis(soi.index.astype(str)),
    ):
        fit = hydrovol.fit(data)
        assert fit.loglik == models.fit(data).loglik
        assert fit.trust.line in str(fit)


def test_a_family_keeps_its_own_fit(fulda):
    fit = hydrovol.fit(fulda["rain"]["1988":], Spec(model="rain"))
    assert np.isnan(fit.aic)
    assert np.isnan(pickle.loads(pickle.dumps(fit)).aic)


def test_it_prints_sentences_trust_and_table_with_names_as_text(soi):
    name = "<img src=x> $a$ \x1b[2J"
    fit = hydrovol.fit(soi.rename(name), AR)
    for result, cell in ((fit, "alpha1"), (hydrovol.forecast(fit, steps=1), "upper")):
        text, html = str(result), result._repr_html_()
        assert text.index(result.sentences[0][:15]) < text.index(fit.trust.line) < text.index(cell)
        assert "\x1b" not in text
        assert "<img" not in html and "&lt;img" in html and "mathjax_ignore" in html
        assert fit.trust.line in html and f"<th>{cell}</th>" in html


def test_it_prints_in_a_windows_code_page(soi, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    print(hydrovol.fit(soi.rename("σ"), AR), flush=True)
    assert b"in sigma" in sys.stdout.buffer.getvalue()


def test_xarray_of_one_dimension_is_taken_with_its_units(fit, soi):
    months = xr.date_range(soi.index[0], periods=len(soi), freq="MS", calendar="360_day")
    array = xr.DataArray(soi.to_numpy(), {"time": months}, name="soi", attrs={"units": "hPa"})
    for data in (array, array.to_dataset().expand_dims(station=["a"])):
        same = hydrovol.fit(data, AR)
        assert same.loglik == fit.loglik and same.index.equals(fit.index)
    assert "hPa" in str(same)
    with pytest.raises(ModelError, match="station and time"):
        hydrovol.fit(array.expand_dims(station=["a", "b"]))


def test_the_readers_notes_are_warnings_and_its_questions_name_an_argument(tmp_path):
    days = [f"{day:02}/{month:02}/2001,{day}" for month in (1, 2) for day in (1, 2)]
    (path := tmp_path / "a.csv").write_text("\n".join(["date,rain", *days]))
    with pytest.raises(ValueError, match="date_order='dmy'"):
        hydrovol.read(path)
    (other := tmp_path / "b.csv").write_text("date,rain (mm)\n2001-01-01,1\n2001-01-02,2\n")
    with pytest.warns(UserWarning) as notes:
        frame = hydrovol.read(path, other, other, date_order="dmy")
    assert any("also named" in str(note.message) for note in notes)
    assert frame.iloc[1].tolist() == [2, 2, 2]
    assert list(frame.attrs["units"].values()) == ["mm", "mm"]


def test_the_future_replaces_what_the_frame_holds_after_the_fit(soi):
    frame = pd.DataFrame({"x": soi, "y": 5 * soi + np.random.default_rng(0).normal(size=len(soi))})
    fit = hydrovol.fit(frame, Spec(model="constant", regressors=(Regressor("x"),), end="2010"))
    future = pd.Series([10.0], pd.to_datetime(["2011-01-01"]), name="x")
    table = hydrovol.forecast(fit, steps=2, future=future).table["y"]
    assert table["median"].iloc[0] == pytest.approx(
        fit.estimates["mu"] + 10 * fit.estimates["x[t]"]
    )
    known, drawn = table["upper"] - table["lower"]
    assert drawn > 2 * known


def test_records_have_their_length_and_labels(fit):
    paths = hydrovol.synthesize(fit, records=3, length=30, mapped=False).paths
    assert paths["soi"].shape == (30, 3) and paths.index[0] == fit.index[0]


def test_figures_are_found_by_words(fit):
    (points,) = (one for one in hydrovol.plot(fit, "qq").data if one.mode == "markers")
    assert max(points.y) == pytest.approx(np.nanmax(fit.standardised_residuals))
    assert hydrovol.plot(fit).to_json() == hydrovol.plot(fit, "conditional variance").to_json()
    with pytest.raises(ModelError, match="It has “Fan chart”"):
        hydrovol.plot(hydrovol.forecast(fit, steps=1), "qq")


def test_slips_are_named(fit, soi):
    pair = pd.DataFrame({"a": soi, "b": soi})
    for call, words in (
        (lambda: hydrovol.fit("flow.csv"), "hydrovol.read"),
        (lambda: hydrovol.fit(soi, "garch"), "Spec"),
        (lambda: hydrovol.forecast(soi, steps=1), "Give a fit"),
        (lambda: hydrovol.forecast(fit, soi.rename("x"), steps=1), "no series “soi”"),
        (lambda: hydrovol.forecast(fit, steps=1, above="high"), "above takes values"),
        (lambda: hydrovol.forecast(fit, steps=1, rain=[-1]), "0 or more"),
        (lambda: hydrovol.forecast(fit, steps=1, future=soi), "it has none"),
        (lambda: hydrovol.compare(fit, fit), r"\[first, second\]"),
        (lambda: hydrovol.change(pair), "series are: a, b"),
        (lambda: hydrovol.derive(soi, "spi", months=3), "settings are scale"),
        (lambda: hydrovol.analyse("bootstrap", fit), "rounds"),
        (lambda: hydrovol.read("example:../pyproject.toml"), "The examples are"),
    ):
        with pytest.raises(ValueError, match=words):
            call()


def test_a_script_needs_no_guard_and_no_data_folder(fit, tmp_path, monkeypatch):
    def spread(function, tasks):
        told.extend(get_preparation_data("worker"))
        return enumerate(map(function, tasks))

    told = []
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "XDG_DATA_HOME", "HYDROVOL_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(sys.modules["__main__"], "__file__", "mine.py", raising=False)
    before = SPREAD.set(spread)
    try:
        assert str(hydrovol.analyse("verification", fit, rounds=10))
    finally:
        SPREAD.reset(before)
    assert told and not [key for key in told if key.startswith("init_main")]
    assert sys.modules["__main__"].__file__ == "mine.py"
    assert not list(tmp_path.iterdir())
