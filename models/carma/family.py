"""The CARMA family, which has one model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from models.arrays import Floats
from models.carma.fitting import evaluate_carma, fit_carma
from models.carma.likelihood import Likelihood
from models.carma.process import CarmaProcess
from models.errors import ModelError
from models.estimation.objective import Objective
from models.family import Family, ModelInfo, Progress
from models.mean.settings import FINER_CYCLES, MEAN_SETTINGS, check_omitted, means_nest
from models.result import Fit
from models.series.traits import Traits
from models.simulation import Process
from models.spec import Spec
from models.writing.equations import SeriesSymbols, correlations, law_equation, legend
from models.writing.names import arima_name, description, with_season_and_law


class CarmaFamily(Family):
    name = "carma"

    def models(self) -> dict[str, ModelInfo]:
        summary = "An ARMA model for each site, tied only by the correlation of same-step shocks."
        return {"carma": ModelInfo(self, "CARMA", summary, "by exact maximum likelihood")}

    def settings(self, spec: Spec) -> set[str]:
        return {*MEAN_SETTINGS, "errors"}

    def check(self, spec: Spec) -> None:
        if spec.variance != Spec.variance:
            raise ModelError(
                "Only ccc, dcc and adcc take a variance model for each series; carma does not."
            )
        if spec.delta is not None:
            raise ModelError("Only pgarch has a delta to fix. Leave delta out, or choose pgarch.")
        check_omitted(spec)
        if any(getattr(spec, field) != getattr(Spec, field) for field in FINER_CYCLES):
            raise ModelError(
                "CARMA takes only annual harmonics. For daily ones, or a variance by month or "
                "week, use the ccc model."
            )
        if spec.regressors or spec.variance_regressors:
            raise ModelError(
                "CARMA ties series only through shocks of the same step, so it takes no "
                "regressors. Remove them, or use the ccc model, which takes them."
            )

    def fit(self, frame: pd.DataFrame, spec: Spec, progress: Progress) -> Fit:
        return fit_carma(frame, spec, progress)

    def run_on(self, fit: Fit, frame: pd.DataFrame) -> Fit:
        return evaluate_carma(fit, frame)

    def process(self, fit: Fit, frame: pd.DataFrame | None) -> Process:
        return CarmaProcess(fit, frame)

    def objectives(self, fit: Fit, frame: pd.DataFrame) -> Iterator[tuple[Objective, Floats]]:
        yield Likelihood.of_fit(fit, fit.observed)

    def nests(self, larger: Spec, smaller: Spec) -> bool:
        return means_nest(larger, smaller)

    def model_name(self, spec: Spec) -> str:
        return with_season_and_law(_plain_name(spec), spec)

    def describe(self, spec: Spec) -> str:
        return description(_plain_name(spec), spec)

    def equations(self, fit: Fit) -> tuple[list[str], str]:
        lines: list[str] = []
        for position in range(len(fit.series)):
            symbols = SeriesSymbols(fit, position)
            lines += [*symbols.lines(), symbols.recursion([])]
        lines += correlations(fit.estimates, len(fit.series))
        return [*lines, law_equation(fit)], legend(fit)

    def warm_up(self) -> list[Spec]:
        return [Spec(model="carma", series=("a", "b"), arima=(1, 0, 1))]

    def tailor(self, spec: Spec, traits: Sequence[Traits]) -> tuple[Spec, list[str]]:
        if len({one.ar for one in traits}) == 1:
            return spec, []
        # A lag missing from one of two closely tied series shows as a lagged link between them.
        highest = max(one.ar for one in traits)
        spec = replace(spec, arima=tuple((highest, 0, one.ma) for one in traits))
        return spec, [f"Fitted together, all take the highest AR order, {highest}."]


def _plain_name(spec: Spec) -> str:
    return (len(spec.series) <= 1 and arima_name(spec)) or "CARMA"
