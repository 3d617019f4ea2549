"""The name and description of a model that has an ARIMA mean, in the words of a paper."""

from models.laws import LAWS
from models.mean.settings import differences
from models.series.cycles import has_variance_cycle
from models.spec import Spec


def with_season_and_law(name: str, spec: Spec) -> str:
    if has_variance_cycle(spec):
        name += ", seasonal variance"
    if spec.correlation_harmonics:
        name += ", seasonal correlation"
    if drivers := dict.fromkeys(one.name for one in spec.correlation_regressors):
        name += f", correlation on {' and '.join(drivers)}"
    return name if spec.dist == "normal" else f"{name}, {spec.dist.replace('skewt', 'skewed t')}"


def description(name: str, spec: Spec) -> str:
    """The model in a sentence, with each series' transform and mean."""
    series = "; ".join(_series(spec.of(i)) for i in range(len(spec.series)))
    count = spec.correlation_harmonics
    drivers = [f"{count} annual harmonic{'s' * (count > 1)}"] * bool(count)
    drivers += [one.label for one in spec.correlation_regressors]
    link = f", with a correlation that follows {' and '.join(drivers)}" * bool(drivers)
    return f"{name} with the {LAWS[spec.dist].title} law, for {series}{link}."


def mean_name(spec: Spec) -> str:
    """The orders of one series' mean, even where they are all 0."""
    return arima_name(spec) or "ARMA(0,0)"


def arima_name(spec: Spec) -> str:
    (p, d, q), (big_p, big_d, big_q, period) = spec.each("arima")[0], spec.each("seasonal")[0]
    x = "X" * bool(spec.regressors)
    if period:
        return f"SARIMA{x}({p},{d},{q})({big_p},{big_d},{big_q})[{period}]"
    if d:
        return f"ARIMA{x}({p},{d},{q})"
    return f"ARMA{x}({p},{q})" if p or q or x else ""


def _constant(spec: Spec) -> str:
    """ARIMA orders leave this open, and with differencing a constant is a trend."""
    if spec.mean == "zero":
        return " with no constant" * bool(arima_name(spec))
    return " with drift" * bool(differences(spec))


def _series(spec: Spec) -> str:
    kind, lag = spec.each("transform")[0], spec.each("lag")[0]
    transforms = {"log": "log", "log+c": "log(x + c)", "sqrt": "square root", "boxcox": "Box-Cox"}
    counts = {
        (cycle, part): spec.each(f"{prefix}{stem}harmonics")[0]
        for part, prefix in (("mean", ""), ("variance", "variance_"))
        for cycle, stem in (("annual", ""), ("daily", "daily_"))
    }
    taken = ("differenced " if spec.difference_regressors else "undifferenced ") * bool(
        differences(spec)
    )
    parts = [
        transforms.get(kind),
        lag and f"lagged by {lag}",
        f"{arima_name(spec) or spec.mean} mean{_constant(spec)}",
        *(f"on {taken}{regressor.label}" for regressor in spec.regressors),
        *(
            f"{n} {cycle} harmonic{'s' * (n > 1)} in the {part}"
            for (cycle, part), n in counts.items()
            if n
        ),
        f"a variance for each {spec.variance_by} of the year" * (spec.variance_by != "none"),
        *(f"variance on {regressor.label}" for regressor in spec.variance_regressors),
    ]
    return f"{spec.series[0]} ({', '.join(filter(None, parts))})"
