"""A caution as a covariance model's parameters multiply."""

from models import Spec

_MANY = 20


def covariance_parameters(spec: Spec) -> int:
    """For the models whose size grows fastest; 0 for the others."""
    k, lags = len(spec.series), sum(spec.order)
    cells = k * (k + 1) // 2
    each_lag = {"dvech": cells, "dbekk": k, "bekk": k * k, "vech": cells * cells}
    return cells + lags * each_lag[spec.model] if spec.model in each_lag else 0


def size_caution(spec: Spec) -> str:
    if (count := covariance_parameters(spec)) <= _MANY:
        return ""
    return (
        f"This model has {count} parameters in the covariance alone. It will be slow, and needs a "
        "long record to pin them down. DCC needs far fewer."
    )
