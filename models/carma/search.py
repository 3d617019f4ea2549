"""The search for the best optimum: each series alone, then all of them together."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.carma.likelihood import Likelihood
from models.carma.terms import Terms
from models.errors import ModelError
from models.estimation.climb import Peak, climb
from models.estimation.layout import Values
from models.mean.mean_and_season import build_margins
from models.series.sample import Sample

# Up to this many values, the search also tries the starts that seldom win on a long record.
THOROUGH_VALUES = 6_000
_MOST_NESTED = 16
# Factors 1 - cB - c'B^2 on both sides cancel, and lead to optima with nearly cancelling roots.
_COMMON_FACTORS = ((0.9,), (-0.9,), (1.7, -0.85), (0.9, -0.85), (0.0, -0.85), (-1.2, -0.85))


class Alone:
    """One series by itself. `peaks` are the distinct optima found, the best first."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._scale = build_margins(sample, 1)[0].mean.scale
        self.terms = Terms(sample.spec, sample.step, self._scale)
        self.model = self._model(self.terms)
        self.peaks: list[Peak] = []
        self._best: dict[tuple[int, int], Values] = {}

    def search(self) -> None:
        p, _, q = self.sample.spec.each("arima")[0]
        self._thorough = len(self.sample.index) <= THOROUGH_VALUES
        self._nesting = self._thorough and (p + 1) * (q + 1) <= _MOST_NESTED
        self.peaks = self._climb(p, q)

    def residuals(self) -> Floats:
        """Standardised, over the series' own span."""
        filtered = self.model.filter(self.peaks[0].theta)[0]
        errors = (filtered.values - filtered.predicted)[:, 0]
        return (errors / np.sqrt(filtered.covariance[:, 0, 0]))[self.model.lead :]

    def _model(self, terms: Terms) -> Likelihood:
        return Likelihood([terms], self.sample.observed, self.sample.index, self.sample.step)

    def _climb(self, p: int, q: int) -> list[Peak]:
        spec = self.sample.spec
        orders = {f"ar{i}" for i in range(p + 1, spec.each("arima")[0][0] + 1)}
        orders |= {f"ma{i}" for i in range(q + 1, spec.each("arima")[0][2] + 1)}
        omit = tuple(dict.fromkeys((*spec.omit, *sorted(orders))))
        terms = Terms(replace(spec, omit=omit), self.sample.step, self._scale)
        model = self._model(terms)

        plain = replace(spec, arima=(p, spec.each("arima")[0][1], q), omit=())
        level = _level(model)
        starts = [own | level for own in _regression_starts(replace(self.sample, spec=plain))]
        if q and self._nesting:
            starts += [
                self._smaller(*order) for order in ((p - 1, q), (p, q - 1)) if min(order) >= 0
            ]
        if q and self._thorough:
            starts += [level | {"ma1": sign * 0.9} for sign in (1, -1)]
            for factor in _COMMON_FACTORS:
                if len(factor) <= min(p, q):
                    order = (p - len(factor), q - len(factor))
                    base = self._smaller(*order) if self._nesting else level
                    starts.append(_with_common_factor(base, order, factor))
        peaks = distinct([climb(model, terms.admissible(start)) for start in starts])
        self._best[p, q] = model.layout.named(peaks[0].theta)
        return peaks

    def _smaller(self, p: int, q: int) -> Values:
        if (p, q) not in self._best:
            self._climb(p, q)
        return self._best[p, q]


def distinct(peaks: list[Peak]) -> list[Peak]:
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: -peak.loglik):
        if np.isfinite(peak.loglik) and not (kept and kept[-1].loglik - peak.loglik < 1e-3):
            kept.append(peak)
    if not kept:
        raise ModelError(
            "The likelihood could not be evaluated at any start. Lower the ARIMA orders, or "
            "difference a series that trends."
        )
    return kept


def joint_starts(model: Likelihood, separate: list[Alone]) -> list[Floats]:
    """The separate estimates; then, on short records, each series' rival optima in turn."""
    links = model.links.internal(_correlation(separate)[model.links.below])
    best = [one.peaks[0].theta for one in separate]
    choices = [best]
    if model.target.size <= 2 * THOROUGH_VALUES:
        for i, one in enumerate(separate):
            choices += [[*best[:i], peak.theta, *best[i + 1 :]] for peak in one.peaks[1:3]]
        if any(one.terms.factors[2].names for one in separate):
            # Series with correlated shocks pull each other towards like dynamics.
            named = [one.model.layout.named(one.peaks[0].theta) for one in separate]
            for shared in ({}, *named[:4]):
                choices.append([_with_arma(one, shared) for one in separate])
    return [np.concatenate([*choice, links]) for choice in choices]


def _with_arma(one: Alone, shared: Values) -> Floats:
    arma = {name: shared.get(name, 0.0) for f in one.terms.factors for name in f.names}
    return one.terms.admissible(one.model.layout.named(one.peaks[0].theta) | arma)


def _correlation(separate: list[Alone]) -> Floats:
    residuals = pd.concat(
        [pd.Series(one.residuals(), one.sample.index) for one in separate], axis=1, sort=True
    )
    matrix = residuals.corr().fillna(0.0).to_numpy()
    raw = pd.concat(
        [pd.Series(one.sample.observed[:, 0], one.sample.index) for one in separate],
        axis=1,
        sort=True,
    )
    copies = np.argwhere(np.triu(np.abs(raw.corr().to_numpy()) > 1 - 1e-10, 1))
    if len(copies):
        first, second = (separate[i].sample.spec.series[0] for i in copies[0])
        raise ModelError(
            f"“{first}” and “{second}” are copies of each other, apart from their units. Keep one."
        )
    # Correlations taken over different overlaps need not make a valid matrix.
    values, vectors = np.linalg.eigh(matrix)
    matrix = (vectors * np.maximum(values, 1e-4)) @ vectors.T
    return matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))


def _regression_starts(sample: Sample) -> list[Values]:
    return build_margins(sample, 1)[0].mean.starts()


def _level(model: Likelihood) -> Values:
    """mu and the seasonal mean by least squares."""
    terms, target = model.terms[0], model.target[:, 0]
    names = ["mu"] * terms.has_constant + terms.names[terms.cycle]
    first, known = 1 - terms.has_constant, np.isfinite(target)
    design = model.design[known, first : first + len(names)]
    return dict(zip(names, np.linalg.lstsq(design, target[known])[0].tolist(), strict=True))


def _with_common_factor(base: Values, order: tuple[int, int], factor: tuple[float, ...]) -> Values:
    values = dict(base)
    for stem, count, sign, damping in (("ar", order[0], -1, 1.0), ("ma", order[1], 1, 0.95)):
        own = [1.0, *(sign * base.get(f"{stem}{i}", 0.0) for i in range(1, count + 1))]
        common = np.append(1.0, -np.array(factor) * damping ** np.arange(1, len(factor) + 1))
        product = sign * np.convolve(own, common)[1:]
        values |= {f"{stem}{i}": float(value) for i, value in enumerate(product, 1)}
    return values
