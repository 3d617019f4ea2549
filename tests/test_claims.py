"""A quick part of `benchmarks.claims`: the records that most tempt each claim."""

import pytest
from scipy import stats

from benchmarks.claims.catalogue import CLAIMS

BY_WORDS = {claim.words: claim for claim in CLAIMS}


@pytest.mark.parametrize(
    ("words", "null", "rounds"),
    [
        ("Evidence of a change", "short", 40),
        ("Evidence of a change", "zeros", 20),
        ("There is a trend", "short", 60),
        ("There is a trend", "long memory", 60),
        ("The typical level differs", "long memory", 40),
        ("Dependence left in means", "clustered", 100),
        ("One loss is lower", "long memory", 30),
        ("A fit is ruled out (95 % set)", "long memory", 10),
        ("No unit root (ADF)", "short", 150),
        ("Correlation changes (Tse)", "seasonal", 200),
        ("Correlation changes (Engle-Sheppard)", "seasonal", 200),
    ],
)
def test_false_alarms_are_rare(words, null, rounds):
    alarms = round(rounds * BY_WORDS[words].rate(null, rounds))
    assert alarms <= stats.binom.ppf(0.99, rounds, 0.05)


@pytest.mark.parametrize(
    "words",
    [
        "There is a trend",
        "The spread differs",
        "Autocorrelated (Ljung-Box)",
        "Surprises are linked",
    ],
)
def test_real_effects_are_claimed(words):
    assert BY_WORDS[words].rate(None, 10) >= 0.6
