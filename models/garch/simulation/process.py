"""The Process of every variance and covariance model."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.forward import Dynamics, Past, Separate
from models.garch.fit_warnings import CAUTIOUS_GAPS
from models.garch.simulation.levels import Levels
from models.garch.simulation.targets import Targets
from models.garch.variance import VARIANCE_MODELS
from models.result import Fit
from models.series.cycles import LOG_VARIANCE
from models.simulation.process import LONGEST_WARM_UP, Outlook, Paths
from models.simulation.shocks import ShockProcess

SHORTEST_WARM_UP = 500


class RecursiveProcess(ShockProcess):
    """`calibration` stands in for the standardised residuals that DCC takes its means from.
    Where the target moves, it is uncorrelated."""

    bridges_gaps = True

    def __init__(
        self, fit: Fit, frame: pd.DataFrame | None, calibration: Floats | None = None
    ) -> None:
        super().__init__(fit, frame)
        self.levels = Levels(self.drivers)
        self._decay = self.levels.decay_rate()
        self.mean_explodes = self._decay >= 1
        self._driven = self.drivers.recorded(0, len(fit.index), simulated=False)
        factors = np.exp(self._driven[0, :, :, LOG_VARIANCE] / 2)
        self.targets = Targets(self.drivers)
        rows, roots = self.calibrated & fit.scored.all(axis=1), None
        if self.targets.move:
            root = self.targets.recorded(0, len(fit.index))[:, :, 0]
            steps = np.flatnonzero(rows)
            if calibration is not None:
                steps = np.resize(steps, len(calibration))
                calibration = np.einsum("ijt,tj->ti", root[:, :, steps], calibration)
            roots = root, root[:, :, steps]
        if calibration is None:
            calibration = fit.standardised_residuals[rows]
        cells = self.cells.triangle(fit.covariance) / self.cells.outer(factors)
        cautious = CAUTIOUS_GAPS in fit.warnings
        shocks = fit.residuals / factors
        spread = np.sqrt(np.nanmean(shocks[self.calibrated] ** 2, axis=0))
        self._past = Past(shocks, cells, calibration, spread, self.drivers.dates, cautious, roots)
        # Taken from the estimation period alone, and definite because it is a mean.
        variances = cells[self.calibrated][:, self.cells.diagonal]
        correlation = self.cells.triangle(fit.correlation[self.calibrated].mean(axis=0))
        self._usual = correlation * self.cells.outer(np.sqrt(np.median(variances, axis=0)))

    def records(
        self, steps: int, count: int, generator: np.random.Generator, shocks: str = "law"
    ) -> Paths:
        warm = self._warm_up
        noise = self.noise.draw(generator, count, warm + steps, shocks, paired=False)
        driven = self.drivers.recorded(-warm, warm + steps)
        start, pinned = self.levels.resting(-warm), self.levels.opening(-warm, warm)

        def run(targets: Floats) -> Paths:
            if not all(one.fades for one in self.fit.persistence):
                # There is no steady state to warm up to, so the variance starts at its usual level.
                later = self._fresh(0).run(0, noise[:, warm:].copy(), targets[..., warm:].copy())
                earlier = noise[:, :warm] @ np.linalg.cholesky(self.cells.square(self._usual)).T
                drawn = later._replace(values=np.concatenate([earlier, later.values], axis=1))
            else:
                drawn = self._fresh(-warm).run(0, noise, targets)
            levels, factors = self.levels.run(drawn.values, driven, start, pinned)
            cells = drawn.cells[:, -steps:] * self.cells.outer(factors[:, warm:])
            return Paths(levels, cells, int(np.ceil(drawn.mended * steps / drawn.cells.shape[1])))

        regressors = self.drivers.recorded_values(-warm, warm + steps)
        paths = self.targets.settled(run, -warm, warm + steps, regressors)
        return Paths(paths.levels[:, warm:], paths.cells, paths.mended)

    def outlook(
        self,
        origin: int,
        steps: int,
        count: int,
        generator: np.random.Generator,
        shocks: str = "law",
        future: pd.DataFrame | None = None,
    ) -> Outlook:
        noise = self.noise.draw(generator, count, steps, shocks, paired=True)
        regressors, certain, drawn = self.drivers.values_ahead(
            origin, steps, count, generator, future
        )
        driven = self.drivers.summed(
            origin + 1, steps, count if regressors else 1, regressors, True
        )
        start = self._state[origin + 1 : origin + 1 + self.levels.lead]
        values = noise

        def run(targets: Floats) -> Paths:
            nonlocal values
            values, cells, mended = self._dynamics.run(origin, noise, targets)
            levels, factors = self.levels.run(values, driven, start)
            cells *= self.cells.outer(factors)
            return Paths(levels, cells, mended)

        paths = self.targets.settled(run, origin + 1, steps, regressors)
        levels, cells = paths.levels, paths.cells
        certain *= shocks == "law"
        mean = levels.mean(axis=0)
        calm = np.zeros((1, certain, self.cells.k))
        mean[:certain] = self.levels.run(calm, driven[:1, :certain].copy(), start)[0][0]
        exact = certain if self._is_normal else min(certain, 1)
        deviation = np.sqrt(cells[0, :exact][:, self.cells.diagonal])
        if exact > 1:
            pairs = zip(self.levels.responses(exact).T, deviation.T, strict=True)
            deviation = np.sqrt([np.convolve(psi**2, own**2)[:exact] for psi, own in pairs]).T
        # A series that drives another within the step tells something of that other's shock.
        entangled = any(t.source is not None and not t.delay for t in self.drivers.terms)
        centres = None if entangled or shocks != "law" else levels - values
        return Outlook(paths, mean, deviation, centres, frozenset(drawn))

    def expected_cells(self, origin: int, steps: int) -> Floats:
        cells = self._dynamics.expected(origin, steps)
        if self.fit.spec.variance_regressors:
            return cells * np.nan
        season = self.drivers.recorded(origin + 1, steps)[0, :, :, LOG_VARIANCE]
        return cells * self.cells.outer(np.exp(season / 2))

    def definite_refit(self) -> tuple[dict[str, Any], str]:
        changes, name = COVARIANCE_MODELS[self.fit.spec.model].definite_refit
        return dict(changes), name

    def impulse(
        self, position: int, steps: int, paths: int, generator: np.random.Generator
    ) -> tuple[Floats, Floats, bool]:
        """Two futures that differ in one shock. Where simulated, they share all later noise."""
        starts = ((position, steps), (position - 1, steps + 1))
        both = [self._dynamics.expected(origin, ahead)[-steps:] for origin, ahead in starts]
        simulated = bool(np.isnan(both).any())
        if simulated:
            noise = self.noise.draw(generator, paths, steps + 1, "law", paired=True)
            for exact, (origin, ahead) in zip(both, starts, strict=True):
                targets = self.targets.recorded(origin + 1, ahead)
                cells = self._dynamics.run(origin, noise[:, -ahead:].copy(), targets).cells
                self._complete(exact, cells[:, -steps:].mean(axis=0))
        season = self.drivers.recorded(position + 1, steps)[0, :, :, LOG_VARIANCE]
        factors = self.cells.outer(np.exp(season / 2))
        with_shock, without = (self.cells.square(cells * factors) for cells in both)
        return with_shock, without, simulated

    def _complete(self, exact: Floats, mean: Floats) -> None:
        """Fills what has no closed form, scaled to the variances that have one."""
        own = self.cells.diagonal
        scaled = mean * self.cells.outer(np.sqrt(np.nan_to_num(exact / mean, nan=1.0)[:, own]))
        np.copyto(exact, scaled, where=np.isnan(exact))

    @cached_property
    def _is_normal(self) -> bool:
        """Whether the series is normal at every horizon."""
        spec = self.fit.spec
        fixed = spec.model == "constant" or spec.variance == "constant"
        return fixed and spec.dist == "normal"

    @cached_property
    def _state(self) -> Floats:
        return self.levels.filter(self._driven)

    @cached_property
    def _dynamics(self) -> Dynamics:
        return self._after(self._past)

    def _fresh(self, first: int) -> Dynamics:
        """The same dynamics with nothing before step `first` but the usual covariance."""

        def dates(row: int, count: int) -> pd.Index:
            return self.drivers.dates(first - 1 + row, count)

        unknown = np.full((1, self.cells.k), np.nan)
        roots = self._past.roots and (self._past.roots[0][:, :, :1], self._past.roots[1])
        past = replace(
            self._past, shocks=unknown, cells=self._usual[None], dates=dates, roots=roots
        )
        return self._after(past)

    def _after(self, past: Past) -> Dynamics:
        spec, estimates = self.fit.spec, self.fit.estimates
        if spec.model in COVARIANCE_MODELS:
            return COVARIANCE_MODELS[spec.model](spec).forward(estimates, past, self._usual)
        return Separate({"": VARIANCE_MODELS[spec.model](spec)}, estimates, past, self._usual)

    @cached_property
    def _warm_up(self) -> int:
        """Long enough for the start to fade a thousandfold. An explosive mean gets none."""
        if self.mean_explodes:
            return 0
        return int(np.clip(7 / (1 - self._decay), SHORTEST_WARM_UP, LONGEST_WARM_UP))
