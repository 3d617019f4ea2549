"""What a call gives back: an analysis as pandas objects, which prints as its page opens."""

from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import pandas as pd

from hydrovol.notebook import tables
from hydrovol.notebook.in_memory import analysis_of
from models import Fit, ModelError
from models.diagnostics.trust import Trust, trust
from models.result import FitWarning
from studies.analysis import Analysis


class Result:
    """Its words and figures come from the page's blocks, which load only when first asked for."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    @cached_property
    def sentences(self) -> list[str]:
        """The answer in words."""
        return self._opening.sentences

    @cached_property
    def trust(self) -> Trust | None:
        """The `level` and `line` of the fit behind it, or of a comparison's best, if any."""
        analysis = self._analysis
        if analysis.kind == "comparison":
            return trust(next(iter(analysis.result().fits.values())))
        fits = [one for one in (analysis, *analysis.parents) if one.kind == "fit"]
        return trust(fits[0].result()) if fits else None

    @cached_property
    def warnings(self) -> tuple[FitWarning, ...]:
        """Each has a `code` and a `message`."""
        return tuple(
            one if isinstance(one, FitWarning) else FitWarning("other", str(one))
            for one in self._opening.warnings
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """The main table."""
        if own := tables.MAIN.get(self._analysis.kind):
            return own(self._analysis.result())
        return next(iter(self.tables.values()), pd.DataFrame())

    @cached_property
    def paths(self) -> pd.DataFrame:
        """The values at each step: of a fit, of synthetic records, or of a search for changes."""
        if not (own := tables.PATHS.get(self._analysis.kind)):
            raise AttributeError("This result has no paths. Its numbers are in .table.")
        return own(self._analysis.result())

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the result's page, by its title."""
        from hydrovol.notebook.page import tables_of

        return tables_of(self._analysis)

    @cached_property
    def _opening(self) -> Any:
        from hydrovol.notebook.page import opening_of

        return opening_of(self._analysis)

    def __repr__(self) -> str:
        from hydrovol.notebook.printing import as_text

        return as_text(self._opening, self.trust, self.table)

    def _repr_html_(self) -> str:
        from hydrovol.notebook.printing import as_html

        return as_html(self._opening, self.trust, self.table)


class FitResult(Result, Fit):
    """A Fit of any family that is a Result too."""

    __init__ = Fit.__init__

    @cached_property
    def _analysis(self) -> Analysis:  # type: ignore[override]
        """Of a copy made by `dataclasses.replace`. Any other is given its own."""
        return _of_bare_fit(self, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return shown, (self._analysis,)


def shown(fit: Analysis) -> FitResult:
    fitted = fit.result()
    result: FitResult = object.__new__(_shown_class(fitted.__class__))
    vars(result).update(vars(fitted), _analysis=fit)
    return result


def analysis_behind(result: Result | Fit, frame: pd.DataFrame | None = None) -> Analysis:
    """With a `frame`, a fit's own data give way to it."""
    if not isinstance(result, Result):
        if not isinstance(result, Fit):
            given = type(result).__name__
            raise ModelError(f"Give a result, such as that of hydrovol.fit; got {given}.")
        return _of_bare_fit(result, frame)
    own = result._analysis
    if frame is None:
        return own
    units = {one.name: one.units for one in own.series.values()}
    frame.attrs["units"] = units | frame.attrs["units"]
    return analysis_of("fit", own.request, frame, result=own.result())


@cache
def _shown_class(family: type[Fit]) -> Any:
    """A family's own Fit overrides some of what every Fit gives."""
    if family is Fit:
        return FitResult
    return type(FitResult.__name__, (FitResult, family), {"__init__": family.__init__})


def _of_bare_fit(fit: Fit, frame: pd.DataFrame | None) -> Analysis:
    """It remembers no frame, nor what was asked for. A settled power would leak into a backtest."""
    if frame is None:
        each = zip(fit.series, fit.values.T, fit.spec.each("lag"), strict=True)
        frame = pd.DataFrame({name: pd.Series(v, fit.index).shift(-lag) for name, v, lag in each})
        # A forecast that needs the regressors then says that their values are missing.
        frame = frame.reindex(columns=list(fit.spec.columns))
    powers = zip(fit.transforms, fit.spec.each("power"), strict=True)
    spec = replace(fit.spec, power=tuple("normality" if t.estimated else p for t, p in powers))
    plain = next(kind for kind in type(fit).__mro__ if not issubclass(kind, Result))
    bare = object.__new__(plain)
    vars(bare).update(vars(fit))
    return analysis_of("fit", {"spec": spec.to_dict()}, frame, result=bare)
