"""The parameters of one series of a CARMA model, and of the correlations that tie the series."""

from collections.abc import Mapping

import numpy as np

from models.arrays import Floats
from models.estimation.layout import BELOW_ONE, Constraint, Slot, Values, numbered
from models.estimation.polynomials import stability_slack
from models.series.timeaxis import STEPS_PER_YEAR, Step
from models.spec import Spec


class Factor:
    """One lag polynomial, 1 + sign sum c_i B^(i period), less the terms that are omitted."""

    def __init__(self, stem: str, order: int, period: int, omit: tuple[str, ...], first: int):
        self.sign = -1.0 if stem.endswith("ar") else 1.0
        self.names = [name for name in numbered(stem, order) if name not in omit]
        self.kept = np.array([int(name[len(stem) :]) for name in self.names], dtype=np.int64)
        self.lags = self.kept * period
        self.degree = int(self.lags.max(initial=0))
        self.span = slice(first, first + len(self.names))
        limit = BELOW_ONE if len(self.names) == 1 else np.inf
        self.slots = [Slot(name, -limit, limit, size=0.1) for name in self.names]
        self.constraints = []
        if len(self.names) > 1:
            pins = first + np.searchsorted(self.kept, np.arange(1, self.kept[-1] + 1))
            positions = tuple(range(first, self.span.stop))
            self.constraints = [Constraint(positions, self.slack, tuple(pins.tolist()))]

    def slack(self, own: Floats) -> Floats:
        full = np.zeros(self.kept.max(initial=0))
        full[self.kept - 1] = -self.sign * own
        return stability_slack(full)

    def polynomial(self, theta: Floats) -> Floats:
        terms = np.zeros(self.degree + 1)
        terms[0], terms[self.lags] = 1.0, self.sign * theta[self.span]
        return terms


