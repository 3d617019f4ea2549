"""The news-impact curve: the variance that a model gives after one shock, from a usual past."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.errors import ModelError
from models.garch.catalogue import class_of, variances_of
from models.garch.covariance.linear import LinearModel
from models.garch.variance import VARIANCE_MODELS
from models.result import Fit
from models.series.sample import build_sample


def news_impact(fit: Fit, frame: pd.DataFrame, position: int = 0, points: int = 201) -> pd.Series:
    """The next variance, by shock, over the range of the residuals. `frame` is the fit's data.

    The past variance and any seasonal factor are at their medians.
    """
    residuals = fit.residuals[:, position]
    shocks = np.linspace(np.nanmin(residuals), np.nanmax(residuals), points)
    scored, estimates = fit.scored[:, position], fit.estimates
    prefix = f"{fit.series[position]}." * (len(fit.series) > 1)
    columns = build_sample(frame, fit.spec).variance_columns[position]
    weights = np.array([estimates[f"{prefix}var.{name}"] for name in columns.names])
    seasons = np.exp(weights @ columns.values[:, scored])
    season, usual = np.median(seasons), np.median(fit.variance[scored, position] / seasons)

    if variances_of(fit.spec):
        own = fit.spec.of(position)
        # Within a joint model, a variance takes its shocks' moments from the normal law.
        own = own if len(fit.series) == 1 else replace(own, dist="normal")
        model = VARIANCE_MODELS[own.model](own)
        theta = np.array([estimates[prefix + slot.name] for slot in model.slots])
        shape = fit.law[1] if len(fit.series) == 1 else np.empty(0)
        spread = float(np.sqrt(np.mean(residuals[scored] ** 2 / seasons)))
        curve = model.news_impact(theta, shape, shocks / np.sqrt(season), float(usual), spread)
    elif isinstance(joint := class_of(fit.spec)(fit.spec), LinearModel) and joint.is_diagonal:
        form, cell = joint.form_of(estimates), joint.cells.diagonal[position]
        first = form.a[0, cell, cell]
        older = form.total[cell, cell] - first
        curve = form.w[cell] + older * usual + first * shocks**2 / season
    else:
        raise ModelError(
            "This model has no news-impact curve for one series alone: each variance answers to "
            "the shocks of every series. See the impulse response."
        )
    return pd.Series(season * curve, shocks, name="variance").rename_axis("shock")
