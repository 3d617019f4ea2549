"""Fitting and evaluating every variance and covariance model, from a Sample to a Fit."""

import contextlib
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import Floats, Ints
from models.errors import ModelError
from models.estimation.climb import climb
from models.estimation.optimum import finish
from models.estimation.standard_errors import Estimate, estimate_from, reported
from models.family import Progress
from models.garch.catalogue import class_of
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.base import JointRecord
from models.garch.covariance.dcc import Dcc
from models.garch.covariance.linear import LinearModel
from models.garch.fit_warnings import CAUTIOUS_GAPS, fall_back_warning, with_warnings
from models.garch.half_lives import with_half_lives
from models.garch.leverage import with_leverage
from models.garch.likelihood import Likelihood, SeriesLikelihood, SystemLikelihood
from models.garch.search.series import SeriesSearch
from models.garch.search.system import SystemSearch
from models.garch.search.two_step import estimate_in_two_steps
from models.garch.variance import VARIANCE_MODELS
from models.mean.mean_and_season import FEWEST_STEPS, Margin, build_margins
from models.result import Fit, Parameter
from models.series.sample import Sample, build_sample
from models.spec import Spec

Estimates = tuple[dict[str, Parameter], Floats]


def fit_sample(sample: Sample, progress: Progress) -> Fit:
    """Where the free search gives no sound estimate, the restricted one is tried in its place."""
    climbs = itertools.count()

    def on_climb(spec: Spec) -> None:
        done = next(climbs)
        title = class_of(spec).title
        progress(done / (done + 12), f"{title} for {', '.join(spec.series)}: start {done + 1}")

    free = _search(sample, on_climb)
    if not (warning := fall_back_warning(free)):
        return free
    kept = _search(replace(sample, spec=replace(sample.spec, restricted=True)), on_climb)
    usable = kept.converged or free.converged
    return replace(kept, warnings=(warning, *kept.warnings)) if usable else free


def _search(sample: Sample, on_climb: Callable[[Spec], None]) -> Fit:
    likelihood = build_likelihood(sample)
    if isinstance(likelihood, SeriesLikelihood):
        solution = SeriesSearch(likelihood.margin, on_climb).solve(sample.spec)
        estimate = estimate_from(solution.optimum, sample.spec.errors)
        estimates = reported(estimate, likelihood.layout, likelihood.report)
        made = _assemble(sample, likelihood, estimate.theta, estimates, estimate.converged)
        return with_warnings(with_leverage(made, likelihood))

    _check_distinct(likelihood)
    known = likelihood.record.known
    if not likelihood.model.correlation_moves or (known.any(axis=1) == known.all(axis=1)).all():
        return with_warnings(_fit_system(sample, likelihood, on_climb, cautious_gaps=False))
    usual = None
    # The usual rule for gaps can leave no start at which every H_t is definite.
    with contextlib.suppress(ModelError):
        usual = with_warnings(_fit_system(sample, likelihood, on_climb, cautious_gaps=False))
        if usual.converged:
            return usual
    cautious = _system(sample, sample.spec, list(likelihood.margins), cautious_gaps=True)
    retried = _fit_system(sample, cautious, on_climb, cautious_gaps=True)
    retried = with_warnings(replace(retried, warnings=(*retried.warnings, CAUTIOUS_GAPS)))
    return retried if retried.converged or usual is None else usual


def run_on(fit: Fit, sample: Sample) -> Fit:
    """The fit's parameters, unchanged, on a sample that may run past its own."""
    estimates = dict(fit.params), fit.param_covariance
    for cautious_gaps in (True,) if CAUTIOUS_GAPS in fit.warnings else (False, True):
        likelihood = build_likelihood(sample, cautious_gaps)
        theta = likelihood.absorb(likelihood.layout.vector(fit.estimates))
        if likelihood.run(theta) is not None:
            made = _assemble(sample, likelihood, theta, estimates, fit.converged)
            return replace(made, warnings=fit.warnings)
    raise ModelError(
        "With these parameters the covariance matrix stops being positive definite. Use a model "
        "that is definite by construction: BEKK, DCC, or diagonal VECH with that option."
    )


