"""The equations of an ARIMA mean, a seasonal variance and a law, with the estimates in place."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence

from models.laws import LAWS
from models.mean.settings import regressor_differences
from models.result import Fit
from models.series import cycles
from models.series.transforms import Transform
from models.spec import Regressor, Spec
from models.writing.latex import Term, added, equation, number, raised, tex, time


def legend(fit: Fit, lagged: bool = False) -> str:
    """What the symbols stand for. `lagged` says that B appears outside the mean."""
    spec = fit.spec
    parts = ["e is the shock", "h its conditional variance", "z the standardised shock"]
    if cycles.has_variance_factor(spec):
        parts[1] = "s × h its conditional variance, of which s follows the season or a regressor"
    if any(any(orders) for orders in spec.each("arima") + spec.each("seasonal")) or lagged:
        parts.append("B steps back once")
    if any(spec.each("harmonics") + spec.each("variance_harmonics")) or spec.correlation_harmonics:
        parts.append("τ is the time in years from 1 January")
    if any(spec.each("daily_harmonics") + spec.each("variance_daily_harmonics")):
        parts.append("η is the time in days from midnight")
    for by in sorted(set(spec.each("variance_by")) - {"none"}):
        parts.append(f"a {by} in brackets is 1 in that {by} of the year, and otherwise 0")
    if any(one.transform == "log+c" for one in spec.all_regressors):
        parts.append("c is a tenth of that regressor's mean positive value")
    return f"{'; '.join(parts)}."


class SeriesSymbols:
    """One series' estimates, as `own`, and its symbols. `lines` writes its mean and season."""

    def __init__(self, fit: Fit, position: int) -> None:
        several = len(fit.series) > 1
        self.spec, self.transform = fit.spec.of(position), fit.transforms[position]
        self.mark = f"{position + 1}," * several
        prefix = f"{fit.series[position]}." * several
        self.own = {
            n.removeprefix(prefix): v for n, v in fit.estimates.items() if n.startswith(prefix)
        }
        self.seasonal = cycles.has_variance_factor(self.spec)
        self.shock = "u" if self.seasonal else "e"

    def at(self, symbol: str, lag: int = 0) -> str:
        return f"{symbol}_{{{self.mark}{time(lag)}}}"

    def lines(self) -> Iterator[str]:
        name = f"{tex(self.spec.series[0])}_{{{time(self.spec.each('lag')[0])}}}"
        yield f"{self.at('y')} = {_transformed(name, self.transform)}"
        yield from self._mean()
        if self.seasonal:
            terms = self._explanatory(cycles.LOG_VARIANCE, self.spec.variance_regressors)
            yield equation(rf"\ln {self.at('s')}", terms)
            yield rf"{self.at('u')} = {self.at('e')} / \sqrt{{{self.at('s')}}}"

    def recursion(self, news: Iterable[Term], state: str = "h", suffix: str = "") -> str:
        """A variance equation: omega, then `news`, then a beta for each past state."""
        betas = self.numbered("beta", self.spec.order[1])
        memory = [(value, self.at(state, j) + suffix) for j, value in betas]
        return equation(self.at(state) + suffix, [(self.own["omega"], ""), *news, *memory])

    def numbered(self, stem: str, count: int) -> list[tuple[int, float]]:
        return [
            (i, self.own[f"{stem}{i}"]) for i in range(1, count + 1) if f"{stem}{i}" in self.own
        ]

    def _explanatory(
        self, side: int, regressors: Sequence[Regressor], operator: str = ""
    ) -> list[Term]:
        prefix, symbols = "var." * side, explanatory_symbols(self.spec, side, regressors, operator)
        return [(self.own[prefix + name], symbol) for name, symbol in symbols.items()]

    def _mean(self) -> Iterator[str]:
        (p, d, q), (big_p, big_d, big_q, period) = (
            self.spec.each(f)[0] for f in ("arima", "seasonal")
        )
        factors, named = {}, []
        for stem, count, spacing, symbol in (
            ("ar", p, 1, r"\phi"),
            ("sar", big_p, period, r"\Phi"),
            ("ma", q, 1, r"\theta"),
            ("sma", big_q, period, r"\Theta"),
        ):
            sign = -1 if stem.endswith("ar") else 1
            lags = [(sign * v, raised("B", i * spacing)) for i, v in self.numbered(stem, count)]
            factors[stem] = f"({added([(1, ''), *lags])})" if lags else ""
            if len(lags) > 2:
                factors[stem] = f"{symbol}_{{{self.mark.rstrip(',')}}}(B)"
                named.append(equation(factors[stem], [(1, ""), *lags], 6))
        steps = [(1, d), (period, big_d)]
        change = "".join(raised(f"(1 - {raised('B', lag)})", n) for lag, n in steps if n)
        level, theirs = change + self.at("y"), change * bool(regressor_differences(self.spec))
        outside = self._explanatory(cycles.MEAN, self.spec.regressors, theirs)
        memory = factors["ar"] + factors["sar"]
        constant = [(self.own["mu"], "")] if "mu" in self.own else []
        if memory and constant:
            level, constant = rf"\big({added([(1, level), (-self.own['mu'], '')])}\big)", []
        shock = (1, factors["ma"] + factors["sma"] + self.at("e"))
        yield equation(rf"{memory}\,{level}" if memory else level, [*constant, *outside, shock])
        yield from named


def explanatory_symbols(
    spec: Spec, side: int, regressors: Sequence[Regressor], operator: str = ""
) -> dict[str, str]:
    """Each harmonic and regressor in LaTeX, by the name of its parameter."""
    symbols = cycles.cycle_symbols(spec, side)
    for one in regressors:
        value = f"{tex(one.name)}_{{{time(one.lag)}}}"
        forms = {"none": value, "log": rf"\ln {value}", "sqrt": rf"\sqrt{{{value}}}"}
        symbols[one.label] = operator + forms.get(one.transform, rf"\ln({value} + c)")
    return symbols


def correlations(values: Mapping[str, float], count: int) -> Iterator[str]:
    for i, j in itertools.combinations(range(1, count + 1), 2):
        yield rf"\rho_{{{i},{j}}} = {number(values[f'rho[{i},{j}]'])}"


def law_equation(fit: Fit) -> str:
    law, symbols = LAWS[fit.spec.dist], {"nu": r"\nu"}
    shape = (
        rf",\ {symbols.get(slot.name, tex(slot.name))} = {number(fit.estimates[slot.name])}"
        for slot in law.slots
    )
    return rf"z_t \sim {tex('multivariate ' * (len(fit.series) > 1) + law.title)}{''.join(shape)}"


def _transformed(name: str, transform: Transform) -> str:
    inner = added([(1, name), (transform.offset, "")]) if transform.offset else name
    if transform.kind in ("none", "sqrt"):
        return inner if transform.kind == "none" else rf"\sqrt{{{inner}}}"
    if transform.power == 0:
        return rf"\ln({inner})"
    power = number(transform.power)
    return rf"\frac{{({inner})^{{{power}}} - 1}}{{{power}}}"
