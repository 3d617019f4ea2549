"""The records of a CARMA model on the union of their spans, and what such a model refuses."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.carma.terms import Terms
from models.errors import ModelError
from models.series import timeaxis
from models.series.sample import Sample, build_sample
from models.spec import Spec

FEWEST_SHARED = 8
LONGEST_LAG = 110
# Steps x series x state: the backward pass keeps two arrays of this many numbers.
LARGEST_TAPE = 60_000_000


@dataclass(frozen=True, eq=False)
class Records:
    """`samples` holds each series over its own span; the arrays are (T, k) over the union."""

    spec: Spec
    samples: tuple[Sample, ...]
    index: pd.Index
    step: timeaxis.Step
    values: Floats
    observed: Floats


def gather(frame: pd.DataFrame, spec: Spec, hold_out: bool = False) -> Records:
    frame = timeaxis.regular(frame)
    parts = (replace(spec.of(i), model="carma") for i in range(len(spec.series)))
    samples = tuple(build_sample(frame, part, hold_out) for part in parts)
    first, last = min(s.index[0] for s in samples), max(s.index[-1] for s in samples)
    index = frame.index[frame.index.get_loc(first) : frame.index.get_loc(last) + 1]
    values, observed = np.full((2, len(index), len(samples)), np.nan)
    for i, sample in enumerate(samples):
        rows = slice(index.get_loc(sample.index[0]), index.get_loc(sample.index[-1]) + 1)
        values[rows, i], observed[rows, i] = sample.values[:, 0], sample.observed[:, 0]
    offset, power = (tuple(s.spec.each(f)[0] for s in samples) for f in ("offset", "power"))
    settled = replace(spec, offset=offset, power=power)
    return Records(settled, samples, index, samples[0].step, values, observed)


def check_size(terms: list[Terms], steps: int) -> None:
    for one in terms:
        if one.size > LONGEST_LAG:
            raise ModelError(
                f"The model of “{one.spec.series[0]}” looks back over {LONGEST_LAG} steps, too far "
                "for an exact likelihood. Use harmonics in place of seasonal lags."
            )
    if steps * len(terms) * sum(one.size for one in terms) > LARGEST_TAPE:
        raise ModelError(
            f"{len(terms)} series of {steps:,} steps with these lags are too many for an exact "
            "likelihood. Aggregate them, or take fewer series, fewer lags or a shorter period."
        )


def check_overlap(scored: np.ndarray, names: tuple[str, ...]) -> None:
    shared = scored.T.astype(float) @ scored
    for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
        if shared[i, j] < max(FEWEST_SHARED, len(names) + 2):
            raise ModelError(
                f"“{names[i]}” and “{names[j]}” are observed together at {shared[i, j]:.0f} steps, "
                "too few to estimate their link. Choose records that overlap for longer."
            )
