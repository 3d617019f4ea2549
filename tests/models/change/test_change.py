from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats

from benchmarks.claims.records import Source
from models import ModelError, Spec
from models.change import compare_sides, detect_changes, refit_sides
from models.change.evidence import (
    EITHER,
    FLAT,
    LEVEL_PRIOR,
    RISE_PRIOR,
    SLOPED,
    VARIANCE_SHAPE,
    ZERO,
    Points,
    segment_evidence,
)
from models.change.recursion import best_cut, log_arrangements, posterior
from models.change.sides import _contrasts
from studies.analyses.change.sentences import change_sentences


def ar1(count, seed, phi=0.7):
    shocks = np.random.default_rng(seed).standard_normal(count + 50)
    return signal.lfilter([1], [1, -phi], shocks)[50:]


def dated(values, freq="MS"):
    return pd.Series(values, pd.date_range("1950", periods=len(values), freq=freq), name="x")


@pytest.fixture(scope="module")
def soi(outside_data):
    path = outside_data / "reference/soi_1940_2011.csv"
    return pd.read_csv(path, index_col=0, parse_dates=True)["soi"]


def student_density(points, rows, shape, phi):
    """A segment's evidence is a multivariate t density, here from its dense scale matrix."""
    if shape == EITHER:
        both = [student_density(points, rows, one, phi) for one in (FLAT, SLOPED)]
        return np.logaddexp(*both) - np.log(2)
    steps, spread = points.steps[rows], points.spread[rows]
    x = (steps - steps[0]) / (steps[-1] - steps[0]) - 0.5
    scale = points.noise(phi) * phi ** np.abs(steps[:, None] - steps) / (1 - phi**2)
    scale += LEVEL_PRIOR * (shape != ZERO) / np.outer(spread, spread)
    scale += RISE_PRIOR * (shape == SLOPED) * np.outer(x / spread, x / spread)
    law = stats.multivariate_t(shape=scale, df=2 * VARIANCE_SHAPE)
    return law.logpdf(points.values[rows] / spread)


@pytest.mark.parametrize("shape", [ZERO, FLAT, SLOPED, EITHER])
@pytest.mark.parametrize("phi", [0.0, 0.6, -0.4])
def test_recursion_equals_enumeration(shape, phi):
    rng, count = np.random.default_rng(1), 14
    steps = np.sort(rng.choice(20, count, replace=False))
    values = rng.standard_normal(count) + 2 * (np.arange(count) > 6)
    points = Points(steps, values, rng.uniform(0.5, 2, count), np.arange(count + 1))
    evidence = segment_evidence(points, shape, 3, phi)[0]
    found = posterior(evidence, log_arrangements(evidence, 3))

    spans = [(i, j) for i, j in combinations(range(count + 1), 2) if j - i >= 3]
    density = {span: student_density(points, slice(*span), shape, phi) for span in spans}
    weights = {}
    for changes, prior in enumerate([1 / 2, 4 / 14, 2 / 14, 1 / 14]):
        cuts = [(0, *inner, count) for inner in combinations(range(1, count), changes)]
        cuts = [cut for cut in cuts if min(np.diff(cut)) >= 3]
        scores = {cut: sum(density[span] for span in pairwise(cut)) for cut in cuts}
        assert tuple(best_cut(evidence, changes)) == max(scores, key=scores.get)
        weights |= {cut: score + np.log(prior / len(cuts)) for cut, score in scores.items()}
    chance = dict(zip(weights, special.softmax(list(weights.values())), strict=True))
    by_count = [sum(p for cut, p in chance.items() if len(cut) == k + 2) for k in range(4)]
    by_edge = [sum(p for cut, p in chance.items() if c in cut[1:-1]) for c in range(count + 1)]
    assert found.count_probabilities == pytest.approx(by_count, abs=1e-10)
    assert found.edge_probabilities == pytest.approx(by_edge, abs=1e-10)


@pytest.mark.parametrize("count", [50, 150])
@pytest.mark.thorough
def test_persistence_alone_is_seldom_declared_a_change(count):
    found = [detect_changes(pd.Series(ar1(count, seed))) for seed in range(100)]
    assert np.mean([bool(one.dependent.changes) for one in found]) < 0.1
    assert np.mean([bool(one.independent.changes) for one in found]) > 0.6


@pytest.mark.parametrize(
    ("what", "plant", "within"),
    [
        ("level", lambda x, t: x + 4 * (t >= 0), 5),
        ("trend", lambda x, t: x + 0.08 * np.maximum(t, 0), 30),
        ("variance", lambda x, t: x * np.where(t >= 0, 2.5, 1), 15),
    ],
)
def test_planted_changes_are_found(what, plant, within):
    for seed in range(3):
        found = detect_changes(pd.Series(plant(ar1(300, seed), np.arange(300) - 180))).dependent
        (change,) = found.changes
        assert found.probability_of_change > 0.9
        assert abs(change.date - 180) <= within and what in change.what