def at_parameters(sample: Sample, values: Mapping[str, float]) -> Fit:
    """The paths and the likelihood at given parameters, in the user's units. Nothing is fitted."""
    likelihood = build_likelihood(sample)
    names = likelihood.layout.names
    if set(names) != set(values):
        raise ModelError(f"This model's parameters are {', '.join(names)}.")
    theta = likelihood.absorb(likelihood.layout.vector(values))
    if likelihood.run(theta) is None:
        raise ModelError("With these parameters the covariance matrix is not positive definite.")
    params = {name: Parameter(float(values[name]), None) for name in names}
    return _assemble(sample, likelihood, theta, (params, np.zeros((len(names),) * 2)), False)


def refit(sample: Sample, starts: Sequence[Mapping[str, float]]) -> Fit | None:
    """Climbs from known estimates, a tenth of the work of a full search. None if that reaches no
    checked optimum."""
    likelihood = build_likelihood(sample)
    layout = likelihood.layout
    thetas = (layout.clip(likelihood.absorb(layout.vector(start))) for start in starts)
    peak = max((climb(likelihood, theta) for theta in thetas), key=lambda one: one.loglik)
    if not (np.isfinite(peak.loglik) and (optimum := finish(likelihood, peak)).converged):
        return None
    values = layout.named(likelihood.report(optimum.theta))
    found = with_leverage(replace(at_parameters(sample, values), converged=True), likelihood)
    return found if found.converged and not fall_back_warning(found) else None


def likelihood_of(fit: Fit, frame: pd.DataFrame) -> Likelihood:
    return build_likelihood(build_sample(frame, fit.spec), CAUTIOUS_GAPS in fit.warnings)


def build_likelihood(sample: Sample, cautious_gaps: bool = False) -> Likelihood:
    spec = sample.spec
    if spec.model in VARIANCE_MODELS:
        (margin,) = _margins(sample, len(VARIANCE_MODELS[spec.model](spec).slots))
        return SeriesLikelihood(spec, margin)
    share = len(COVARIANCE_MODELS[spec.model](spec).slots) // len(spec.series)
    return _system(sample, spec, _margins(sample, share), cautious_gaps)


def _margins(sample: Sample, other_parameters: int) -> list[Margin]:
    margins = build_margins(sample, other_parameters)
    for i, margin in enumerate(margins):
        own = sample.spec.of(i)
        VARIANCE_MODELS[own.model](own).check(margin.record)
    return margins


def _system(
    sample: Sample, spec: Spec, margins: list[Margin], cautious_gaps: bool
) -> SystemLikelihood:
    records = [margin.record for margin in margins]
    record = JointRecord(records, cautious_gaps, sample.correlation_columns, margins[0].first)
    return SystemLikelihood(spec, margins, record)


def _fit_system(
    sample: Sample,
    likelihood: SystemLikelihood,
    on_climb: Callable[[Spec], None],
    cautious_gaps: bool,
) -> Fit:
    """The linear models are searched with the series in an order that their data decide.

    Their likelihoods have many peaks, and this way the order in which they were chosen picks none.
    """
    spec, model = likelihood.spec, likelihood.model
    order = np.arange(len(spec.series))
    if isinstance(model, LinearModel):
        order = np.argsort((_plain_shocks(likelihood) ** 4).mean(axis=0), kind="stable")
    margins = [likelihood.margins[i] for i in order.tolist()]
    ordered = _system(sample, spec.reordered(order.tolist()), margins, cautious_gaps)
    search = SystemSearch(margins, ordered.record, on_climb)
    if isinstance(model, Dcc):
        estimate = estimate_in_two_steps(ordered, search)
    else:
        estimate = estimate_from(search.solve(ordered.spec).optimum, spec.errors)
    estimates = reported(estimate, ordered.layout, ordered.report)
    made = _in_chosen_order(sample, likelihood, ordered, order, estimate, estimates)
    return with_leverage(made, likelihood)


