"""A record from parameters that are given, not fitted: the truth for simulate-then-refit checks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from models.estimation.cells import cells_of
from models.garch.simulation.process import RecursiveProcess
from models.result import Fit, Parameter
from models.series import timeaxis
from models.series.transforms import Transform
from models.spec import Spec


def simulate_at(
    spec: Spec,
    values: Mapping[str, float],
    on: int | pd.DataFrame,
    seed: int = 0,
    correlation: float = 0.0,
) -> pd.DataFrame:
    """One record of a variance or covariance model, with no transform, at these parameters.

    `on` is a number of steps, or a frame whose dates and regressors the record is added to.
    `correlation` is what DCC's correlations return to. The spec must name its series.
    """
    frame = pd.DataFrame(index=pd.RangeIndex(on)) if isinstance(on, int) else on
    frame = frame.assign(**dict.fromkeys(spec.series, 0.0))
    steps, k, generator = len(frame), len(spec.series), np.random.default_rng(seed)
    blank = Fit(
        spec=spec,
        index=frame.index,
        step=timeaxis.step_of(frame.index),
        transforms=(Transform(),) * k,
        values=np.zeros((steps, k)),
        mean=np.zeros((steps, k)),
        covariance=np.broadcast_to(np.eye(k), (steps, k, k)),
        loglik_by_step=np.zeros(steps),
        params={name: Parameter(float(value), None) for name, value in values.items()},
        param_covariance=np.zeros((len(values),) * 2),
        persistence=(),
        converged=False,
    )
    target = cells_of(k).square(np.where(cells_of(k).on_diagonal, 1.0, correlation))
    calibration = generator.multivariate_normal(np.zeros(k), target, 50_000)
    levels = RecursiveProcess(blank, frame, calibration).records(steps, 1, generator).levels[0]
    return frame.assign(**dict(zip(spec.series, levels.T, strict=True)))
