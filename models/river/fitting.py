"""From a frame and a Spec to a RiverFit."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import linalg, special

from models.arrays import Floats
from models.family import Progress
from models.result import Parameter
from models.river import one_step, suitability
from models.river.likelihood import Estimate
from models.river.model import Course, Model, Surroundings, covariance_of
from models.river.parts import FlowPart, Part, RainPart
from models.river.recursions.flow import simulate
from models.river.recursions.pace import PACES, annual
from models.river.result import RiverFit
from models.series.sample import Sample, build_sample
from models.series.timeaxis import label
from models.spec import Spec

_FARTHEST_PLACE = 1e-9


def fit_river(frame: pd.DataFrame, spec: Spec, progress: Progress) -> RiverFit:
    sample, regressors = _sample(frame, spec, hold_out=False)
    suitability.check(sample, regressors)
    blank = _unfitted(spec, sample, regressors)
    outside, estimates = blank.surroundings.at(sample.index, regressors), list[Estimate]()
    runs = blank.runs(sample.values, outside)
    for name, run in zip(spec.series, runs, strict=True):

        def report(share: float, name: str = name) -> None:
            progress((len(estimates) + share) / (len(runs) + 0.3), f"Fitting {name}")

        estimates.append(run.likelihood().estimate(report))
    model = with_coefficients(blank, np.concatenate([one.theta for one in estimates]))
    params: dict[str, Parameter] = {}
    for name, part, one in zip(spec.series, model.parts, estimates, strict=True):
        prefix = f"{name}." * (len(runs) > 1)
        params |= {prefix + term: value for term, value in _parameters(part, one).items()}
    fitted = RiverFit(
        spec=spec,
        step=sample.step,
        transforms=sample.transforms,
        params=params,
        param_covariance=linalg.block_diag(*(one.covariance for one in estimates)),
        persistence=(),
        converged=all(one.converged for one in estimates),
        model=model,
        effective_count=sum(one.effective_count for one in estimates),
        **_paths(model, sample, outside),
    )
    return replace(fitted, warnings=suitability.warnings_of(fitted))


def run_on(fit: RiverFit, frame: pd.DataFrame) -> RiverFit:
    closed = replace(fit.spec, end=fit.spec.end or label(fit.index[-1], fit.step))
    sample, regressors = _sample(frame, closed, hold_out=True)
    outside = fit.model.surroundings.at(sample.index, regressors)
    return replace(fit, **_paths(fit.model, sample, outside))


def rehearse(frame: pd.DataFrame, spec: Spec) -> None:
    """Compiles the loops of a model of rain and flow, but for those of its likelihood."""
    sample, regressors = _sample(frame, spec, hold_out=False)
    blank = _unfitted(spec, sample, regressors)
    prior = [slot.neutral for part in blank.parts for slot in part.design.slots()]
    model = with_coefficients(blank, np.array(prior))
    outside = model.surroundings.at(sample.index, regressors)
    (wet, run), rain, flow = model.runs(sample.values, outside), model.rain, model.flow
    assert rain
    assert flow
    still, levels, chances = np.zeros(len(outside)), np.empty(0), np.full((1, 1), 0.5)
    classes = one_step.of_rain(rain, wet, still, still, levels)[1]
    one_step.of_flow(flow, run, still, outside, classes, levels)
    around = np.ascontiguousarray(outside[None])
    simulate(flow.catchment, flow.law, flow.ranges, run.states, still, around, chances, chances)


def with_coefficients(model: Model, theta: Floats) -> Model:
    """`theta` holds the rain's, then the flow's."""
    cut = model.rain.design.size if model.rain else 0
    return replace(
        model,
        rain=model.rain and replace(model.rain, theta=theta[:cut]),
        flow=model.flow and replace(model.flow, theta=theta[cut:]),
    )


def _sample(frame: pd.DataFrame, spec: Spec, hold_out: bool) -> tuple[Sample, Floats]:
    """With every regressor (T, m), whichever series it bears on."""
    shared = tuple(replace(one, of=None) for one in spec.regressors)
    sample = build_sample(frame, replace(spec, regressors=shared), hold_out)
    return sample, sample.mean_columns[0].values.T


def _unfitted(spec: Spec, sample: Sample, regressors: Floats) -> Model:
    pace, values = PACES[sample.step], sample.values
    unknown = () if suitability.knows_the_seasons(values, sample.step) else annual(sample.step)
    labels = sample.mean_columns[0].names
    first, last = (
        {name: any(one.label == name for one in spec.of(i).regressors) for name in labels}
        for i in (0, -1)
    )
    means, spreads = np.nanmean(regressors, axis=0), np.nanstd(regressors, axis=0)
    has_rain, has_flow = suitability.roles(spec)
    rain = RainPart.of(values[:, 0], pace, first, unknown) if has_rain else None
    model = Model(rain, None, Surroundings(sample.step, means, spreads))
    if not has_flow:
        return model
    around = model.amounts(values), model.surroundings.at(sample.index, regressors)
    weather = rain.weather if rain else None
    return replace(model, flow=FlowPart.of(values[:, -1], pace, last, unknown, weather, *around))


def _parameters(part: Part, estimate: Estimate) -> dict[str, Parameter]:
    found, errors = {}, np.sqrt(estimate.covariance.diagonal())
    for slot, value, error in zip(part.design.slots(), part.theta, errors, strict=True):
        on_bound = bool(min(value - slot.lower, slot.upper - value) < 1e-7)
        found[slot.name] = Parameter(float(value), None if on_bound else float(error), on_bound)
    return found


def _paths(model: Model, sample: Sample, outside: Floats) -> dict:
    course = Course(model, sample.values, outside)
    summaries = course.summaries()
    scored = np.column_stack([run.scored for run in course.runs])
    lower, upper = np.stack([one.places for one in summaries]).T
    places = lower + (upper - lower) * np.random.default_rng(0).random(scored.shape)
    scores = special.ndtri(np.clip(places, _FARTHEST_PLACE, 1 - _FARTHEST_PLACE))
    return {
        "index": sample.index,
        "values": sample.values,
        "outside": outside,
        "mean": np.where(scored, np.column_stack([one.mean for one in summaries]), np.nan),
        "covariance": covariance_of(summaries),
        "loglik_by_step": np.sum(course.logs, axis=0),
        "normal_scores": np.where(scored, scores, np.nan),
    }
