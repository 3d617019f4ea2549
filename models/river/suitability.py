"""What the family refuses, and what a user should know before trusting one of its fits."""

import numpy as np

from models.arrays import Floats
from models.errors import ModelError
from models.result import Fit, FitWarning
from models.river.recursions.pace import PACES
from models.series.behaviour import Role, behaves_as
from models.series.sample import Sample
from models.series.timeaxis import STEPS_PER_YEAR, Step
from models.spec import Spec

FEWEST_STEPS, FEWEST_CHANGES, _FEWEST_VALUES = 100, 30, 5
_YEARS_FOR_SEASONS, _YEARS_FOR_TRUST = 1.5, 3


def roles(spec: Spec) -> tuple[bool, bool]:
    """Whether the first series is rain, and whether the last is flow."""
    return spec.model == "rain" or len(spec.series) > 1, spec.model == "river"


def swapped(found: tuple[Role | None, ...]) -> bool:
    """Whether two series that behave so would fit their roles better the other way round."""
    return found in (("flow", "rain"), ("flow", None), (None, "rain"))


def knows_the_seasons(values: Floats, step: Step) -> bool:
    return _years(values, step) >= _YEARS_FOR_SEASONS


def check(sample: Sample, regressors: Floats) -> None:
    if sample.step not in PACES:
        held = "have no dates" if sample.step == "step" else "are yearly"
        raise ModelError(
            f"The models of rain and rivers need hours, days, weeks or months, and these values "
            f"{held}. Use GARCH, or CARMA for yearly values."
        )
    for name, values in zip(sample.spec.series, sample.values.T, strict=True):
        if negative := int((values < 0).sum()):
            raise ModelError(
                f"“{name}” has {negative:,} negative values (down to {np.nanmin(values):.4g}), and "
                "this model is of amounts that stop at 0. If they are real, as with tides or a "
                "reservoir's inflow, use GARCH. If they are codes, mark them as missing."
            )
    changes = np.diff(sample.values, axis=0)
    changes = changes[np.isfinite(changes).all(axis=1)]
    if len(changes) < FEWEST_STEPS:
        raise ModelError(
            f"Only {len(changes)} {sample.step}s are known together with the one before, and this "
            f"model needs {FEWEST_STEPS}. Use a longer record, or GARCH."
        )
    for name, values, own in zip(sample.spec.series, sample.values.T, changes.T, strict=True):
        moves, distinct = np.count_nonzero(own), len(np.unique(values[np.isfinite(values)]))
        if moves < FEWEST_CHANGES or distinct < _FEWEST_VALUES or np.ptp(own) == 0:
            raise ModelError(
                f"“{name}” varies too little to learn from: it changes {moves:,} times, among "
                f"{distinct:,} values. Use a longer record, or aggregate it."
            )
    for name, values in zip(sample.mean_columns[0].names, regressors.T, strict=True):
        known = values[np.isfinite(values)]
        if 2 * len(known) < len(values) or np.ptp(known) == 0:
            raise ModelError(
                f"The regressor {name} is constant or mostly missing in this period. Leave it out."
            )


def warnings_of(fit: Fit) -> tuple[FitWarning, ...]:
    found = []
    if not fit.converged:
        message = (
            "The fit did not converge: the search stopped on a slope. Look for wrong values in "
            "the record, or aggregate it."
        )
        found.append(FitWarning("not_converged", message))
    if _years(fit.values, fit.step) < _YEARS_FOR_TRUST:
        seasons = " It leaves out the seasons." * (not knows_the_seasons(fit.values, fit.step))
        message = (
            f"This record holds under {_YEARS_FOR_TRUST} years, so the model has met few floods, "
            f"and its bands may be too narrow for those to come.{seasons} Run the backtest."
        )
        found.append(FitWarning("short_record", message))
    behaviour = behaves_as(fit.values, fit.step, fit.series)
    if behaviour in (("flow", "rain"), ("flow", "flow")):
        first, second = fit.series
        message = f"The first series is taken as the rain, but “{first}” behaves as flow does"
        if behaviour[1] == "rain":
            found.append(
                FitWarning("roles_swapped", f"{message} and “{second}” as rain. Swap them.")
            )
        else:
            found.append(FitWarning("two_gauges", f"{message}. For two gauges, choose DCC."))
    return tuple(found)


def _years(values: Floats, step: Step) -> float:
    return float(np.isfinite(values).all(axis=1).sum() / STEPS_PER_YEAR[step])