def _in_chosen_order(
    sample: Sample,
    likelihood: SystemLikelihood,
    ordered: SystemLikelihood,
    order: Ints,
    estimate: Estimate,
    estimates: Estimates,
) -> Fit:
    back = np.argsort(order)
    *own, dynamics, shape = (np.arange(span.start, span.stop) for span in ordered.layout.spans)
    if isinstance(ordered.model, LinearModel):
        dynamics = dynamics[ordered.model.positions(back)]
    positions = np.concatenate([*(own[i] for i in back), dynamics, shape])
    found = list(estimates[0].values())
    params = {name: found[i] for name, i in zip(likelihood.layout.names, positions, strict=True)}
    estimates = params, estimates[1][np.ix_(positions, positions)]
    return _assemble(
        sample, ordered, estimate.theta, estimates, estimate.converged, back, likelihood
    )


def _assemble(
    sample: Sample,
    likelihood: Likelihood,
    theta: Floats,
    estimates: Estimates,
    converged: bool,
    back: Ints | slice = slice(None),
    chosen: Likelihood | None = None,
) -> Fit:
    """`back` puts the likelihood's series in the sample's order, which `chosen` already has."""
    values = np.array([one.estimate for one in estimates[0].values()])
    margins, first = likelihood.margins, likelihood.margins[0].first
    own = list(zip(margins, likelihood.layout.split(theta), strict=False))
    residuals = np.column_stack([margin.residuals(part) for margin, part in own])[:, back]
    factors = np.column_stack([margin.deviation_factor(part) for margin, part in own])[:, back]
    by_step = _by_step(likelihood, theta)
    covariance = likelihood.shocks(theta)[1]
    series = np.arange(len(margins))[back]
    covariance = covariance[np.ix_((np.arange(len(factors)) - first).clip(0), series, series)]
    covariance *= factors[:, :, None]
    covariance *= factors[:, None, :]
    to_units = sum(np.log(margin.mean.scale) * margin.record.counted for margin in margins)
    k, model = len(margins), likelihood.model
    made = Fit(
        spec=sample.spec,
        index=sample.index,
        step=sample.step,
        transforms=sample.transforms,
        values=sample.values,
        mean=sample.observed - residuals,
        covariance=covariance,
        loglik_by_step=np.concatenate([np.zeros(first), by_step - to_units]),
        params=estimates[0],
        param_covariance=estimates[1],
        persistence=tuple((chosen or likelihood).persistence(values)),
        converged=converged,
        targeted=k * (k - 1) // 2 if isinstance(model, Dcc) and not model.target.moves else 0,
    )
    return with_half_lives(made)


def _by_step(likelihood: Likelihood, theta: Floats) -> Floats:
    evaluation = likelihood.run(theta)
    assert evaluation is not None, "the caller has evaluated this point"
    return evaluation[0]


def _plain_shocks(likelihood: SystemLikelihood) -> Floats:
    """Least-squares residuals, at the steps where every series has one."""
    shocks = [m.run(m.layout.vector(m.mean.least_squares()))[0] for m in likelihood.margins]
    return np.column_stack(shocks)[likelihood.record.together]


def _check_distinct(likelihood: SystemLikelihood) -> None:
    names = " and ".join(f"“{name}”" for name in likelihood.spec.series)
    shocks = _plain_shocks(likelihood)
    if len(shocks) < max(FEWEST_STEPS, 3 * shocks.shape[1]):
        raise ModelError(
            f"{names} can be scored together at only {len(shocks)} steps, too few to estimate "
            "their link. Choose records that overlap more."
        )
    spread = np.linalg.svd(shocks - shocks.mean(axis=0), compute_uv=False)
    if spread[-1] < 1e-4 * spread[0]:
        raise ModelError(
            f"One of {names} is a copy, a multiple or a sum of the rest, so their covariance "
            "matrix is singular. Leave it out."
        )