class Terms:
    """One series, divided by `scale`: mu, ARMA terms, harmonics, variance harmonics, log omega.

    Inside, the harmonics are those of the seasonal mean itself, which barely move with the AR
    terms. They are reported as they stand in the equation that every other model uses,
    phi(B)(w - mu) = b'x + theta(B)e.
    """

    def __init__(self, spec: Spec, step: Step, scale: float) -> None:
        (p, d, q), (big_p, big_d, big_q, period) = spec.each("arima")[0], spec.each("seasonal")[0]
        self.spec, self.scale, self.period = spec, scale, period if big_d else 1
        self.has_constant = int(spec.mean == "constant")
        self.slots = [Slot("mu", size=1.0, reach=20.0)] * self.has_constant
        self.factors: list[Factor] = []
        for stem, order in (("ar", p), ("sar", big_p), ("ma", q), ("sma", big_q)):
            spacing = period if stem.startswith("s") else 1
            self.factors.append(Factor(stem, order, spacing, spec.omit, len(self.slots)))
            self.slots += self.factors[-1].slots
        self.constraints = [c for factor in self.factors for c in factor.constraints]
        self.cycle = self._add_waves("", spec.each("harmonics")[0], 5.0)
        self.variance_cycle = self._add_waves("var.", spec.each("variance_harmonics")[0], 0.5)
        self.slots.append(Slot("omega", size=1.0))
        self.names = [slot.name for slot in self.slots]

        degrees = [factor.degree for factor in self.factors]
        self.size = max(degrees[0] + degrees[1], degrees[2] + degrees[3] + 1)
        turns = np.arange(1, spec.each("harmonics")[0] + 1) / STEPS_PER_YEAR.get(step, 1)
        self._delay = np.exp(-2j * np.pi * turns)
        self.differencing = np.ones(1)
        for lag in [1] * d + [period] * big_d:
            self.differencing = np.convolve(self.differencing, np.r_[1, np.zeros(lag - 1), -1])

    def is_stationary(self, theta: Floats) -> bool:
        slack = (f.slack(theta[f.span]) for f in self.factors[:2] if f.names)
        return all(room.min() > BELOW_ONE**2 - 1 + 1e-5 for room in slack)

    def polynomials(self, theta: Floats) -> tuple[Floats, Floats]:
        """The AR and the MA side multiplied out, each starting with 1."""
        ar, sar, ma, sma = (factor.polynomial(theta) for factor in self.factors)
        return np.convolve(ar, sar), np.convolve(ma, sma)

    def pull_back(self, theta: Floats, along_ar: Floats, along_ma: Floats, out: Floats) -> None:
        """Carry gradients along the two polynomials to the ARMA terms, in `out`."""
        for along, pair in ((along_ar, self.factors[:2]), (along_ma, self.factors[2:])):
            for own, other in (pair, pair[::-1]):
                if own.names:
                    slopes = np.correlate(along, other.polynomial(theta), "valid")
                    out[own.span] = own.sign * slopes[own.lags]

    def report(self, theta: Floats) -> Floats:
        """The parameters in the user's units."""
        values = theta.copy()
        values[: self.has_constant] *= self.scale
        values[self.cycle] = _turned(theta[self.cycle], self._response(theta))
        values[-1] = np.exp(theta[-1]) * self.scale**2
        return values

    def internal(self, estimates: Mapping[str, float], prefix: str) -> Floats:
        """The inverse of `report`."""
        theta = np.array([estimates[prefix + name] for name in self.names])
        theta[: self.has_constant] /= self.scale
        theta[self.cycle] = _turned(theta[self.cycle], 1 / self._response(theta))
        theta[-1] = np.log(theta[-1] / self.scale**2)
        return theta

    def admissible(self, values: Values) -> Floats:
        """A start from named values, with any polynomial shrunk until its roots are stable."""
        theta = np.array([values.get(name, 0.0) for name in self.names])
        for factor in self.factors:
            while factor.names and factor.slack(theta[factor.span]).min() < 0:
                theta[factor.span] *= 0.98**factor.kept
        return theta

    def _response(self, theta: Floats) -> np.ndarray:
        return self.scale * np.polyval(self.polynomials(theta)[0][::-1], self._delay)

    def _add_waves(self, prefix: str, count: int, reach: float) -> slice:
        first = len(self.slots)
        names = (f"{prefix}{wave}{i}" for i in range(1, count + 1) for wave in ("sin", "cos"))
        self.slots += [Slot(name, size=0.1, reach=reach) for name in names]
        return slice(first, len(self.slots))


def _turned(pairs: Floats, response: np.ndarray) -> Floats:
    """Sine and cosine coefficients after a filter with this response at their frequencies."""
    waves = (pairs[1::2] - 1j * pairs[::2]) * response
    return np.column_stack([-waves.imag, waves.real]).ravel()


class Links:
    """A correlation matrix LL', where L is a unit lower triangle with its rows scaled to length 1.

    Any values give a valid matrix, so the search needs no constraint.
    """

    constraints = ()

    def __init__(self, count: int) -> None:
        self.count = count
        self.below = np.triu_indices(count, 1)[::-1]
        names = (f"rho[{j + 1},{i + 1}]" for i, j in zip(*self.below, strict=True))
        self.slots = [Slot(name, size=0.1, reach=5.0) for name in names]

    def root(self, theta: Floats) -> Floats:
        triangle = np.eye(self.count)
        triangle[self.below] = theta
        return triangle / np.sqrt((triangle**2).sum(axis=1, keepdims=True))

    def pull_back(self, root: Floats, along_correlation: Floats) -> Floats:
        along = (along_correlation + along_correlation.T) @ root
        along -= root * (along * root).sum(axis=1, keepdims=True)
        return (along * np.diag(root)[:, None])[self.below]

    def report(self, theta: Floats) -> Floats:
        root = self.root(theta)
        return (root @ root.T)[self.below]

    def internal(self, correlations: Floats) -> Floats:
        matrix = np.eye(self.count)
        matrix[self.below] = correlations
        root = np.linalg.cholesky(matrix)
        return (root / np.diag(root)[:, None])[self.below]