def test_two_changes_are_found_across_gaps_in_any_unit():
    values = ar1(300, 0, 0.3) + 3 * (np.arange(300) // 100 == 1)
    values[40:70] = values[::11] = np.nan
    found, rescaled = (detect_changes(pd.Series(v)).dependent for v in (values, values * 1e7 - 1e9))
    assert [change.date for change in found.changes] == pytest.approx([100, 200], abs=2)
    assert rescaled.count_probabilities == pytest.approx(found.count_probabilities, abs=1e-5)


def test_a_shift_of_level_is_no_change_of_variance():
    noise, later = ar1(200, 1, 0.0), np.arange(200) >= 120
    assert not detect_changes(pd.Series(noise + 5 * later), "variance").dependent.changes
    wider = detect_changes(pd.Series(noise * (1 + 2 * later) + 5 * later), "variance").dependent
    assert wider.date == pytest.approx(120, abs=5) and wider.changes


def test_a_steady_trend_is_no_change():
    assert not detect_changes(dated(ar1(240, 2, 0.3) + np.arange(240) / 20)).dependent.changes


@pytest.mark.parametrize("years", [3, 20])
def test_a_season_is_no_change_and_hides_none(years):
    t = np.arange(12 * years)
    wave = np.sin(2 * np.pi * t / 12)
    noises = [ar1(len(t), seed, 0.3) * np.exp(0.6 * wave) for seed in range(5)]
    assert not detect_changes(dated(10 * wave + noises[3])).dependent.changes

    def found(season):
        shifted = (dated(season + noise + 6 * (t >= 6 * years)) for noise in noises)
        dates = ([one.date for one in detect_changes(x).dependent.changes] for x in shifted)
        return sum(one == [dated(t).index[6 * years]] for one in dates)

    # Three years can leave a shift in doubt, once a season must be estimated from them too.
    assert found(0) == 5 and found(10 * wave) >= (4 if years == 3 else 5)


def test_the_nile_falls_in_1899():
    """Cobb's (1978) classic case: 1898 is the last of the high years."""
    from statsmodels.datasets import nile

    flow = nile.load_pandas().data
    found = detect_changes(pd.Series(flow["volume"].to_numpy(), flow["year"].astype(int))).dependent
    assert [change.date for change in found.changes] == [1899]
    assert "level" in found.changes[0].what


def test_a_shift_in_a_short_daily_record_is_not_taken_for_a_season():
    series = dated(ar1(800, 4) + 4 * (np.arange(800) >= 250), "D")
    found = detect_changes(series)
    assert found.label == "x"
    assert [change.date for change in found.dependent.changes] == [series.index[250]]


def test_heavy_tails_are_seldom_declared_a_change():
    draws = np.random.default_rng(0).standard_t(3, (40, 150))
    assert np.mean([bool(detect_changes(pd.Series(x)).dependent.changes) for x in draws]) <= 0.1


def test_a_river_that_dries_for_good_has_changed():
    for flowing in np.random.default_rng(0).gamma(4, 1.5, (5, 60)):
        found = detect_changes(pd.Series(np.r_[flowing, np.zeros(30)])).dependent
        assert [change.date for change in found.changes] == [60]
        assert found.probability_of_change > 0.99 and not found.could_be_long_memory


def test_the_records_with_a_known_truth(outside_data):
    dries, clusters = (
        detect_changes(pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]).dependent
        for name in ("dries_for_good", "garch_no_change")
        for path in [outside_data / f"verdicts/{name}.csv"]
    )
    assert [change.date.year for change in dries.changes] == [1990]
    assert not clusters.changes and clusters.probability_of_change < 0.25


def test_clustering_alone_is_no_change_and_hides_no_shift():
    records = [
        Source("clustered", np.random.default_rng(seed), steps=300).one() for seed in range(6)
    ]
    found = [detect_changes(record) for record in records]
    assert sum(bool(one.independent.changes) for one in found) >= 2
    assert not any(one.dependent.changes for one in found)
    shifted = detect_changes(records[0] + 1.5 * (np.arange(300) >= 180)).dependent
    assert shifted.date == pytest.approx(records[0].index[180], abs=pd.Timedelta(days=200))
    assert shifted.changes


def test_the_sentence_admits_that_a_shift_may_be_long_memory():
    found = [
        detect_changes(pd.Series(ar1(100, seed, 0.3) + 2 * (np.arange(100) >= 60)))
        for seed in range(12)
    ]
    doubted = [one.dependent.could_be_long_memory for one in found]
    assert any(doubted) and not all(doubted)
    assert ["no test can tell" in change_sentences(one, "x")[0] for one in found] == doubted


def test_one_wild_value_neither_makes_nor_masks_a_change():
    values = ar1(200, 5, 0.0)
    values[30] = -999
    assert not detect_changes(pd.Series(values)).dependent.changes
    shifted = detect_changes(pd.Series(values + 2 * (np.arange(200) >= 120))).dependent
    assert [change.date for change in shifted.changes] == pytest.approx([120], abs=2)


