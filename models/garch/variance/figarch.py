"""Fractionally integrated GARCH (Baillie, Bollerslev and Mikkelsen), as the arch package has it.

    h_t = omega / (1 - beta) + sum lambda_k e^2_{t-k},   k = 1 to LAGS
    1 - lambda(B) = (1 - phi B) (1 - B)^d / (1 - beta B)

In a gap e^2 is h, and before the first step it is the mean square.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from models.arrays import Floats, Ints, compiled
from models.estimation.layout import BELOW_ONE, Constraint, Slot, Values
from models.garch.variance.base import Path, VarianceModel, check_first_order
from models.garch.variance.constant import OMEGA
from models.garch.variance.forward import Forward, History
from models.garch.variance.garch import LIMITS
from models.mean.mean_and_season import Record
from models.result import NEVER_FADES, Fit
from models.spec import Spec
from models.writing.equations import SeriesSymbols
from models.writing.latex import added, number

LAGS = 1000


class FractionalGarch(VarianceModel):
    title = "FIGARCH"
    summary = "Long memory: a shock to the variance fades as a power of time, so it lingers."
    settings = ("order", "presample")
    size_terms = ("d",)
    can_explode = False
    writes_lag_operator = True
    memory_scale = f"the model cut off at {LAGS:,} lags; uncut, it has no long-run level"

    @classmethod
    def method_notes(cls, spec: Spec) -> list[str]:
        return [
            "FIGARCH is the form of Baillie, Bollerslev and Mikkelsen, with the weights of past "
            f"shocks cut off at {LAGS:,} lags."
        ]

    @classmethod
    def label(cls, spec: Spec) -> str:
        return f"{cls.title}({spec.order[0]},d,{spec.order[1]})"

    def declare(self) -> None:
        check_first_order(self.spec, self.title)
        self.slots = [
            OMEGA,
            Slot("phi1", 0, 0.5, reach=0.2),
            Slot("d", 0, BELOW_ONE, reach=0.2),
            *[Slot("beta1", 0, BELOW_ONE, reach=0.2)] * self.q,
        ]
        # Between them, these keep every weight at 0 or more.
        self.constraints = [Constraint((1, 2), lambda v: np.array([1 - 2 * v[0] - v[1]]), (1,))]
        if self.q:
            self.constraints.append(
                Constraint((1, 2, 3), lambda v: np.array([v[0] + v[1] - v[2]]), (3,))
            )

    def expanded(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The intercept, the weights, and the weights' slopes along phi, d and beta."""
        beta = theta[3] if self.q else 0.0
        rows = _weights(theta[1], theta[2], beta)
        return theta[0] / (1 - beta), rows[0], rows[1 : 3 + self.q]

    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path:
        (base, weights, slopes), steps = self.expanded(theta), len(shocks)
        squares, gaps = shocks * shocks * record.counted, np.flatnonzero(~record.known)
        before = record.weights @ squares
        # The weight that each of the first steps gives to the time before the record.
        early = np.cumsum(weights[::-1])[::-1][:steps]
        size = fft.next_fast_len(steps + LAGS, real=True)
        response, news = fft.rfft(np.append(0.0, weights), size), fft.rfft(squares, size)
        free = base + fft.irfft(response * news, size)[:steps]
        free[: len(early)] += before * early
        _through_gaps(free, weights, gaps)
        variance = np.maximum(free, LIMITS[0])

        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats]:
            backward = (along * (free > LIMITS[0]))[::-1].copy()
            total = _through_gaps_adjoint(backward, weights, steps - 1 - gaps[::-1])[::-1]
            spectrum = fft.rfft(total, size)
            filled = fft.rfft(np.where(record.known, squares, free), size) if len(gaps) else news
            d_weights = fft.irfft(spectrum * filled.conj(), size)[1 : LAGS + 1]
            d_weights += before * np.cumsum(total[:LAGS])[np.minimum(np.arange(LAGS), steps - 1)]
            d_squares = fft.irfft(spectrum * response.conj(), size)[:steps]
            d_squares += (total[: len(early)] @ early) * record.weights
            d_omega = total.sum() * base / theta[0]
            gradient = np.append(d_omega, slopes @ d_weights)
            gradient[3:] += d_omega * base
            return gradient, 2 * shocks * record.counted * d_squares, np.zeros(len(shape))

        return variance, pull_back

    def start(self, alpha: float, beta: float) -> Values:
        d = min(alpha + beta / 3, 0.9)
        phi = (1 - d) / 4
        theta = np.array([1.0, phi, d, max(phi + d - alpha, 0)])
        base, weights, _ = self.expanded(theta)
        return {"omega": (1 - weights.sum()) / base, "phi1": phi, "d": d, "beta1": theta[3]}

    def rescale(self, theta: Floats, factor: float) -> Floats:
        return np.concatenate([[theta[0] * factor**2], theta[1:]])

    def persistence(self, theta: Floats, shape: Floats) -> float:
        return float(self.expanded(theta)[1].sum())

    def long_run(self, theta: Floats, shape: Floats) -> float | None:
        kept = self.persistence(theta, shape)
        return float(self.expanded(theta)[0] / (1 - kept)) if kept < NEVER_FADES else None

    def news_impact(
        self, theta: Floats, shape: Floats, shocks: Floats, usual: float, spread: float
    ) -> Floats:
        base, weights, _ = self.expanded(theta)
        return base + weights[1:].sum() * usual + weights[0] * shocks**2

    def shock_response(self, theta: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """Written out whole, since the roots of so long a memory would take seconds to find."""
        weights = self.expanded(theta)[1]
        response = _run_forward(np.ones((1, LAGS)), weights, weights, np.array([0, np.inf]))
        return response[0], np.zeros(1)

    def forward(self, theta: Floats, shape: Floats, history: History) -> Forward:
        return _Fractional(self, theta, history)

    def equation(self, symbols: SeriesSymbols) -> str:
        own = symbols.own
        memory = added([(1, ""), *((-v, "B") for _, v in symbols.numbered("beta", 1))])
        fractional = f"({added([(1, ''), (-own['phi1'], 'B')])})(1 - B)^{{{number(own['d'])}}}"
        news = rf"\big[{memory} - {fractional}\big]\,{symbols.at(symbols.shock)}^2"
        return symbols.recursion([(1, news)])

    @classmethod
    def findings(cls, fit: Fit) -> Iterator[str]:
        d = fit.params["d"]
        if d.se and d.estimate > 2 * d.se:
            yield (
                f"In this model the rest of a shock lingers, fading as a power of time (d = "
                f"{d.estimate:.2f}, standard error {d.se:.2f}). Ordinary GARCH or a shift in the "
                "variance can give such a d too, so compare the fits."
            )


class _Fractional(Forward):
    def __init__(self, model: FractionalGarch, theta: Floats, history: History) -> None:
        super().__init__(model, history)
        self.base, self.weights, _ = model.expanded(theta)
        # The first variance tells what stood for the squares before it.
        before = max(self.variance[0] - self.base, 0) / max(self.weights.sum(), 1e-12)
        known = np.isfinite(self.shocks)
        squares = np.where(known, self.shocks**2, self.variance)
        squares[~np.maximum.accumulate(known)] = before
        self.squares = np.append(np.full(LAGS, before), squares)

    def run(self, origin: int, z: Floats) -> Floats:
        past = self.squares[origin + 1 : origin + 1 + LAGS]
        settled, reach = np.full(z.shape[1], self.base), min(z.shape[1], LAGS)
        settled[:reach] += np.convolve(np.append(past, np.zeros(reach - 1)), self.weights, "valid")
        return _run_forward(z, settled, self.weights, self.limits)

    def expected(self, origin: int, steps: int) -> Floats:
        return np.asarray(self.run(origin, np.ones((1, steps)))[0])


@compiled
def _weights(phi: float, d: float, beta: float) -> Floats:
    """Rows lambda, and its slopes along phi, d and beta."""
    rows = np.empty((4, LAGS))
    rows[0, 0], rows[1, 0], rows[2, 0], rows[3, 0] = phi - beta + d, 1.0, 1.0, -1.0
    # The coefficient of 1 - (1 - B)^d at the last lag, and its slope along d.
    last, last_slope = d, 1.0
    for k in range(1, LAGS):
        term, slope = (k - d) / (k + 1) * last, ((k - d) * last_slope - last) / (k + 1)
        rows[0, k] = beta * rows[0, k - 1] + term - phi * last
        rows[1, k] = beta * rows[1, k - 1] - last
        rows[2, k] = beta * rows[2, k - 1] + slope - phi * last_slope
        rows[3, k] = beta * rows[3, k - 1] + rows[0, k - 1]
        last, last_slope = term, slope
    return rows


@compiled
def _through_gaps(variance: Floats, weights: Floats, gaps: Ints) -> None:
    """In place: each gap's own variance joins the news of the steps after it."""
    for t in gaps:
        later, value = variance[t + 1 : t + 1 + LAGS], variance[t]
        for k in range(len(later)):
            later[k] += weights[k] * value


@compiled
def _through_gaps_adjoint(backward: Floats, weights: Floats, gaps: Ints) -> Floats:
    """On a gradient that runs from the last step to the first."""
    oldest_first = weights[::-1].copy()
    for t in gaps:
        reach = min(t, LAGS)
        if reach > 0:
            backward[t] += np.dot(oldest_first[LAGS - reach :], backward[t - reach : t])
    return backward


@compiled
def _run_forward(z: Floats, settled: Floats, weights: Floats, limits: Floats) -> Floats:
    """`settled` is what the intercept and the record give to each step ahead."""
    variance = np.empty(z.shape)
    for n in range(len(z)):
        path = variance[n]
        path[:] = settled
        for t in range(len(path)):
            path[t] = min(max(path[t], limits[0]), limits[1])
            later, square = path[t + 1 : t + 1 + LAGS], path[t] * z[n, t] ** 2
            for k in range(len(later)):
                later[k] += weights[k] * square
    return variance
