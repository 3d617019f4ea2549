"""Each question on the first page gets its answer, and no warning."""

import re

import numpy as np
import pytest

from components.blocks import Sentences, Verdict, Warnings
from components.results import blocks_of
from studies.examples.questions import QUESTIONS, ask
from studies.workspace.workspace import Workspace

MOVES = r"Both tests find that the correlation changes through time"
WITH_THE_SEASON = r"The link changes with the season"
# What the sentences must speak of, if it is to answer each question.
ANSWERS = (
    r"10 mm of rain in a day adds about \d+ m³/s to Fulda flow 2 days later when the land is wet",
    r"for 1989-01-14 it is",
    WITH_THE_SEASON,
    MOVES,
    r"the link (is unlikely to|could) be chance",
    r"widest in \w+",
    r"in the same year correlate at",
    r"probability of at least one",
    r"strongest link is",
)


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("examples"))


@pytest.mark.parametrize(("question", "answer"), list(zip(QUESTIONS, ANSWERS, strict=True)))
def test_a_question_is_answered_with_no_warning(workspace, question, answer):
    analysis = ask(workspace, question)
    blocks = blocks_of(analysis)
    said = " ".join(line for one in blocks if isinstance(one, Sentences) for line in one.sentences)
    assert re.search(answer, said), said
    assert not [line for one in blocks if isinstance(one, Warnings) for line in one.messages]
    assert not [one.line for one in blocks if isinstance(one, Verdict) and one.level != "sound"]
    if answer in (MOVES, WITH_THE_SEASON):
        assert np.ptp(np.quantile(analysis.result().correlation[:, 0, 1], [0.05, 0.95])) > 0.2
