"""A fit's equations in LaTeX, with the estimates in place."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence

from components.escape import tex
from models import Fit, Regressor, Spec
from models.laws import LAWS
from models.series.transforms import Transform

Term = tuple[float, str]
_TERMS_PER_LINE = 4


def equations(fit: Fit) -> list[str]:
    lines: list[str] = []
    for position in range(len(fit.series)):
        lines += _Series(fit, position).lines()
    return [*lines, *_joint(fit), _law(fit)]


def legend(fit: Fit) -> str:
    """What the symbols stand for."""
    spec = fit.spec
    parts = ["e is the shock", "h its conditional variance", "z the standardised shock"]
    if any(spec.each("variance_harmonics")) or spec.variance_regressors:
        parts[1] = "s × h its conditional variance, of which s follows the season or a regressor"
    if any(any(orders) for orders in spec.each("arima") + spec.each("seasonal")):
        parts.append("B steps back once")
    if any(spec.each("harmonics") + spec.each("variance_harmonics")):
        parts.append("τ is the time in years from 1 January")
    if any(one.transform == "log+c" for one in spec.regressors + spec.variance_regressors):
        parts.append("c is a tenth of that regressor's mean positive value")
    return f"{'; '.join(parts)}."


class _Series:
    """The equations that belong to one series."""

    def __init__(self, fit: Fit, position: int) -> None:
        several = len(fit.series) > 1
        self.spec, self.transform = fit.spec.of(position), fit.transforms[position]
        self.mark = f"{position + 1}," * several
        prefix = f"{fit.series[position]}." * several
        self.own = {
            n.removeprefix(prefix): v for n, v in fit.estimates.items() if n.startswith(prefix)
        }
        self.seasonal = bool(self.spec.variance_harmonics or self.spec.variance_regressors)

    def at(self, symbol: str, lag: int = 0) -> str:
        return f"{symbol}_{{{self.mark}{_time(lag)}}}"

    def lines(self) -> Iterator[str]:
        name = f"{tex(self.spec.series[0])}_{{{_time(self.spec.each('lag')[0])}}}"
        yield f"{self.at('y')} = {_transformed(name, self.transform)}"
        yield from self._mean()
        if self.seasonal:
            count = self.spec.each("variance_harmonics")[0]
            terms = self._explanatory("var.", count, self.spec.variance_regressors)
            yield _equation(rf"\ln {self.at('s')}", terms)
            yield rf"{self.at('u')} = {self.at('e')} / \sqrt{{{self.at('s')}}}"
        if "omega" in self.own:
            yield self._variance()

    def _numbered(self, stem: str, count: int) -> list[tuple[int, float]]:
        return [
            (i, self.own[f"{stem}{i}"]) for i in range(1, count + 1) if f"{stem}{i}" in self.own
        ]

    def _explanatory(
        self, prefix: str, harmonics: int, regressors: Sequence[Regressor]
    ) -> list[Term]:
        waves = itertools.product(range(1, harmonics + 1), ("sin", "cos"))
        symbols = {f"{wave}{i}": rf"\{wave} {2 * i}\pi\tau" for i, wave in waves}
        for one in regressors:
            value = f"{tex(one.name)}_{{{_time(one.lag)}}}"
            forms = {"none": value, "log": rf"\ln {value}", "sqrt": rf"\sqrt{{{value}}}"}
            symbols[one.label] = forms.get(one.transform, rf"\ln({value} + c)")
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
            lags = [(sign * v, _power("B", i * spacing)) for i, v in self._numbered(stem, count)]
            factors[stem] = f"({_sum([(1, ''), *lags])})" if lags else ""
            if len(lags) > 2:
                factors[stem] = f"{symbol}_{{{self.mark.rstrip(',')}}}(B)"
                named.append(_equation(factors[stem], [(1, ""), *lags], 6))
        steps = [(1, d), (period, big_d)]
        level = "".join(_power(f"(1 - {_power('B', lag)})", n) for lag, n in steps if n)
        level += self.at("y")
        outside = self._explanatory("", self.spec.each("harmonics")[0], self.spec.regressors)
        memory = factors["ar"] + factors["sar"]
        constant = [(self.own["mu"], "")] if "mu" in self.own else []
        if memory and constant:
            level, constant = rf"\big({_sum([(1, level), (-self.own['mu'], '')])}\big)", []
        shock = (1, factors["ma"] + factors["sma"] + self.at("e"))
        yield _equation(rf"{memory}\,{level}" if memory else level, [*constant, *outside, shock])
        yield from named

    def _variance(self) -> str:
        (p, q), model, at = self.spec.order, self.spec.model, self.at
        shock = "u" if self.seasonal else "e"
        alphas, gammas = self._numbered("alpha", p), dict(self._numbered("gamma", p))
        if model == "egarch":
            state, suffix = r"\ln h", ""
            news = [(v, rf"(|{at('z', i)}| - \mathrm{{E}}|z|)") for i, v in alphas]
            news += [(v, at("z", i)) for i, v in gammas.items()]
        elif model == "pgarch":
            delta = _number(self.own.get("delta") or self.spec.delta or 2)
            state, suffix, news = "h", f"^{{{delta}/2}}", []
            for i, value in alphas:
                tilt = [(-gammas[i], at(shock, i))] if gammas else []
                news.append((value, f"({_sum([(1, f'|{at(shock, i)}|'), *tilt])})^{{{delta}}}"))
        else:
            state, suffix = "h", ""
            news = [(v, f"{at(shock, i)}^2") for i, v in alphas]
            news += [(v, rf"{at(shock, i)}^2\,[{at(shock, i)} \lt 0]") for i, v in gammas.items()]
        memory = [(v, at(state, j) + suffix) for j, v in self._numbered("beta", q)]
        return _equation(at(state) + suffix, [(self.own["omega"], ""), *news, *memory])


def _joint(fit: Fit) -> Iterator[str]:
    spec, values, count = fit.spec, fit.estimates, len(fit.series)
    if spec.model in ("dcc", "adcc"):
        a, b = values["dcc.a"], values["dcc.b"]
        terms = [(1 - a - b, r"\bar Q"), (a, "z_{t-1} z_{t-1}'"), (b, "Q_{t-1}")]
        if "dcc.g" in values:
            yield r"n_t = \min(z_t, 0)"
            terms.append((values["dcc.g"], r"(n_{t-1} n_{t-1}' - \bar N)"))
        yield _equation("Q_t", terms)
        yield r"\rho_{ij,t} = Q_{ij,t} \big/ \sqrt{Q_{ii,t}\,Q_{jj,t}}"
    elif "W[1,1]" in values:
        yield from _linear(spec, values)
    else:
        for i, j in itertools.combinations(range(1, count + 1), 2):
            yield rf"\rho_{{{i},{j}}} = {_number(values[f'rho[{i},{j}]'])}"


def _linear(spec: Spec, values: Mapping[str, float]) -> Iterator[str]:
    """One equation for each cell, but for full BEKK, which is shorter in matrices."""
    numbers = range(1, len(spec.series) + 1)
    cells = list(itertools.combinations_with_replacement(numbers, 2))
    lags = [
        (letter, lag, f"{letter}{lag if lag > 1 else ''}")
        for letter, count in zip("AB", spec.order, strict=True)
        for lag in range(1, count + 1)
    ]
    own = [spec.of(i - 1) for i in numbers]
    shocks = ["u" if one.variance_harmonics or one.variance_regressors else "e" for one in own]

    def past(letter: str, lag: int, i: int, j: int) -> str:
        one, other = (f"{shocks[n - 1]}_{{{n},{_time(lag)}}}" for n in (i, j))
        if letter == "B":
            return f"h_{{{i if i == j else f'{i}{j}'},{_time(lag)}}}"
        return f"{one}^2" if i == j else rf"{one}\,{other}"

    if spec.model == "bekk":
        e = "u" if "u" in shocks else "e"
        inner = {"A": "{e}_{{t-{lag}}} {e}_{{t-{lag}}}'", "B": "H_{{t-{lag}}}"}
        terms = (f"{L}_{lag}' {inner[L].format(e=e, lag=lag)} {L}_{lag}" for L, lag, _ in lags)
        yield f"H_t = W + {' + '.join(terms)}"
        yield "W = " + _matrix(
            [values[f"W[{min(i, j)},{max(i, j)}]"] for j in numbers] for i in numbers
        )
        for letter, lag, stem in lags:
            rows = ([values[f"{stem}[{i},{j}]"] for j in numbers] for i in numbers)
            yield f"{letter}_{lag} = {_matrix(rows)}"
        return
    for row, (i, j) in enumerate(cells, start=1):
        found = [(values[f"W[{i},{j}]"], "")]
        for letter, lag, stem in lags:
            if spec.model == "vech":
                weights = {c: values[f"{stem}[{row},{n}]"] for n, c in enumerate(cells, start=1)}
            elif spec.model == "dbekk":
                weights = {(i, j): values[f"{stem}[{i},{i}]"] * values[f"{stem}[{j},{j}]"]}
            else:
                weights = {(i, j): values[f"{stem}[{i},{j}]"]}
            found += [(weight, past(letter, lag, *cell)) for cell, weight in weights.items()]
        yield _equation(past("B", 0, i, j), found)


def _law(fit: Fit) -> str:
    law, symbols = LAWS[fit.spec.dist], {"nu": r"\nu"}
    shape = (
        rf",\ {symbols.get(slot.name, tex(slot.name))} = {_number(fit.estimates[slot.name])}"
        for slot in law.slots
    )
    return rf"z_t \sim {tex('multivariate ' * (len(fit.series) > 1) + law.title)}{''.join(shape)}"


def _transformed(name: str, transform: Transform) -> str:
    inner = _sum([(1, name), (transform.offset, "")]) if transform.offset else name
    if transform.kind in ("none", "sqrt"):
        return inner if transform.kind == "none" else rf"\sqrt{{{inner}}}"
    if transform.power == 0:
        return rf"\ln({inner})"
    power = _number(transform.power)
    return rf"\frac{{({inner})^{{{power}}} - 1}}{{{power}}}"


def _time(lag: int) -> str:
    return f"t-{lag}" if lag else "t"


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{{{exponent}}}"


def _number(value: float) -> str:
    digits, _, exponent = f"{value:.4g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _signed(terms: Iterable[Term]) -> list[str]:
    written = []
    for value, symbol in terms:
        size = "" if abs(value) == 1 and symbol else _number(abs(value)) + r"\," * bool(symbol)
        written.append(f"{'-' if value < 0 else '+'} {size}{symbol}")
    return [written[0].removeprefix("+ "), *written[1:]]


def _sum(terms: Iterable[Term]) -> str:
    return " ".join(_signed(terms))


def _equation(left: str, terms: Iterable[Term], per_line: int = _TERMS_PER_LINE) -> str:
    written = _signed(terms)
    if len(written) <= per_line + 1:
        return f"{left} = {' '.join(written)}"
    rows = (" ".join(written[i : i + per_line]) for i in range(0, len(written), per_line))
    return rf"\begin{{aligned}} {left} = {{}} & " + r" \\ & ".join(rows) + r" \end{aligned}"


def _matrix(rows: Iterable[Iterable[float]]) -> str:
    body = r" \\ ".join(" & ".join(map(_number, row)) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