def test_long_records_say_how_they_were_shortened(example):
    flow = example("delaware")["flat_brook"]
    found = detect_changes(flow * np.where(flow.index.year >= 1990, 0.3, 1))
    assert found.step == "month" and any("aggregated" in note for note in found.notes)
    assert abs((found.dependent.date - pd.Timestamp("1990")).days) < 400
    pruned = detect_changes(pd.Series(ar1(5000, 0) + 2 * (np.arange(5000) >= 3000)))
    assert any("pruned to one in 5" in note for note in pruned.notes)
    assert pruned.dependent.date == pytest.approx(3000, abs=10)


def test_soi_changes_in_1976_only_if_taken_as_independent(soi):
    found = detect_changes(soi)
    best = max(found.independent.changes, key=lambda change: change.probability)
    assert 1975 <= best.date.year <= 1977 and 1975 <= found.independent.likeliest.year <= 1977
    assert found.independent.log_bayes_factor > 15 and found.independent.runaway
    assert found.dependent.log_bayes_factor < 1 and not found.dependent.changes


def test_soi_before_and_after_1976_is_as_published(soi):
    sides = compare_sides(soi, "1976")
    assert sides.before.bds.raw == pytest.approx([0.05, 0.08, 0.10, 0.11], abs=0.015)
    assert sides.after.bds.raw == pytest.approx([0.06, 0.11, 0.13, 0.14], abs=0.015)
    assert sides.contrasts[1].statistic == pytest.approx(4.36, abs=0.005)

    def estimates(names, **settings):
        refit = refit_sides(soi.to_frame(), Spec(series=("soi",), **settings), "1976")
        return [side.estimates[name] for side in (refit.before, refit.after) for name in names]

    garch = estimates(["omega", "alpha1", "beta1"], mean="zero")
    assert garch == pytest.approx([0.28, 0.29, 0.43, 0.33, 0.43, 0.32], abs=0.04)
    arma = estimates(["ar1", "ma1"], model="constant", arima=(1, 0, 1))
    assert arma == pytest.approx([0.89, -0.50, 0.87, -0.39], abs=0.02)


def test_two_sample_tests_allow_for_autocorrelation():
    halves = [(s[:200], s[200:]) for s in (pd.Series(ar1(400, seed)) for seed in range(100))]
    tests = [_contrasts(*pair) for pair in halves]
    assert np.mean([[test.rejected for test in row] for row in tests], axis=0).max() < 0.12
    assert np.mean([row[0].textbook_p_value < 0.05 for row in tests]) > 0.3
    assert tests[0][0].statistic == pytest.approx(stats.ranksums(*halves[0][::-1]).statistic)


def test_equal_parameters_are_told_from_unequal():
    spec = Spec(model="constant", series=("x",), arima=(1, 0, 0))
    same = refit_sides(dated(ar1(600, 0)).to_frame(), spec, "1975")
    differing = refit_sides(dated(np.r_[ar1(300, 0), ar1(300, 1, 0.2)]).to_frame(), spec, "1975")
    assert not same.equality.rejected and differing.equality.rejected
    old, new = (np.polyfit(x[:-1], x[1:], 1)[0] for x in (ar1(300, 0), ar1(300, 1, 0.2)))
    assert differing.differences["ar1"].estimate == pytest.approx(new - old, abs=1e-4)
    assert len(same.before.index) == len(same.after.index) == 300
    assert list(same.variance_quantiles()) == list(range(1, 13))


def test_a_noiseless_step_and_a_constant_side_are_handled():
    series = pd.Series(np.repeat([0.0, 1.0], 30))
    assert [change.date for change in detect_changes(series).dependent.changes] == [30]
    sides = compare_sides(series, 30)
    assert sides.before.summary is None and "constant" in sides.before.omissions[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: detect_changes(s[:8]), "at least 12"),
        (lambda s: detect_changes(s * 0), "constant"),
        (lambda s: detect_changes(s, shortest=40), "shortest segment"),
        (lambda s: detect_changes(s, "wobble"), "kind of change"),
        (lambda s: compare_sides(s, "soon"), "not a date"),
        (lambda s: compare_sides(s, "1990"), "1950-01 to 1954-12"),
    ],
)
def test_refusals_name_the_cause(call, words):
    with pytest.raises(ModelError, match=words):
        call(dated(ar1(60, 0)))


def test_a_wider_spread_is_doubted_only_where_clustering_could_make_it():
    def levene(null, widening, seed):
        record = Source(null, np.random.default_rng(seed)).one() * np.repeat([1, widening], 60)
        return _contrasts(record[:60], record[60:])[1]

    clustered = [levene("clustered", 1, seed) for seed in range(40)]
    assert any("unless clustering" in one.verdict for one in clustered)
    assert sum(one.firm for one in clustered) <= 4 and levene("plain", 2.5, 0).firm
