"""The fields of a Spec that describe the mean and the season: their check, and their nesting."""

from models.errors import ModelError
from models.estimation.layout import numbered
from models.series.cycles import LOG_VARIANCE, MEAN, cycle_symbols
from models.spec import Spec

MEAN_SETTINGS = frozenset(
    {"transform", "offset", "power", "lag", "mean", "arima", "seasonal", "harmonics", "omit"}
    | {"variance_harmonics"}
)
# What only the conditional likelihood takes.
FINER_CYCLES = ("daily_harmonics", "variance_daily_harmonics", "variance_by")


def check_omitted(spec: Spec) -> None:
    if not spec.omit:
        return
    terms = set()
    for name, (p, _, q), (big_p, _, big_q, _) in zip(
        spec.series, spec.each("arima"), spec.each("seasonal"), strict=True
    ):
        for stem, count in {"ar": p, "ma": q, "sar": big_p, "sma": big_q}.items():
            terms |= {*numbered(stem, count), *numbered(f"{name}.{stem}", count)}
    if unknown := sorted(set(spec.omit) - terms):
        raise ModelError(f"“{unknown[0]}” cannot be omitted: it is no ARMA term of this model.")


def differences(spec: Spec) -> tuple[int, ...]:
    """The lags at which one series is differenced, in turn."""
    (_, d, _), (_, seasonal_d, _, period) = spec.each("arima")[0], spec.each("seasonal")[0]
    return (1,) * d + (period,) * seasonal_d


def regressor_differences(spec: Spec) -> tuple[int, ...]:
    """The same for the regressors in its mean."""
    return differences(spec) if spec.difference_regressors else ()


def means_nest(larger: Spec, smaller: Spec) -> bool:
    """Whether each series' mean and season under `smaller` is a special case."""
    return all(_nests(larger.of(i), smaller.of(i)) for i in range(len(larger.series)))


def _nests(larger: Spec, smaller: Spec) -> bool:
    return (
        differences(larger) == differences(smaller)
        and _mean_terms(larger) >= _mean_terms(smaller)
        and all(
            cycle_symbols(larger, side).keys() >= cycle_symbols(smaller, side).keys()
            for side in (MEAN, LOG_VARIANCE)
        )
        and set(larger.regressors) >= set(smaller.regressors)
        and (
            not smaller.regressors
            or regressor_differences(larger) == regressor_differences(smaller)
        )
        and set(larger.variance_regressors) >= set(smaller.variance_regressors)
    )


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
