"""The GARCH family. What is true of one model alone comes from that model's class."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.estimation.objective import Objective
from models.family import Family, ModelInfo, Offer, Progress
from models.garch import fitting, nesting
from models.garch.catalogue import class_of, classes, variances_of
from models.garch.covariance import COVARIANCE_MODELS, target
from models.garch.covariance.base import CovarianceModel
from models.garch.likelihood import SystemLikelihood
from models.garch.model import Model
from models.garch.simulation.process import RecursiveProcess
from models.garch.simulation.redrawn import covariance_draws
from models.garch.variance import VARIANCE_MODELS
from models.laws import JOINT_LAWS, LAWS
from models.mean.settings import FINER_CYCLES, MEAN_SETTINGS, check_omitted, differences
from models.result import Fit
from models.series.cycles import has_variance_cycle
from models.series.sample import build_sample
from models.series.timeaxis import label
from models.series.traits import Traits
from models.simulation import Process
from models.spec import Spec
from models.writing.equations import SeriesSymbols, law_equation, legend
from models.writing.names import arima_name, description, with_season_and_law

_SETTINGS = MEAN_SETTINGS | {*FINER_CYCLES, "regressors", "variance_regressors", "dist", "errors"}
_FORMS = ("dvech", "dbekk")
_MANY_PARAMETERS = 20
_JOINTLY = "jointly by conditional maximum likelihood"
_TWO_STEPS = "in two steps, each series by normal quasi-likelihood and then the correlation"
_TWO_STEPS_RANK_LOW = (
    "DCC and ADCC are estimated in two steps, with each series fitted alone under the "
    "normal law. That costs likelihood, most of all under the t law, so ranking below CCC "
    "does not show that the correlation is constant: the fit's own link tests decide that."
)


class GarchFamily(Family):
    name = "garch"
    has_volatility = True

    def models(self) -> dict[str, ModelInfo]:
        return {name: self._info(model) for name, model in classes().items()}

    def settings(self, spec: Spec) -> set[str]:
        used = (class_of(spec), *variances_of(spec))
        own = {field for model in used for field in model.settings}
        if any(differences(spec.of(i)) for i in range(len(spec.series))):
            own.add("difference_regressors")
        return {*_SETTINGS, *own}

    def check(self, spec: Spec) -> None:
        if unknown := set(spec.each("variance")) - set(VARIANCE_MODELS):
            known = ", ".join(VARIANCE_MODELS)
            raise ModelError(f"There is no variance model “{unknown.pop()}”. They are: {known}.")
        settings, joint = self.settings(spec), COVARIANCE_MODELS.get(spec.model)
        if spec.variance != Spec.variance and "variance" not in settings:
            raise ModelError(
                f"Only ccc, dcc and adcc take a variance model for each series; {spec.model} does "
                "not."
            )
        if spec.delta is not None and "delta" not in settings:
            raise ModelError("Only pgarch has a delta to fix. Leave delta out, or choose pgarch.")
        if spec.seasons != Spec.seasons and "seasons" not in settings:
            raise ModelError("Only periodic GARCH has seasons. Leave them out, or choose periodic.")
        if spec.definite and joint and joint.unguarded and "definite" not in settings:
            raise ModelError(
                f"Full {joint.title} cannot be made definite by construction. Use bekk, which is."
            )
        check_omitted(spec)
        target.check(spec)

    def fit(self, frame: pd.DataFrame, spec: Spec, progress: Progress) -> Fit:
        return fitting.fit_sample(build_sample(frame, spec), progress)

    def run_on(self, fit: Fit, frame: pd.DataFrame) -> Fit:
        spec = replace(fit.spec, end=fit.spec.end or label(fit.index[-1], fit.step))
        return fitting.run_on(fit, replace(build_sample(frame, spec, hold_out=True), spec=fit.spec))

    def process(self, fit: Fit, frame: pd.DataFrame | None) -> Process:
        return RecursiveProcess(fit, frame)

    def objectives(self, fit: Fit, frame: pd.DataFrame) -> Iterator[tuple[Objective, Floats]]:
        likelihood = fitting.likelihood_of(fit, frame)
        yield likelihood, likelihood.absorb(likelihood.layout.vector(fit.estimates))

    def nests(self, larger: Spec, smaller: Spec) -> bool:
        return nesting.nests(larger, smaller)

    def model_name(self, spec: Spec) -> str:
        return with_season_and_law(_plain_name(spec), spec)

    def describe(self, spec: Spec) -> str:
        return description(_plain_name(spec), spec)

    def equations(self, fit: Fit) -> tuple[list[str], str]:
        lines: list[str] = []
        for position in range(len(fit.series)):
            symbols = SeriesSymbols(fit, position)
            lines += symbols.lines()
            if variances_of(fit.spec):
                lines.append(VARIANCE_MODELS[symbols.spec.model](symbols.spec).equation(symbols))
        if len(fit.series) > 1:
            lines += _joint(fit.spec).equations(fit.estimates)
        lagged = any(model.writes_lag_operator for model in variances_of(fit.spec))
        return [*lines, law_equation(fit)], legend(fit, lagged)

    def warm_up(self) -> list[Spec]:
        specs = []
        for name, model in classes().items():
            if model.warm_up is not None:
                series = ("a", "b") if name in COVARIANCE_MODELS else ("a",)
                specs.append(Spec.from_dict({"model": name, "series": series, **model.warm_up}))
        return specs

    def tailor(self, spec: Spec, traits: Sequence[Traits]) -> tuple[Spec, list[str]]:
        return class_of(spec).tailor(spec, traits)

    def method_notes(self, spec: Spec) -> list[str]:
        used, notes = variances_of(spec), []
        if len(used) > 1:
            own = zip(spec.series, spec.each("variance"), strict=True)
            each = " and ".join(f"{VARIANCE_MODELS[model].title} for {name}" for name, model in own)
            notes.append(f"The variance models are {each}.")
        notes += target.method_notes(spec, class_of(spec).in_two_steps)
        restricted = (model for model in used if spec.restricted and model.can_restrict(spec))
        notes += [f"{model.title} was estimated {model.region}." for model in restricted]
        return notes + [note for model in used for note in model.method_notes(spec)]

    def parameter_notes(self, spec: Spec) -> tuple[str, str]:
        used, joint = variances_of(spec), COVARIANCE_MODELS.get(spec.model)
        scales = (
            f"In {model.title}, persistence and half-life are those of {model.memory_scale}."
            for model in VARIANCE_MODELS.values()
            if model in used and model.memory_scale
        )
        return joint.numbering if joint else "", " ".join(scales)

    def size_caution(self, spec: Spec) -> str:
        joint = COVARIANCE_MODELS.get(spec.model)
        if not joint or joint.size(spec) <= _MANY_PARAMETERS:
            return ""
        return (
            f"This model has {joint.size(spec)} parameters in the covariance alone. It will be "
            "slow, and needs a long record to pin them down. DCC needs far fewer."
        )

    def moving_paths(self, spec: Spec) -> list[tuple[str, ...]]:
        own, joint = map(spec.of, range(len(spec.series))), COVARIANCE_MODELS.get(spec.model)
        moving = [
            o.series for o in own if VARIANCE_MODELS[o.model].clusters or has_variance_cycle(o)
        ]
        linked = joint and (joint.correlation_moves or target.Target(spec).moves)
        return [*moving, *(combinations(spec.series, 2) if linked else ())]

    def link_terms(self, spec: Spec) -> list[str]:
        return _joint(spec).link_terms()

    def with_clustering(self, spec: Spec) -> Spec:
        return replace(spec, model="garch") if spec.model == "constant" else spec

    def without_clustering(self, spec: Spec) -> Spec | None:
        if spec.model == "constant" or (spec.model, spec.variance) == ("ccc", "constant"):
            return None
        plain = replace(
            spec, order=(1, 1), delta=None, stationary=False, restricted=False, seasons=Spec.seasons
        )
        if len(spec.series) == 1:
            return replace(plain, model="constant")
        return replace(plain, model="ccc", variance="constant", definite=False)

    def other_forms(self, spec: Spec) -> list[Spec]:
        if len(spec.series) == 1:
            return []
        plain = replace(spec, variance="garch", delta=None, definite=False, seasons=Spec.seasons)
        plain = replace(plain, correlation_harmonics=0, correlation_regressors=())
        return [replace(plain, model=model) for model in _FORMS if model != spec.model]

    def refit(
        self, frame: pd.DataFrame, spec: Spec, starts: Sequence[Mapping[str, float]]
    ) -> Fit | None:
        if class_of(spec).in_two_steps:
            return None
        return fitting.refit(build_sample(frame, spec), starts)

    def aligned(self, fit: Fit, like: Fit) -> list[float]:
        if len(fit.series) == 1:
            return super().aligned(fit, like)
        return list(_joint(fit.spec).aligned(fit.estimates, like.estimates).values())

    def at_parameters(self, frame: pd.DataFrame, spec: Spec, values: Mapping[str, float]) -> Fit:
        return fitting.at_parameters(build_sample(frame, spec), values)

    def covariance_draws(
        self, fit: Fit, frame: pd.DataFrame, generator: np.random.Generator
    ) -> Iterator[Floats | None]:
        likelihood = fitting.likelihood_of(fit, frame)
        assert isinstance(likelihood, SystemLikelihood)
        return covariance_draws(fit, likelihood, generator)

    def spillover_terms(self, spec: Spec, source: int, target: int) -> tuple[list[str], list[str]]:
        return _joint(spec).spillover_terms(source, target)

    def _info(self, model: type[Model]) -> ModelInfo:
        info = ModelInfo(
            self,
            model.title,
            model.summary,
            estimated=_TWO_STEPS if model.in_two_steps else _JOINTLY,
            alias=model.alias,
            ranking_note=_TWO_STEPS_RANK_LOW * model.in_two_steps,
            can_explode=model.can_explode,
        )
        if not issubclass(model, CovarianceModel):
            return replace(info, laws=tuple(LAWS), most_series=1)
        offers: tuple[Offer, ...] = ("correlation band", "impulse response")
        return replace(
            info,
            laws=JOINT_LAWS,
            fewest_series=2,
            most_series=model.most_series,
            offers=(*offers, "spillover") if model.spills_over else offers,
            # A delay would turn the order of events round, and with it a spillover's direction.
            pairs_at_a_lag=not model.spills_over,
        )


def _joint(spec: Spec) -> CovarianceModel:
    return COVARIANCE_MODELS[spec.model](spec)


def _plain_name(spec: Spec) -> str:
    name = class_of(spec).label(spec)
    if len(spec.series) > 1 or not (mean := arima_name(spec)):
        return name
    return mean if spec.model == "constant" else f"{mean}-{name}"
