"""What a screen keeps of each pair's fit, and of all of them together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import nan

import numpy as np

from models import Fit, ModelError, Spec, diagnostics
from models.arrays import Floats
from models.diagnostics.views import path_of
from models.links import association_p_value
from models.registry import family_of, info_of
from models.result import FitWarning, Parameter
from studies.analyses.screen.plan import Pair


@dataclass(frozen=True)
class Link:
    """One pair. If it could not be fitted, `error` says why, and it has no spec and no numbers.

    `link_p` tests a mean correlation of 0, and `constancy_p` a constant one. The ADF, KPSS and BDS
    tests are of the conditional covariance. A test that could not be run is NaN.
    `link_penalty` multiplies `link_p` before it is adjusted, where the lead was searched for.
    """

    pair: Pair
    error: str | None = None
    spec: Spec | None = None
    converged: bool = False
    nobs: int | None = None
    loglik: float = nan
    params: Mapping[str, Parameter] = field(default_factory=dict)
    persistence: float = nan
    mean: float = nan
    lowest: float = nan
    highest: float = nan
    link_p: float = nan
    link_penalty: int = 1
    constancy_p: float = nan
    adf_p: float = nan
    kpss_p: float = nan
    bds_p: float = nan
    warnings: tuple[FitWarning, ...] = ()

    @property
    def roles(self) -> dict[str, str]:
        """The series in each role, if the model gives them any."""
        spec = self.spec
        return dict(zip(info_of(spec).roles, spec.series, strict=False)) if spec else {}

    @property
    def lead(self) -> int | None:
        """The steps by which the first series is taken earlier than the second."""
        return None if self.spec is None else self.spec.each("lag")[0] - self.spec.each("lag")[1]


@dataclass(frozen=True)
class Screening:
    """The pairs finished so far, of `planned`. Only fits that converged count as tests."""

    finished: tuple[Link, ...]
    planned: int

    @cached_property
    def links(self) -> list[Link]:
        """The strongest first; then those that did not converge, and those that failed."""
        return sorted(
            self.finished,
            key=lambda one: (not one.converged, -abs(np.nan_to_num(one.mean)), one.pair),
        )

    @cached_property
    def link_adjusted(self) -> Floats:
        return self._adjusted(lambda one: min(one.link_p * one.link_penalty, 1))

    @cached_property
    def constancy_adjusted(self) -> Floats:
        return self._adjusted(lambda one: one.constancy_p)

    def _adjusted(self, p_value: Callable[[Link], float]) -> Floats:
        return diagnostics.false_discovery([p_value(o) if o.converged else nan for o in self.links])


def summarise(pair: Pair, fit: Fit, spec: Spec, link_penalty: int) -> Link:
    """`spec` is the one that was asked for, with which the fit can be made again."""
    correlation, covariance = path_of(fit, "correlation"), path_of(fit, "covariance").to_numpy()
    joint = [one.value for one in fit.persistence if one.kind != "variance"]
    return Link(
        pair=pair,
        spec=spec,
        converged=fit.converged,
        nobs=fit.nobs,
        loglik=fit.loglik,
        params={name: fit.params[name] for name in family_of(spec).link_terms(spec)},
        persistence=joint[-1] if joint else nan,
        mean=float(correlation.mean()),
        lowest=float(correlation.min()),
        highest=float(correlation.max()),
        link_p=association_p_value(fit),
        link_penalty=link_penalty,
        constancy_p=_or_nan(lambda: diagnostics.engle_sheppard(fit).p_value),
        adf_p=_or_nan(lambda: diagnostics.adf(covariance).p_value),
        kpss_p=_or_nan(lambda: diagnostics.kpss(covariance).p_value),
        bds_p=_or_nan(lambda: diagnostics.bds(covariance).p_value),
        warnings=fit.warnings,
    )


def _or_nan(test: Callable[[], float]) -> float:
    try:
        return test()
    except ModelError:
        return nan
