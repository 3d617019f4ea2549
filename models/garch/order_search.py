"""Choosing the mean of one series: a search over ARIMA orders, and stepwise regressors.

Longer lags leave fewer steps to score, and a likelihood over fewer steps is not comparable. So
every model of a search is estimated and scored on the steps that the largest can score.
"""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Flags
from models.diagnostics import arma_terms, ljung_box
from models.errors import ModelError
from models.family import Progress, silent
from models.fitting import checked, numerics
from models.garch.fitting import fit_sample
from models.garch.variance import VARIANCE_MODELS
from models.mean.arima import Mean
from models.mean.mean_and_season import FEWEST_STEPS
from models.result import Fit, Parameter
from models.series.cycles import NO_VARIANCE_CYCLE
from models.series.sample import build_sample
from models.spec import Regressor, Spec

ORDER_CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC"}
MOST_ORDERS = 1000
MOST_CANDIDATES = 400


@dataclass(frozen=True)
class Trial:
    """One model of a search. `whiteness` is the Ljung-Box p-value of its standardised residuals.

    `at_edge` says that an MA term is on its bound. With a `failure`, there are no figures.
    """

    spec: Spec
    parameters: int = 0
    loglik: float = np.nan
    aic: float = np.nan
    aicc: float = np.nan
    bic: float = np.nan
    whiteness: float = np.nan
    converged: bool = False
    at_edge: bool = False
    failure: str = ""


@dataclass(frozen=True)
class Move:
    """A regressor added or dropped, with the estimate that decided it, and the model after."""

    regressor: Regressor
    added: bool
    coefficient: Parameter
    after: Trial


@dataclass(frozen=True)
class Stepwise:
    """`chosen` has the latest model's coefficients. Once `finished`, `left_out` has what each other
    candidate would get if it were added, or None where that model cannot be fitted."""

    start: Trial
    nobs: int
    moves: tuple[Move, ...]
    chosen: dict[Regressor, Parameter]
    left_out: dict[Regressor, Parameter | None]
    finished: bool = False

    @property
    def models(self) -> list[Trial]:
        return [self.start, *(move.after for move in self.moves)]


def plain_variance(spec: Spec) -> Spec:
    """The same mean with a constant variance and the normal law, which is far quicker to fit."""
    return replace(
        spec,
        model="constant",
        dist="normal",
        delta=None,
        stationary=False,
        restricted=False,
        seasons=Spec.seasons,
        **NO_VARIANCE_CYCLE,
        variance_regressors=(),
    )


def order_grid(
    spec: Spec, most: Sequence[int], period: int = 0, differences: Sequence[int] = ()
) -> list[Spec]:
    """`spec` with every p, q, P and Q up to `most`, the smallest first and the largest last.

    It keeps its own d unless `differences` lists others, and always its own D.
    """
    (_, d, _), (_, seasonal_d, _, own_period) = spec.each("arima")[0], spec.each("seasonal")[0]
    if seasonal_d and period not in (0, own_period):
        raise ModelError(
            f"The model is differenced at lag {own_period}, so its seasonal terms must have that "
            f"period too, not {period}."
        )
    ranges = [*(range(one + 1) for one in most), sorted(differences) or [d]]
    if (count := int(np.prod([float(len(one)) for one in ranges]))) > MOST_ORDERS:
        raise ModelError(
            f"These limits give {count:,} models, and a search takes up to {MOST_ORDERS:,}. "
            "Lower the highest orders."
        )
    period = period or own_period
    return [
        replace(spec, arima=(p, d, q), seasonal=(big_p, seasonal_d, big_q, period), omit=())
        for p, q, big_p, big_q, d in sorted(itertools.product(*ranges), key=sum)
    ]


def common_steps(frame: pd.DataFrame, largest: Spec) -> Flags:
    """The steps that `largest` scores, which any model with only some of its terms scores too."""
    if largest.model not in VARIANCE_MODELS:
        raise ModelError("The search for a mean takes a model of one series.")
    with numerics():
        sample = build_sample(frame, checked(largest, frame))
    known = np.all(np.isfinite(sample.variance_columns[0].values), axis=0)
    observed, columns = sample.observed[:, 0], sample.mean_columns[0]
    steps = Mean(sample.spec, observed, columns, known, sample.calibrated).scored
    if steps.sum() < FEWEST_STEPS:
        raise ModelError(
            f"Only {steps.sum()} steps of “{sample.spec.series[0]}” have every lag and regressor "
            f"that this search would try, and it needs {FEWEST_STEPS}. Try shorter lags, or leave "
            "out series that barely overlap it."
        )
    return steps


def try_model(frame: pd.DataFrame, spec: Spec, steps: Flags) -> Trial:
    """One model on the common steps. One that cannot be fitted gives a Trial that says why."""
    try:
        return _trial(spec, _fit_on(frame, spec, steps))
    except ModelError as error:
        return Trial(spec, failure=str(error))


