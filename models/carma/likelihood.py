"""The exact likelihood of a CARMA model, as an objective for the shared search."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.carma.kalman import Filtered, System, run_filter, stationary_sum
from models.carma.terms import Links, Terms
from models.estimation.layout import Layout
from models.estimation.objective import Evaluation
from models.mean.arima import difference
from models.result import Fit
from models.series import timeaxis

# With a seasonal spread the stationary law depends on the date. The filter reaches it by running
# through whole years of at least this many empty steps before the record.
_LEAD_IN = 400


class Likelihood:
    """`observed` is (T, k), transformed but not differenced; only index[0] fixes the calendar."""

    def __init__(
        self, terms: Sequence[Terms], observed: Floats, index: pd.Index, step: timeaxis.Step
    ) -> None:
        self.terms, self.links = terms, Links(len(terms))
        self.prefixes = [f"{t.spec.series[0]}." if len(terms) > 1 else "" for t in terms]
        self.layout = Layout([*zip(self.prefixes, terms, strict=True), ("", self.links)])
        self.scales = np.array([t.scale for t in terms])
        self.edges = np.cumsum([0, *(t.size for t in terms)])

        per_year = timeaxis.STEPS_PER_YEAR.get(step, 1)
        seasonal = any(t.spec.variance_harmonics for t in terms)
        self.lead = round(np.ceil(_LEAD_IN / per_year) * per_year) if seasonal else 0
        changes = [difference(observed[:, i], t.spec) / t.scale for i, t in enumerate(terms)]
        self.target = np.vstack([np.full((self.lead, len(terms)), np.nan), np.transpose(changes)])
        self.target = np.ascontiguousarray(self.target)

        count = max(t.spec.each(f)[0] for t in terms for f in ("harmonics", "variance_harmonics"))
        sine, cosine = timeaxis.harmonics(index[:1], step, count)[0, :2] if count else (0.0, 1.0)
        phase = (
            np.arctan2(sine, cosine) + 2 * np.pi * np.arange(-self.lead, len(observed)) / per_year
        )
        waves = (wave(i * phase) for i in range(1, count + 1) for wave in (np.sin, np.cos))
        self.design = np.column_stack([np.ones(len(phase)), *waves])

    @classmethod
    def of_fit(cls, fit: Fit, observed: Floats) -> tuple["Likelihood", Floats]:
        """The model of a fit on values that start where the fit does, and its parameters."""
        estimates, several = fit.estimates, len(fit.series) > 1
        omegas = (estimates[f"{name}.omega" if several else "omega"] for name in fit.series)
        terms = [Terms(fit.spec.of(i), fit.step, omega**0.5) for i, omega in enumerate(omegas)]
        model = cls(terms, observed, fit.index, fit.step)
        own = (
            t.internal(estimates, prefix) for t, prefix in zip(terms, model.prefixes, strict=True)
        )
        links = model.links.internal(np.array([estimates[s.name] for s in model.links.slots]))
        return model, np.concatenate([*own, links])

    def is_kinked(self, theta: Floats) -> bool:
        return False

    def report(self, theta: Floats) -> Floats:
        parts: list[Terms | Links] = [*self.terms, self.links]
        pieces = zip(parts, self.layout.split(theta), strict=True)
        return np.concatenate([part.report(own) for part, own in pieces])

    def system(self, theta: Floats) -> System:
        *parts, links = self.layout.split(theta)
        ar, loading = np.zeros((2, self.edges[-1]))
        for terms, own, first in zip(self.terms, parts, self.edges, strict=False):
            ar_side, ma_side = terms.polynomials(own)
            ar[first : first + len(ar_side) - 1] = -ar_side[1:]
            loading[first : first + len(ma_side)] = ma_side
        root = self.links.root(links) * np.exp([own[-1] / 2 for own in parts])[:, None]
        return System(self.edges, ar, loading, root @ root.T)

    def seasons(self, theta: Floats) -> tuple[Floats, Floats]:
        """The mean and the log spread of each step, the lead-in included."""
        means, spreads = np.zeros((2, self.design.shape[1], len(self.terms)))
        for i, (terms, own) in enumerate(zip(self.terms, self.layout.split(theta), strict=False)):
            cycle, variance_cycle = own[terms.cycle], own[terms.variance_cycle]
            means[0, i] = own[0] * terms.has_constant
            means[1 : len(cycle) + 1, i] = cycle
            spreads[1 : len(variance_cycle) + 1, i] = variance_cycle / 2
        return self.design @ means, self.design @ spreads

    def start(self, system: System, log_spread: Floats) -> Floats:
        """The stationary covariance of the state, under the year's mean spread."""
        spread, impact = np.exp(log_spread[: self.lead or 1]), system.impact
        shocks = system.sigma * (spread.T @ spread) / len(spread)
        return stationary_sum(system.transition, impact @ shocks @ impact.T)

    def filter(self, theta: Floats) -> tuple[Filtered, Floats]:
        system, (mean, log_spread) = self.system(theta), self.seasons(theta)
        start = self.start(system, log_spread)
        return run_filter(system, self.target - mean, log_spread, start), start

    def run(self, theta: Floats) -> Evaluation | None:
        parts = zip(self.terms, self.layout.split(theta), strict=False)
        if not all(terms.is_stationary(own) and abs(own[-1]) < 50 for terms, own in parts):
            return None
        try:
            with np.errstate(all="ignore"):
                filtered, start = self.filter(theta)
        except np.linalg.LinAlgError:
            return None
        return filtered.loglik[self.lead :], lambda: self._gradient(theta, filtered, start)

    def _gradient(self, theta: Floats, filtered: Filtered, start: Floats) -> Floats:
        d_values, d_log_spread, d_ar, d_loading, d_sigma, d_start = filtered.gradient()
        system, spread = filtered.system, filtered.spread[: self.lead or 1]
        transition, impact, owner = system.transition, system.impact, system.owner

        d_shock = stationary_sum(transition.T, d_start)
        rows, mean_square = np.arange(len(owner)), spread.T @ spread / len(spread)
        d_ar += 2 * (d_shock @ transition @ start)[rows, self.edges[owner]]
        d_loading += 2 * (d_shock @ impact @ (system.sigma * mean_square))[rows, owner]
        d_covariance = impact.T @ d_shock @ impact
        d_sigma += d_covariance * mean_square
        d_spread = 2 * spread @ (d_covariance * system.sigma) / len(spread)
        d_log_spread[: len(spread)] += spread * d_spread

        d_means, d_spreads = -self.design.T @ d_values, self.design.T @ d_log_spread / 2
        gradient = np.zeros(len(theta))
        *parts, links = self.layout.split(theta)
        *outs, out_links = self.layout.split(gradient)
        for i, (terms, own, out) in enumerate(zip(self.terms, parts, outs, strict=True)):
            block = slice(self.edges[i], self.edges[i + 1])
            terms.pull_back(own, np.append(0.0, -d_ar[block]), d_loading[block], out)
            out[: terms.has_constant] = d_means[0, i]
            for span, along in ((terms.cycle, d_means), (terms.variance_cycle, d_spreads)):
                out[span] = along[1 : span.stop - span.start + 1, i]
            out[-1] = d_sigma[i] @ system.sigma[i]
        deviation = np.sqrt(np.diag(system.sigma))
        d_correlation = d_sigma * np.outer(deviation, deviation)
        out_links[:] = self.links.pull_back(self.links.root(links), d_correlation)
        return gradient
