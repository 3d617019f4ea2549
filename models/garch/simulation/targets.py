"""The moving target of a correlation, along simulated steps."""

from collections.abc import Callable

import numpy as np

from models.arrays import Floats
from models.errors import ModelError
from models.garch.covariance.forward import FIXED
from models.garch.covariance.target import Target
from models.series import timeaxis
from models.series.cycles import CORRELATION
from models.simulation.drivers import Drivers, Term
from models.simulation.process import Paths

_MOST_PASSES = 400
_SETTLED = 1e-9


class Targets:
    """Gives the target's root (k, k, paths or 1, steps). `regressors` holds the values of each of
    the drivers' terms, for all paths or for each."""

    def __init__(self, drivers: Drivers) -> None:
        self._drivers = drivers
        self._target = Target(drivers.fit.spec)
        self.move = self._target.moves
        self._terms = {i: t for i, t in enumerate(drivers.terms) if t.side == CORRELATION}

    def recorded(self, first: int, count: int) -> Floats:
        return self._roots(first, count, self._drivers.recorded_values(first, count))

    def settled(
        self, run: Callable[[Floats], Paths], first: int, count: int, regressors: list[Floats]
    ) -> Paths:
        """The paths that `run` makes from the roots, when the series' own past may drive them.

        The same noise is run again on the last pass's series until nothing changes. Only the past
        drives, so each pass makes at least one more step exact.
        """
        roots, regressors = self._roots(first, count, regressors), list(regressors)
        fed = {i: term for i, term in self._terms.items() if term.source is not None}
        for _ in range(_MOST_PASSES):
            paths = run(roots)
            if not fed:
                return paths
            for i, term in fed.items():
                regressors[i] = self._fed_back(term, regressors[i], paths.levels)
            last, roots = roots, self._roots(first, count, regressors)
            if np.abs(roots - last).max() < _SETTLED:
                return paths
        raise ModelError(
            "These series' own past drives their correlation too strongly to be simulated. "
            "Transform that driver, or leave it out."
        )

    def _fed_back(self, term: Term, before: Floats, levels: Floats) -> Floats:
        fit, source = self._drivers.fit, term.source or 0
        own = (
            fit.transforms[source]
            .invert_or_infinite(levels[:, : -term.delay, source])
            .clip(-1e100, 1e100)
        )
        if term.transform.kind != "none":
            own = np.maximum(own, np.nanmin(fit.values[:, source]))
        regressor = np.broadcast_to(before, levels.shape[:2]).copy()
        regressor[:, term.delay :] = term.transform.apply(own)
        return regressor

    def _roots(self, first: int, count: int, regressors: list[Floats]) -> Floats:
        if not self.move:
            return FIXED
        fit, dates = self._drivers.fit, self._drivers.dates(first, count)
        waves = timeaxis.harmonics(dates, fit.step, fit.spec.correlation_harmonics).T
        columns = [np.ones(count), *waves, *(regressors[i] for i in self._terms)]
        terms = zip(self._target.weights(fit.estimates), columns, strict=True)
        angles = sum(weights[:, None, None] * column for weights, column in terms)
        return self._target.root(np.asarray(angles))[0]
