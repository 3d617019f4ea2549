"""No season, however sharp, is taken for clustering. benchmarks/seasons.py measures the rates."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.seasons import SHAPES, claims, record, suggested
from models import Spec, fit
from models.comparison.season import season_or_clustering
from studies.advice.first_look import first_sentences
from studies.advice.suggestions import suggest

SHARP = [name for name in SHAPES if name.startswith(("wet", "hourly"))]


def test_clustering_is_seldom_claimed_without_arch():
    assert sum(claims(suggested, shape, False, 12) for shape in SHARP) <= 0.08 * 12 * len(SHARP)


def test_true_garch_is_still_found():
    assert sum(claims(suggested, shape, True, 5) for shape in SHARP) >= 0.9 * 5 * len(SHARP)


@pytest.mark.parametrize(
    ("shape", "by"), [(SHARP[0], "month"), (SHARP[1], "week"), ("a smooth wave", "none")]
)
def test_the_shape_is_as_fine_as_the_season(shape, by):
    spec = suggest(record(shape, np.random.default_rng(0), False), ["x"]).spec
    assert spec.variance_by == by and bool(spec.variance_harmonics) == (by == "none")


def test_a_model_with_only_harmonics_still_gets_them():
    spec = suggest(record(SHARP[0], np.random.default_rng(0), False), ["x"], "carma").spec
    assert (spec.variance_by, spec.variance_harmonics) == ("none", 2)


@pytest.mark.parametrize("clustered", [False, True])
def test_the_test_refines_too_smooth_a_season(clustered):
    frame = record(SHARP[0], np.random.default_rng(0), clustered)
    found = season_or_clustering(frame, Spec(series=("x",), variance_harmonics=1))
    assert found.season.rejected and found.clustering.rejected == clustered


@pytest.mark.parametrize(
    ("file", "field"),
    [("monsoon_no_arch", "variance_by"), ("hourly_diurnal", "variance_daily_harmonics")],
)
def test_the_records_on_file_do_not_cluster(outside_data, file, field):
    frame = pd.read_csv(outside_data / "verdicts" / f"{file}.csv", index_col=0, parse_dates=True)
    spec = suggest(frame, list(frame)).spec
    assert spec.model == "constant" and field in spec.to_dict()
    assert "shows no ARCH effect" in first_sentences(frame)[0]
    asked = suggest(frame, list(frame), "garch").spec
    assert fit(frame, asked).estimates["alpha1"] < 0.03
    assert not season_or_clustering(frame, asked).clustering.rejected
