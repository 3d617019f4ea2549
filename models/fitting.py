"""The way in to every model: check the Spec, then fit it or evaluate it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from models.errors import ModelError
from models.estimation.layout import numbered
from models.garch import fitting as garch_family
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.linear import LinearModel
from models.garch.fitting import Progress
from models.garch.nesting import nests as nests
from models.garch.variance import VARIANCE_MODELS
from models.registry import MODELS
from models.result import Fit
from models.series.sample import build_sample
from models.series.timeaxis import label
from models.spec import Spec


def fit(
    frame: pd.DataFrame | pd.Series, spec: Spec | None = None, progress: Progress | None = None
) -> Fit:
    """Fit `spec` (by default GARCH(1,1)) by maximum likelihood; to every column, if it names none.

    `progress(fraction, text)` is called as the search goes. Raises ModelError on input that the
    model cannot take. A search that fails gives a Fit with `converged` false and a warning why.
    """
    frame = _as_frame(frame)
    spec = checked(spec or Spec(), frame)
    progress = progress or (lambda fraction, text: None)
    with numerics():
        if spec.model == "carma":
            from models.carma import fit_carma

            return fit_carma(frame, spec, progress)
        return garch_family.fit_sample(build_sample(frame, spec), progress)


def evaluate(fitted: Fit, frame: pd.DataFrame) -> Fit:
    """The same parameters and constants, run on past the spec's end to the end of the frame.

    No step is informed by a later one, so those beyond the end are truly held out.
    """
    with numerics():
        if fitted.spec.model == "carma":
            from models.carma import evaluate_carma

            return evaluate_carma(fitted, frame)
        spec = replace(fitted.spec, end=fitted.spec.end or label(fitted.index[-1], fitted.step))
        sample = replace(build_sample(frame, spec, hold_out=True), spec=fitted.spec)
        return garch_family.run_on(fitted, sample)


def at_parameters(frame: pd.DataFrame, spec: Spec, values: Mapping[str, float]) -> Fit:
    """A variance or covariance model's paths and likelihood at given parameters."""
    with numerics():
        return garch_family.at_parameters(build_sample(frame, checked(spec, frame)), values)


@contextmanager
def numerics() -> Iterator[None]:
    """A search overflows on its way by design, and threads only slow matrices this small."""
    with np.errstate(all="ignore"), _thread_pools().limit(limits=1):
        yield


def checked(spec: Spec, frame: pd.DataFrame) -> Spec:
    """The spec with its series named, once it is known to describe a model that exists."""
    if spec.model not in MODELS:
        raise ModelError(f"There is no model “{spec.model}”. The models are: {', '.join(MODELS)}.")
    info = MODELS[spec.model]
    if not spec.series:
        columns = tuple(str(name) for name in frame.columns if str(name) not in spec.columns)
        spec = replace(spec, series=columns)
    count, given = len(spec.series), ", ".join(f"“{name}”" for name in spec.series) or "none"
    if count < info.fewest_series:
        raise ModelError(f"{info.title} needs at least {info.fewest_series} series; got {given}.")
    if count > (info.most_series or count):
        raise ModelError(
            f"{info.title} takes {'one' if info.most_series == 1 else 'two'} series; got {given}. "
            "Choose fewer, or a model of several such as dcc."
        )
    if spec.dist not in info.laws:
        raise ModelError(f"{info.title} takes the laws {', '.join(info.laws)}; got “{spec.dist}”.")
    _check_variance_options(spec)
    _check_terms(spec)
    return spec


def _check_variance_options(spec: Spec) -> None:
    variances = set(spec.each("variance"))
    if unknown := variances - set(VARIANCE_MODELS):
        raise ModelError(
            f"There is no variance model “{unknown.pop()}”. They are: {', '.join(VARIANCE_MODELS)}."
        )
    model = COVARIANCE_MODELS.get(spec.model)
    if variances != {"garch"} and (model is None or issubclass(model, LinearModel)):
        raise ModelError(
            f"Only ccc, dcc and adcc take a variance model for each series; {spec.model} does not."
        )
    if spec.delta is not None and "pgarch" not in {spec.model, *variances}:
        raise ModelError("Only pgarch has a delta to fix. Leave delta out, or choose pgarch.")
    if spec.definite and spec.model == "vech":
        raise ModelError("Full VECH cannot be made definite by construction. Use bekk, which is.")


def _check_terms(spec: Spec) -> None:
    for regressor in spec.regressors + spec.variance_regressors:
        if regressor.of not in (None, *spec.series):
            raise ModelError(f"“{regressor.of}” has a regressor, but is not among the series.")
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


def _as_frame(data: pd.DataFrame | pd.Series) -> pd.DataFrame:
    if isinstance(data, pd.Series):
        return data.to_frame("series" if data.name is None else data.name)
    return data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
