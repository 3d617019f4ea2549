"""The noise that drives a simulation: drawn from the fitted law, or resampled from the fit."""

from functools import cached_property

import numpy as np
from scipy import special

from models.arrays import Flags, Floats
from models.diagnostics.findings import whole_number
from models.errors import ModelError
from models.result import Fit

SOURCES = ("law", "resample")
# A law is drawn by mapping normal scores through a table of its quantiles, which is many times
# faster than its quantile function, and serves any law.
_SCORES = np.linspace(-7, 7, 5601)


def generator_of(seed: int, *stream: int) -> np.random.Generator:
    """Each `stream` of one seed is independent of the others."""
    return np.random.default_rng([whole_number("The seed", seed, 0, 2**32 - 1), *stream])


class Noise:
    def __init__(self, fit: Fit, calibrated: Flags) -> None:
        self._fit, self._rows = fit, calibrated & fit.scored.all(axis=1)
        self.law, self.shape = fit.law

    def draw(
        self, generator: np.random.Generator, paths: int, steps: int, source: str, paired: bool
    ) -> Floats:
        """(paths, steps, k), uncorrelated. `paired` paths mirror each other, to steady a median."""
        if source not in SOURCES:
            raise ModelError(f"The shocks come from {' or '.join(SOURCES)}; got {source!r}.")
        if source == "resample":
            return self._pool[generator.integers(len(self._pool), size=(paths, steps))]
        k, drawn = len(self._fit.series), -(-paths // 2) if paired else paths
        scores = generator.standard_normal((drawn, steps, k))
        if k > 1 and len(self.shape):
            nu = self.shape[0]
            scores *= np.sqrt((nu - 2) / generator.chisquare(nu, (drawn, steps, 1)))
        if paired:
            scores = np.concatenate([scores, -scores])[:paths]
        if k > 1 or not len(self.shape):
            return scores
        place = (np.clip(scores, -6.99, 6.99) - _SCORES[0]) / (_SCORES[1] - _SCORES[0])
        below = place.astype(np.intp)
        return self._table[below] + (place - below) * np.diff(self._table)[below]

    @cached_property
    def _table(self) -> Floats:
        return self.law.quantile(special.ndtr(_SCORES), self.shape)

    @cached_property
    def _pool(self) -> Floats:
        """Whole steps, neither centred nor rescaled, so that they keep the record's own bias."""
        if self._rows.sum() < 10:
            raise ModelError("Too few steps have every series to resample. Draw from the law.")
        roots = np.linalg.cholesky(self._fit.correlation[self._rows])
        z = self._fit.standardised_residuals[self._rows]
        return np.linalg.solve(roots, z[:, :, None])[:, :, 0]