def ranked(trials: Sequence[Trial], criterion: str) -> list[Trial]:
    """The best first. Those that did not converge follow the rest, and failures come last."""
    if criterion not in ORDER_CRITERIA:
        raise ModelError(f"The criterion must be one of {', '.join(ORDER_CRITERIA)}.")

    def place(trial: Trial) -> tuple[bool, float, int]:
        value = np.inf if trial.failure else getattr(trial, criterion)
        return not trial.converged, value, trial.parameters

    return sorted(trials, key=place)


def stepwise(
    frame: pd.DataFrame,
    spec: Spec,
    candidates: Sequence[Regressor],
    level: float = 0.05,
    progress: Progress = silent,
) -> Iterator[Stepwise]:
    """Yields the search as it stands after each move; the last is `finished`.

    Each round adds, of the candidates whose coefficient is significant at `level`, the one that
    raises the likelihood most. One that later additions make insignificant is dropped for good.
    The spec's own regressors stay, unless they are among the candidates.
    """
    candidates = list(dict.fromkeys(candidates))
    if not 0 < len(candidates) <= MOST_CANDIDATES:
        raise ModelError(
            f"A stepwise search takes from 1 to {MOST_CANDIDATES} candidates, each a series at one "
            f"lag; got {len(candidates):,}. Change the series or the range of lags."
        )
    if not 0 < level < 1:
        raise ModelError(f"A significance level lies between 0 and 1, such as 0.05; got {level}.")
    searched = {one.label for one in candidates}
    fixed = tuple(one for one in spec.regressors if one.label not in searched)

    def model(chosen: Sequence[Regressor]) -> Spec:
        return replace(spec, regressors=(*fixed, *sorted(chosen, key=candidates.index)))

    steps = common_steps(frame, model(candidates))
    state = Stepwise(
        _trial(model([]), _fit_on(frame, model([]), steps)), int(steps.sum()), (), {}, {}
    )
    dropped: set[Regressor] = set()

    def moved(regressor: Regressor, coefficient: Parameter, fit: Fit) -> Stepwise:
        chosen = [one for one in candidates if (one in state.chosen) != (one == regressor)]
        move = Move(regressor, regressor in chosen, coefficient, _trial(model(chosen), fit))
        coefficients = {one: fit.params[one.label] for one in chosen}
        return replace(state, moves=(*state.moves, move), chosen=coefficients)

    for turn in itertools.count(1):
        others = [one for one in candidates if one not in state.chosen]
        tried: dict[Regressor, Parameter | None] = dict.fromkeys(others)
        best: tuple[Regressor, Fit] | None = None
        for done, one in enumerate(others):
            progress(1 - 0.75 ** (turn - 1 + done / len(others)), f"Round {turn}: {one.label}")
            with suppress(ModelError):
                fit = _fit_on(frame, model([*state.chosen, one]), steps)
                if not fit.converged:
                    continue
                tried[one] = fit.params[one.label]
                eligible = one not in dropped and _p_value(fit.params[one.label]) < level
                if eligible and (best is None or fit.loglik > best[1].loglik):
                    best = one, fit
        if best is None:
            yield replace(state, left_out=tried, finished=True)
            return
        state = moved(best[0], best[1].params[best[0].label], best[1])
        yield state
        while _p_value(state.chosen[weakest := _weakest(state.chosen)]) >= level:
            dropped.add(weakest)
            rest = model([one for one in state.chosen if one != weakest])
            state = moved(weakest, state.chosen[weakest], _fit_on(frame, rest, steps))
            yield state
            if not state.chosen:
                break


def _p_value(coefficient: Parameter) -> float:
    return 1.0 if coefficient.p_value is None else coefficient.p_value


def _weakest(chosen: dict[Regressor, Parameter]) -> Regressor:
    return max(chosen, key=lambda one: _p_value(chosen[one]))


def _fit_on(frame: pd.DataFrame, spec: Spec, steps: Flags) -> Fit:
    with numerics():
        sample = replace(build_sample(frame, checked(spec, frame)), allowed=steps)
        return fit_sample(sample, silent)


def _trial(spec: Spec, fit: Fit) -> Trial:
    whiteness = np.nan
    with suppress(ModelError):
        whiteness = ljung_box(fit.standardised_residuals[:, 0], fitted=arma_terms(fit)).p_value
    moving = (one for name, one in fit.params.items() if name.rstrip("0123456789") in ("ma", "sma"))
    return Trial(
        spec,
        fit.parameter_count,
        fit.loglik,
        fit.aic,
        fit.aicc,
        fit.bic,
        whiteness,
        fit.converged,
        any(one.on_bound for one in moving),
    )
