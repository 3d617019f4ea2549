"""Every criterion for a set of fits, on the steps that they share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.comparison.alignment import Alignment, align
from models.comparison.criteria import CRITERIA, mean_criteria
from models.comparison.predictive import crps, one_step_band, qlike
from models.errors import ModelError
from models.registry import info_of
from models.result import Fit
from models.series.periods import within

LOSSES = {
    "log_score": "log score",
    "qlike": "QLIKE",
    "crps": "CRPS",
    "squared_error": "squared error",
    "absolute_error": "absolute error",
}
_JOINT_LOSSES = ("log_score", "qlike")
_BAND_LEVELS = (50, 80, 95)

Values = dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Scores:
    """One fit's criteria by their keys in CRITERIA; None or absent where one is not defined.

    `joint` holds the likelihood criteria and QLIKE, and `by_series` the rest. `losses` is by step,
    keyed by loss and series; a joint loss has the series None.
    """

    parameters: int
    joint: Values
    by_series: Mapping[str, Values]
    losses: Mapping[tuple[str, str | None], Floats]


@dataclass(frozen=True, eq=False)
class Comparison:
    """`nobs` steps of `index` are shared. `held_out` says that no fit was estimated on them.

    `notes` say how to read the figures, and `cautions` where they may mislead. Wherever a method
    takes `series`, the default is the first.
    """

    series: tuple[str, ...]
    index: pd.Index
    nobs: int
    held_out: bool
    scores: Mapping[str, Scores]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def table(self, series: str | None = None) -> dict[str, Values]:
        """For each fit, every criterion in the order of CRITERIA."""
        chosen = self._series(series)
        merged = {name: {**s.joint, **s.by_series[chosen]} for name, s in self.scores.items()}
        return {name: {key: row.get(key) for key in CRITERIA} for name, row in merged.items()}

    def ranking(self, criterion: str, series: str | None = None) -> list[str]:
        """The fits from best to worst, leaving out any for which the criterion is not defined."""
        if criterion not in CRITERIA:
            raise ModelError(f"The criterion must be one of {', '.join(CRITERIA)}.")
        values = {name: row[criterion] for name, row in self.table(series).items()}
        shortfall = CRITERIA[criterion].shortfall
        keys = {name: shortfall(value) for name, value in values.items() if value is not None}
        return sorted(keys, key=keys.__getitem__)

    def losses(self, loss: str = "log_score", series: str | None = None) -> pd.DataFrame:
        """A column for each fit that has this loss. Lower is better: the log score is negated."""
        if loss not in LOSSES:
            raise ModelError(f"The loss must be one of {', '.join(LOSSES)}.")
        key = (loss, None if loss in _JOINT_LOSSES else self._series(series))
        columns = {name: s.losses[key] for name, s in self.scores.items() if key in s.losses}
        return pd.DataFrame(columns, self.index)

    def _series(self, series: str | None) -> str:
        if series is not None and series not in self.series:
            raise ModelError(f"These fits model {', '.join(self.series)}, not “{series}”.")
        return series or self.series[0]


def compare(
    fits: Mapping[str, Fit], start: str | None = None, end: str | None = None
) -> Comparison:
    """Named fits of the same series, in the file's units, on their shared steps in a period."""
    alignment = align(fits, start, end)
    steps = alignment.index[alignment.shared]
    seen = [within(steps, fit.spec.start, fit.spec.end) for fit in fits.values()]
    in_sample = all(one.all() for one in seen)
    held_out = not any(one.any() for one in seen)
    scores = {name: _scores(name, fit, alignment, in_sample) for name, fit in fits.items()}
    words = _notes(fits, len(steps), in_sample, held_out), _cautions(fits, scores)
    return Comparison(alignment.series, alignment.index, len(steps), held_out, scores, *words)


