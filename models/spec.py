"""The Spec: an immutable, serialisable description of one model."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

from models.errors import ModelError

T = TypeVar("T")
PerSeries: TypeAlias = T | tuple[T, ...]

TRANSFORMS = ("none", "log", "log+c", "sqrt", "boxcox")
MEANS = ("zero", "constant")
POWER_RULES = ("normality", "likelihood")
PARTS_OF_YEAR = ("none", "month", "week")
PRESAMPLES = ("mean", "backcast")
STANDARD_ERRORS = ("robust", "hessian", "opg")


@dataclass(frozen=True)
class Regressor:
    """Another series, `lag` steps earlier, in the equation of series `of` (default: of all)."""

    name: str
    lag: int = 0
    transform: str = "none"
    of: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "lag", _count("regressor lag", self.lag))
        _choice(TRANSFORMS[:-1])("regressor transform", self.transform)

    @property
    def label(self) -> str:
        name = self.name if self.transform == "none" else f"{self.transform}({self.name})"
        return f"{name}[t-{self.lag}]" if self.lag else f"{name}[t]"


@dataclass(frozen=True, kw_only=True)
class Spec:
    """One model of one or more series. docs/reference/python.md describes every field.

    A `PerSeries` field takes one value for all the series, or a tuple with one for each.
    `omit` names ARMA terms held at zero: "ar2" in every series, or "flow.ar2" in one.
    """

    model: str = "garch"
    series: tuple[str, ...] = ()
    start: str | None = None
    end: str | None = None

    transform: PerSeries[str] = "none"
    offset: PerSeries[float | None] = None
    power: PerSeries[float | str] = "normality"
    lag: PerSeries[int] = 0

    mean: PerSeries[str] = "constant"
    arima: PerSeries[tuple[int, int, int]] = (0, 0, 0)
    seasonal: PerSeries[tuple[int, int, int, int]] = (0, 0, 0, 0)
    harmonics: PerSeries[int] = 0
    daily_harmonics: PerSeries[int] = 0
    regressors: tuple[Regressor, ...] = ()
    difference_regressors: bool = False
    omit: tuple[str, ...] = ()

    order: tuple[int, int] = (1, 1)
    variance: PerSeries[str] = "garch"
    asymmetric: bool = True
    delta: float | None = None
    seasons: tuple[int, ...] = (3, 6, 9, 12)
    variance_harmonics: PerSeries[int] = 0
    variance_daily_harmonics: PerSeries[int] = 0
    variance_by: PerSeries[str] = "none"
    variance_regressors: tuple[Regressor, ...] = ()
    correlation_harmonics: int = 0
    correlation_regressors: tuple[Regressor, ...] = ()
    stationary: bool = False
    restricted: bool = False
    definite: bool = False
    presample: str = "mean"

    dist: str = "normal"
    errors: str = "robust"

    def __post_init__(self) -> None:
        for name, check in _SHARED.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))
        for name, (depth, check) in _PER_SERIES.items():
            value = getattr(self, name)
            several = _depth(value) > depth
            values = tuple(check(name, one) for one in (value if several else [value]))
            if self.series and len(values) not in (1, len(self.series)):
                raise ModelError(
                    f"{name} is given {len(values)} times for {len(self.series)} series. "
                    "Give it once, or once for each series."
                )
            # One spelling for one model, so that equal specs compare and hash as equal.
            object.__setattr__(self, name, values[0] if len(set(values)) == 1 else values)

    def each(self, field: str) -> tuple[Any, ...]:
        """A per-series field with one value for each series."""
        value = getattr(self, field)
        several = _depth(value) > _PER_SERIES[field][0]
        return value if several else (value,) * max(len(self.series), 1)

    def of(self, position: int) -> "Spec":
        """The model of one of the series alone, with every per-series field single."""
        return self._parts[position]

    @cached_property
    def _parts(self) -> tuple["Spec", ...]:
        return tuple(map(self._part, range(len(self.series))))

    def _part(self, position: int) -> "Spec":
        name = self.series[position]
        own = {field: self.each(field)[position] for field in _PER_SERIES}
        for field in ("regressors", "variance_regressors"):
            own[field] = tuple(r for r in getattr(self, field) if r.of in (None, name))
        terms = (term.rpartition(".") for term in self.omit)
        own["omit"] = tuple(dict.fromkeys(term for of, _, term in terms if of in ("", name)))
        own |= {"correlation_harmonics": 0, "correlation_regressors": ()}
        model = own["variance"] if len(self.series) > 1 else self.model
        return replace(self, model=model, series=(name,), **own)

    def reordered(self, order: Sequence[int]) -> "Spec":
        """The same model of the series at these positions."""
        own: dict[str, Any] = {f: tuple(self.each(f)[i] for i in order) for f in _PER_SERIES}
        return replace(self, series=tuple(self.series[i] for i in order), **own)

    @property
    def all_regressors(self) -> tuple[Regressor, ...]:
        return self.regressors + self.variance_regressors + self.correlation_regressors

    @property
    def columns(self) -> tuple[str, ...]:
        """Every series that the model reads: its own, then the regressors."""
        regressors = (r.name for r in self.all_regressors)
        return tuple(dict.fromkeys((*self.series, *regressors)))

    def to_dict(self) -> dict[str, Any]:
        """The model and every field that differs from its default, ready for JSON."""
        values = asdict(self)
        changed = (f.name for f in fields(self) if getattr(self, f.name) != f.default)
        return {name: values[name] for name in ("model", *changed)}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Spec":
        unknown = sorted(set(values) - {f.name for f in fields(cls)})
        if unknown:
            raise ModelError(
                f"This version of hydrovol has no model setting called {', '.join(unknown)}."
            )
        return cls(**values)


Check = Callable[[str, Any], Any]


def _depth(value: Any) -> int:
    return 1 + _depth(value[0]) if isinstance(value, (list, tuple)) and value else 0


def _choice(allowed: tuple[str, ...]) -> Check:
    def check(name: str, value: Any) -> str:
        if value not in allowed:
            raise ModelError(f"{name} must be one of {', '.join(allowed)}; got {value!r}.")
        return str(value)

    return check


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise ModelError(f"{name} must be a name; got {value!r}.")
    return value


def _count(name: str, value: Any) -> int:
    if not isinstance(value, (int, Integral)) or int(value) < 0:
        raise ModelError(f"{name} must be a whole number, 0 or more; got {value!r}.")
    return int(value)


def _counts(letters: str) -> Check:
    def check(name: str, value: Any) -> tuple[int, ...]:
        if _depth(value) != 1 or len(value) != len(letters):
            raise ModelError(f"{name} takes the numbers {','.join(letters)}; got {value!r}.")
        return tuple(_count(f"Each number of {name}", one) for one in value)

    return check


def _seasonal(name: str, value: Any) -> tuple[int, ...]:
    *orders, period = _counts("PDQs")(name, value)
    if not any(orders):
        return (0, 0, 0, 0)
    if period < 2:
        raise ModelError(f"The seasonal period s must be 2 or more (12 for months); got {period}.")
    return (*orders, period)


def _seasons(name: str, value: Any) -> tuple[int, ...]:
    months = {_count("Each month of seasons", one) for one in value} if _depth(value) == 1 else ()
    if len(months) < 2 or not 1 <= min(months) <= max(months) <= 12:
        raise ModelError(
            f"{name} takes the first month of each of two or more seasons, from 1 to 12, such as "
            f"6,10; got {value!r}."
        )
    return tuple(sorted(months))


def _number(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ModelError(f"{name} must be a number; got {value!r}.")
    return float(value)


def _power(name: str, value: Any) -> float | str | None:
    given = isinstance(value, Real)
    return _number(name, value) if given else _choice(POWER_RULES)(name, value)


def _names(name: str, value: Any) -> tuple[str, ...]:
    names = (value,) if isinstance(value, str) else tuple(_text(name, one) for one in value)
    repeated = [one for one in names if names.count(one) > 1]
    if repeated:
        raise ModelError(f"“{repeated[0]}” is chosen twice. Choose different series.")
    return names


def _regressors(name: str, value: Any) -> tuple[Regressor, ...]:
    try:
        made = (one if isinstance(one, Regressor) else Regressor(**one) for one in value)
        return tuple(dict.fromkeys(made))
    except TypeError:
        raise ModelError(f"Each of {name} needs a name, and may have a lag.") from None


def _date(name: str, value: Any) -> str | None:
    return None if value is None or value == "" else str(value)


def _flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise ModelError(f"{name} must be true or false; got {value!r}.")
    return bool(value)


_SHARED: dict[str, Check] = {
    "model": _text,
    "series": _names,
    "start": _date,
    "end": _date,
    "regressors": _regressors,
    "difference_regressors": _flag,
    "omit": _names,
    "order": _counts("PQ"),
    "asymmetric": _flag,
    "delta": _number,
    "variance_regressors": _regressors,
    "seasons": _seasons,
    "correlation_harmonics": _count,
    "correlation_regressors": _regressors,
    "stationary": _flag,
    "restricted": _flag,
    "definite": _flag,
    "presample": _choice(PRESAMPLES),
    "dist": _text,
    "errors": _choice(STANDARD_ERRORS),
}

# For each field: how deeply one value nests, and its check.
_PER_SERIES: dict[str, tuple[int, Check]] = {
    "transform": (0, _choice(TRANSFORMS)),
    "offset": (0, _number),
    "power": (0, _power),
    "lag": (0, _count),
    "mean": (0, _choice(MEANS)),
    "arima": (1, _counts("pdq")),
    "seasonal": (1, _seasonal),
    "harmonics": (0, _count),
    "variance": (0, _text),
    "variance_harmonics": (0, _count),
    "daily_harmonics": (0, _count),
    "variance_daily_harmonics": (0, _count),
    "variance_by": (0, _choice(PARTS_OF_YEAR)),
}
