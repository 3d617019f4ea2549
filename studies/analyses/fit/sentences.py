"""A fit in a few sentences. What rests on a test gives its p-value; the rest only describes."""

import math
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import pandas as pd

from models import Fit
from models.family import Family
from models.registry import family_of
from studies.workspace.series import SeriesSet


def fit_sentences(fit: Fit, series: SeriesSet) -> list[str]:
    if not fit.converged:
        return [
            "This fit did not converge, so draw no conclusion from it. The warning below gives "
            "the cause and what to try."
        ]
    own = family_module(__package__, family_of(fit.spec))
    return own.sentences(fit, series) if own else []


def prepare(fit: Fit) -> None:
    """Lets a family work out, within the job, whatever is too slow for the opening of a tab."""
    if work := getattr(family_module(__package__, family_of(fit.spec)), "prepare", None):
        work(fit)


def family_module(package: str, family: Family) -> ModuleType | None:
    """The module of `package` that is named after the family, if there is one."""
    name = f"{package}.{family.name}"
    return import_module(name) if find_spec(name) else None


def modelled_name(fit: Fit, position: int) -> str:
    """A series as the model sees it, short enough for an axis: "log flow"."""
    name, transform = fit.series[position], fit.transforms[position]
    forms = {"none": name, "sqrt": f"√{name}", "boxcox": f"Box-Cox {name}"}
    return forms.get(transform.kind, f"log({name} + c)" if transform.offset else f"log {name}")


def modelled_units(fit: Fit, position: int, series: SeriesSet) -> str:
    return series[fit.series[position]].units if fit.transforms[position].kind == "none" else ""


def together(correlation: float, sure: bool) -> str:
    """What two series do, by the correlation of their surprises and whether it is beyond chance."""
    if not sure:
        return "show no clear link"
    how = " weakly" if abs(correlation) < 0.3 else " closely" if abs(correlation) > 0.7 else ""
    return f"move{how} {'together' if correlation > 0 else 'against each other'}"


def signed(value: float, digits: int = 2) -> str:
    """With a true minus sign, and never a negative zero."""
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def amount_text(value: float, digits: int = 3) -> str:
    """To so many significant digits, without an exponent for everyday sizes."""
    if not 1e-4 <= value < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(value)), 0)}f}"


def month_name(month: int) -> str:
    return pd.Timestamp(2001, month, 1).month_name()