def _scores(name: str, fit: Fit, alignment: Alignment, in_sample: bool) -> Scores:
    losses: dict[tuple[str, str | None], Floats] = {}

    def mean_loss(loss: str, series: str | None, by_step: Floats) -> float | None:
        aligned = alignment.take(name, by_step)
        if not np.isfinite(aligned[alignment.shared]).all():
            return None
        losses[loss, series] = aligned
        return float(np.nanmean(aligned))

    surprise, count = mean_loss("log_score", None, -fit.log_score), fit.parameter_count
    joint = _likelihood_criteria(surprise, count, int(alignment.shared.sum()), in_sample)
    if info_of(fit.spec).has_density:
        joint["qlike"] = mean_loss("qlike", None, qlike(fit))
    rows, by_series = alignment.rows[name][alignment.shared], {}
    for position, series in enumerate(fit.series):
        values: Values = {"crps": mean_loss("crps", series, crps(fit, position))}
        for level in _BAND_LEVELS:
            band = one_step_band(fit, position, level / 100)
            inside = band["observed"].between(band["lower"], band["upper"].fillna(np.inf))
            values[f"coverage_{level}"] = float(inside.iloc[rows].mean())
        observed, estimate = band["observed"].to_numpy(), band["estimate"].to_numpy()
        mean_loss("squared_error", series, (observed - estimate) ** 2)
        mean_loss("absolute_error", series, np.abs(observed - estimate))
        if np.isfinite(estimate[rows]).all():
            values |= mean_criteria(observed[rows], estimate[rows])
        by_series[series] = values
    return Scores(count, joint, by_series, losses)


def _likelihood_criteria(surprise: float | None, count: int, n: int, in_sample: bool) -> Values:
    """Parameters are charged for only on the steps that they were estimated on."""
    values: Values = {key: None for key, one in CRITERIA.items() if one.judges == "likelihood"}
    if surprise is None:
        return values
    values.update(log_score=-surprise, loglik=-surprise * n)
    if in_sample:
        aic = 2 * (count + surprise * n)
        values.update(
            aic=aic, bic=aic + count * (float(np.log(n)) - 2), aic_per_observation=aic / n
        )
        if n > count + 1:
            values["aicc"] = aic + 2 * count * (count + 1) / (n - count - 1)
    return values


def _notes(fits: Mapping[str, Fit], n: int, in_sample: bool, held_out: bool) -> tuple[str, ...]:
    notes = []
    if in_sample and any(fit.nobs != n for fit in fits.values()):
        notes.append(
            f"All figures are for the {n:,} steps that every fit scores, so they can differ from "
            "those of a fit on its own."
        )
    if not in_sample and not held_out:
        notes.append("Some of these steps were used in estimation and some were held out.")
    rankings = dict.fromkeys(info_of(fit.spec).ranking_note for fit in fits.values())
    if len(rankings) > 1:
        notes += filter(None, rankings)
    if any(t.kind != "none" for fit in fits.values() for t in fit.transforms):
        notes.append(
            "Likelihoods are in the file's units, so that transforms compare. A transformed fit's "
            "estimate is near the median, and so runs low on totals."
        )
    return tuple(notes)


def _cautions(fits: Mapping[str, Fit], scores: Mapping[str, Scores]) -> tuple[str, ...]:
    notes, first = [], next(iter(fits.values()))
    densities = {name: info_of(fit.spec).has_density for name, fit in fits.items()}
    for series, values in zip(first.series, first.values.T, strict=True):
        dry = (values == 0).sum() / np.isfinite(values).sum()
        if all(densities.values()) and dry > 0.05 and np.nanmin(values) == 0:
            notes.append(
                f"{100 * dry:.0f} % of “{series}” is exactly 0. A model can raise its log score "
                "without limit by piling density there, so check the ranking against CRPS."
            )
    for name, fit in fits.items():
        if densities[name] and scores[name].joint["log_score"] is None:
            notes.append(
                f"“{name}” has no finite density in the file's units at some steps, as happens "
                "with the square root of 0. Compare it by CRPS."
            )
        if any(values["crps"] is None for values in scores[name].by_series.values()):
            cause = "a negative Box-Cox power can. A log transform avoids this"
            if not any(one.kind == "boxcox" and one.power < 0 for one in fit.transforms):
                cause = "a very large variance of logs can. Do not take limits from it"
            notes.append(
                f"“{name}” has no CRPS, because at some steps it gives infinite amounts a real "
                f"chance, as {cause}."
            )
        if any(_runs_wild(values) for values in scores[name].by_series.values()):
            notes.append(
                f"“{name}” has bands far too wide at some steps: its CRPS is over twice its mean "
                "absolute error. Do not take flood or drought limits from it."
            )
        if not fit.converged:
            notes.append(f"“{name}” did not converge, so its figures cannot be relied on.")
    return tuple(notes)


def _runs_wild(values: Values) -> bool:
    """With bands of the right width, CRPS is about 0.7 of the mean absolute error."""
    return (values["crps"] or 0) > 2 * (values.get("mae") or np.inf)
