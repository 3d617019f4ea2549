"""The river family: `river` for flow, alone or after its rain, and `rain`."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.estimation.objective import Objective
from models.family import Family, ModelInfo, Progress
from models.result import Fit
from models.river import suggesting, writing
from models.river.fitting import fit_river, rehearse, run_on, with_coefficients
from models.river.model import Course, Model, covariance_of
from models.river.process import RiverProcess
from models.river.result import RiverFit, river_fit
from models.series.sample import Sample
from models.simulation import Process
from models.spec import Spec

_SETTINGS = {"regressors"}
_RANKING = (
    "The models of rain and rivers have a penalised likelihood of the intervals that a gauge "
    "records, so they have no AIC, BIC or log score to set against GARCH's. They rank by CRPS on "
    "held-out steps. Given rain and flow, the river model learns from the earlier rain, which "
    "GARCH does only where that is a regressor."
)
_ESTIMATED = "by penalised maximum likelihood"
# Each draw sums over the rain at every step, so a long record gets only as many as a band needs.
_MOST_DRAWS, _FEWEST_DRAWS, _DRAWN_STEPS = 199, 39, 150_000
_COARSER = 3


class RiverFamily(Family):
    name = "river"
    has_volatility = True

    def models(self) -> dict[str, ModelInfo]:
        river = (
            "Recession and rise, set by the rain, the wetness of the land and the season. For "
            "flow alone, or for rain and then flow."
        )
        rain = "Dry and wet steps and their amounts, set by the last days and the season."
        return {
            name: ModelInfo(
                self,
                title,
                summary,
                _ESTIMATED,
                most_series=len(roles),
                roles=roles,
                offers=("correlation band",),
                ranking_note=_RANKING,
                has_density=False,
                penalised=True,
            )
            for name, title, summary, roles in (
                ("river", "River model", river, ("rain", "flow")),
                ("rain", "Rain model", rain, ("rain",)),
            )
        }

    def settings(self, spec: Spec) -> set[str]:
        return set(_SETTINGS)

    def check(self, spec: Spec) -> None:
        own = {"model", "series", "start", "end", *_SETTINGS}
        for field in fields(spec):
            if field.name not in own and getattr(spec, field.name) != field.default:
                raise ModelError(
                    f"The {spec.model} model settles its own scale, season, memory and law, so it "
                    f"takes no {field.name.replace('_', ' ')}. Leave that out, or choose GARCH."
                )
        for regressor in spec.regressors:
            if regressor.name in spec.series:
                raise ModelError(
                    f"The past of “{regressor.name}” is already in this model's state. Take it "
                    "out of the regressors."
                )

    def fit(self, frame: pd.DataFrame, spec: Spec, progress: Progress) -> RiverFit:
        return fit_river(frame, spec, progress)

    def run_on(self, fit: Fit, frame: pd.DataFrame) -> RiverFit:
        return run_on(river_fit(fit), frame)

    def process(self, fit: Fit, frame: pd.DataFrame | None) -> Process:
        return RiverProcess(river_fit(fit), frame)

    def objectives(self, fit: Fit, frame: pd.DataFrame) -> Iterator[tuple[Objective, Floats]]:
        course = river_fit(fit).course()
        for run, part in zip(course.runs, course.model.parts, strict=True):
            yield run.likelihood(), part.theta

    def nests(self, larger: Spec, smaller: Spec) -> bool:
        """Never: a ratio of penalised likelihoods has no chi-square law."""
        return False

    def model_name(self, spec: Spec) -> str:
        return writing.model_name(spec)

    def describe(self, spec: Spec) -> str:
        return writing.description(spec)

    def equations(self, fit: Fit) -> tuple[list[str], str]:
        return writing.equations(river_fit(fit))

    def made_for(self, sample: Sample, model: str | None) -> tuple[Spec, str] | None:
        return suggesting.made_for(sample, model)

    def method_notes(self, spec: Spec) -> list[str]:
        return writing.method_notes(spec)

    def remedies(self, spec: Spec) -> dict[str, str]:
        return writing.remedies(spec)

    def warm_up(self) -> list[Spec]:
        return [Spec(model="river", series=("rain", "flow"))]

    def rehearse(self, frame: pd.DataFrame) -> None:
        rehearse(frame, *self.warm_up())

    def moving_paths(self, spec: Spec) -> list[tuple[str, ...]]:
        return [*((name,) for name in spec.series), *[spec.series] * (len(spec.series) > 1)]

    def driving(self, spec: Spec) -> tuple[str, ...]:
        return spec.series[:-1]

    def covariance_draws(
        self, fit: Fit, frame: pd.DataFrame, generator: np.random.Generator
    ) -> Iterator[Floats | None]:
        fit = river_fit(fit)
        slots = [slot for part in fit.model.parts for slot in part.design.slots()]
        bounds = [slot.lower for slot in slots], [slot.upper for slot in slots]
        count = int(np.clip(_DRAWN_STEPS // len(fit.index), _FEWEST_DRAWS, _MOST_DRAWS))
        centre = list(fit.estimates.values())
        # Draws sum over fewer classes of rain. What that does to the fit's own path is undone.
        rain = fit.model.rain
        coarse = replace(fit.model, rain=rain and replace(rain, edges=rain.edges[::_COARSER]))

        def correlation(model: Model) -> Floats:
            covariance = covariance_of(Course(model, fit.values, fit.outside).summaries())
            return replace(fit, covariance=covariance).correlation

        scale = np.sqrt(fit.variance[:, :, None] * fit.variance[:, None, :])
        shift = fit.correlation - correlation(coarse)
        for theta in generator.multivariate_normal(
            centre, fit.param_covariance, count, method="cholesky"
        ):
            yield scale * (shift + correlation(with_coefficients(coarse, np.clip(theta, *bounds))))
