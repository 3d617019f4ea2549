"""The way in to every model: check the Spec, then fit it or evaluate it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from models.errors import ModelError
from models.family import Progress, silent
from models.registry import family_of, info_of
from models.result import Fit
from models.simulation import Process
from models.spec import Spec

_SAME_VALUES = ("series", "start", "end", "transform", "offset", "power", "lag")


def fit(
    frame: pd.DataFrame | pd.Series, spec: Spec | None = None, progress: Progress | None = None
) -> Fit:
    """Fit `spec` (by default GARCH(1,1)) by maximum likelihood; to every column, if it names none.

    `progress(fraction, text)` is called as the search goes. Raises ModelError on input that the
    model cannot take. A search that fails gives a Fit with `converged` false and a warning why.
    """
    frame = _as_frame(frame)
    spec = checked(spec or Spec(), frame)
    with numerics():
        return family_of(spec).fit(frame, spec, progress or silent)


def evaluate(fitted: Fit, frame: pd.DataFrame) -> Fit:
    """The same parameters and constants, run on past the spec's end to the end of the frame.

    No step is informed by a later one, so those beyond the end are truly held out.
    """
    with numerics():
        later = family_of(fitted.spec).run_on(fitted, frame)
    # The settled spec no longer tells which powers were estimated.
    return replace(later, transforms=fitted.transforms)


def process_of(fitted: Fit, frame: pd.DataFrame | None = None) -> Process:
    """`frame` is the data of the fit, and is needed only if the model has regressors."""
    return family_of(fitted.spec).process(fitted, frame)


def at_parameters(frame: pd.DataFrame, spec: Spec, values: Mapping[str, float]) -> Fit:
    """A model's paths and likelihood at given parameters. Nothing is fitted."""
    with numerics():
        return family_of(spec).at_parameters(frame, checked(spec, frame), values)


def nests(larger: Spec, smaller: Spec) -> bool:
    """True when fixing some parameters of `larger` gives `smaller`."""
    if larger == smaller or any(getattr(larger, f) != getattr(smaller, f) for f in _SAME_VALUES):
        return False
    family = family_of(larger)
    return family is family_of(smaller) and family.nests(larger, smaller)


@contextmanager
def numerics() -> Iterator[None]:
    """A search overflows on its way by design, and threads only slow matrices this small."""
    with np.errstate(all="ignore"), _thread_pools().limit(limits=1):
        yield


def checked(spec: Spec, frame: pd.DataFrame) -> Spec:
    """The spec with its series named, once it is known to describe a model that exists."""
    info = info_of(spec)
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
    for regressor in spec.all_regressors:
        if regressor.of not in (None, *spec.series):
            raise ModelError(f"“{regressor.of}” has a regressor, but is not among the series.")
    info.family.check(spec)
    driven = spec.correlation_harmonics or spec.correlation_regressors
    if driven and "correlation_harmonics" not in info.family.settings(spec):
        raise ModelError(
            f"In {info.title} the correlation cannot follow a season or a driver. Leave those "
            "out, or choose ccc, dcc or adcc."
        )
    return spec


def _as_frame(data: pd.DataFrame | pd.Series) -> pd.DataFrame:
    if isinstance(data, pd.Series):
        return data.to_frame("series" if data.name is None else data.name)
    return data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
