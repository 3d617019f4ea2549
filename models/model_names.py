"""A Spec in the words that a paper would use."""

from models.laws import LAWS
from models.registry import MODELS
from models.spec import Spec

_WITHOUT_ORDER = ("constant", "dcc", "adcc", "ccc", "carma")


def model_name(spec: Spec) -> str:
    """Short enough for a legend: "ARMA(2,1)-EGARCH(1,1), t" or "DCC-GARCH(1,1)"."""
    name = _with_order(spec, spec.model)
    if spec.model in ("ccc", "dcc", "adcc"):
        variances = dict.fromkeys(spec.each("variance"))
        moving = [_with_order(spec, model) for model in variances if model != "constant"]
        name += "-" + "/".join(moving) if moving else " with constant variances"
    elif len(spec.series) <= 1 and (mean := _arima_name(spec)):
        name = mean if spec.model in ("constant", "carma") else f"{mean}-{name}"
    if any(spec.each("variance_harmonics")):
        name += ", seasonal variance"
    return name if spec.dist == "normal" else f"{name}, {spec.dist.replace('skewt', 'skewed t')}"


def mean_name(spec: Spec) -> str:
    """The orders of one series' mean, even where they are all 0."""
    return _arima_name(spec) or "ARMA(0,0)"


def describe(spec: Spec) -> str:
    """The model in a sentence, with each series' transform and mean."""
    series = "; ".join(_series(spec.of(i)) for i in range(len(spec.series)))
    plain = model_name(spec).split(", ")[0]
    return f"{plain} with the {LAWS[spec.dist].title} law, for {series}."


def _with_order(spec: Spec, model: str) -> str:
    title, (p, q) = MODELS[model].title, spec.order
    if model == "garch" and q == 0:
        return f"ARCH({p})"
    return title if model in _WITHOUT_ORDER else f"{title}({p},{q})"


def _arima_name(spec: Spec) -> str:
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
        return " with no constant" * bool(_arima_name(spec))
    return " with drift" * bool(spec.each("arima")[0][1] or spec.each("seasonal")[0][1])


def _series(spec: Spec) -> str:
    kind, lag = spec.each("transform")[0], spec.each("lag")[0]
    transforms = {"log": "log", "log+c": "log(x + c)", "sqrt": "square root", "boxcox": "Box-Cox"}
    counts = {"mean": spec.each("harmonics")[0], "variance": spec.each("variance_harmonics")[0]}
    parts = [
        transforms.get(kind),
        lag and f"lagged by {lag}",
        f"{_arima_name(spec) or spec.mean} mean{_constant(spec)}",
        *(f"on {regressor.label}" for regressor in spec.regressors),
        *(f"{n} annual harmonic{'s' * (n > 1)} in the {part}" for part, n in counts.items() if n),
        *(f"variance on {regressor.label}" for regressor in spec.variance_regressors),
    ]
    return f"{spec.series[0]} ({', '.join(filter(None, parts))})"
