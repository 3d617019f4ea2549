"""Whether one model is a special case of another, so that a likelihood-ratio test applies."""

from models.laws import LAWS
from models.spec import Spec

_SPECIAL_CASES = {
    "garch": {"constant"},
    "tgarch": {"garch", "constant"},
    "egarch": {"constant"},
    "pgarch": {"tgarch", "garch", "constant"},
    "dvech": {"dbekk"},
    "bekk": {"dbekk"},
    "vech": {"bekk", "dvech", "dbekk"},
    "adcc": {"dcc"},
}
_SAME = ("series", "start", "end", "transform", "offset", "power", "lag")


def nests(larger: Spec, smaller: Spec) -> bool:
    """True when fixing some parameters of `larger` gives `smaller`."""
    if larger == smaller or any(getattr(larger, f) != getattr(smaller, f) for f in _SAME):
        return False
    if not (_law_nests(larger.dist, smaller.dist) and _model_nests(larger.model, smaller.model)):
        return False
    if larger.definite and not (smaller.definite or smaller.model == "dbekk"):
        return False
    pairs = [(larger.of(i), smaller.of(i)) for i in range(len(larger.series))]
    if larger.model in ("dcc", "adcc"):
        # Two-step estimates maximise one likelihood only while their first steps are the same.
        return all(a.to_dict() | {"dist": ""} == b.to_dict() | {"dist": ""} for a, b in pairs)
    return all(_mean_nests(*pair) and _variance_nests(*pair) for pair in pairs)


def _law_nests(larger: str | None, smaller: str) -> bool:
    return larger is not None and (larger == smaller or _law_nests(LAWS[larger].nests, smaller))


def _model_nests(larger: str, smaller: str) -> bool:
    return larger == smaller or smaller in _SPECIAL_CASES.get(larger, ())


def _mean_nests(larger: Spec, smaller: Spec) -> bool:
    return (
        _differences(larger) == _differences(smaller)
        and _mean_terms(larger) >= _mean_terms(smaller)
        and larger.each("harmonics") >= smaller.each("harmonics")
        and set(larger.regressors) >= set(smaller.regressors)
    )


def _differences(spec: Spec) -> tuple[int, int, int]:
    _, seasonal_d, _, period = spec.each("seasonal")[0]
    return spec.each("arima")[0][1], seasonal_d, period * bool(seasonal_d)


def _mean_terms(spec: Spec) -> set[tuple[str, int]]:
    (p, _, q), (big_p, _, big_q, period) = spec.each("arima")[0], spec.each("seasonal")[0]
    orders = {"ar": (p, 1), "ma": (q, 1), "sar": (big_p, period), "sma": (big_q, period)}
    terms = {
        (stem, i * spacing)
        for stem, (count, spacing) in orders.items()
        for i in range(1, count + 1)
        if f"{stem}{i}" not in spec.omit
    }
    return terms | {("mu", 0)} if spec.mean == "constant" else terms


def _variance_nests(larger: Spec, smaller: Spec) -> bool:
    if not (
        _model_nests(larger.model, smaller.model)
        and larger.each("variance_harmonics") >= smaller.each("variance_harmonics")
        and set(larger.variance_regressors) >= set(smaller.variance_regressors)
    ):
        return False
    if smaller.model == "constant":
        return True
    return (
        all(a >= b for a, b in zip(larger.order, smaller.order, strict=True))
        and _is_asymmetric(larger) >= _is_asymmetric(smaller)
        and _power(larger) in (None, _power(smaller))
        and larger.stationary <= smaller.stationary
        and larger.presample == smaller.presample
    )


def _is_asymmetric(spec: Spec) -> bool:
    return spec.model == "tgarch" or (spec.model in ("egarch", "pgarch") and spec.asymmetric)


def _power(spec: Spec) -> float | None:
    return spec.delta if spec.model == "pgarch" else 2.0
