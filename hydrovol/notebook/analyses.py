"""Each call makes the request that its page would make, and runs the page's own analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

import models
from hydrovol.notebook.in_memory import analysis_of, apart_from_the_script
from hydrovol.notebook.inputs import Data, Names, as_frame, as_names
from hydrovol.notebook.result import FitResult, Result, analysis_behind, shown
from models import Fit, ModelError, Spec
from models.comparison import hold_out as fit_before
from models.diagnostics.findings import whole_number
from models.family import Progress
from models.fitting import checked
from models.series.timeaxis import regular
from models.synthesis.synthetic import MOST_VALUES
from studies.advice.suggestions import suggest as suggestion
from studies.analyses import kind_names
from studies.analyses.change.record import paths_of
from studies.analyses.comparison.contest import hold_contest
from studies.analyses.comparison.fits import comparison_request
from studies.analyses.fit.saved import frame_of, spec_of
from studies.analysis import Analysis, Request

# A value, or a return period such as "10y"; or several; or those of each series by its name.
Level: TypeAlias = float | str
Levels: TypeAlias = Level | Sequence[Level] | Mapping[str, Level | Sequence[Level]]


def suggest(
    frame: Data,
    series: Names | None = None,
    *,
    model: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Spec:
    """The model with which the pages would open: for every column, or for those in `series`."""
    frame = as_frame(frame)
    return suggestion(frame, as_names(series) or list(frame.columns), model, start, end).spec


def fit(frame: Data, spec: Spec | None = None, progress: Progress | None = None) -> FitResult:
    """Fits `spec`, by default GARCH(1,1); to every column, if it names none.

    Raises ModelError on input that the model cannot take. A search that fails gives a Fit with
    `converged` false and a warning why. `progress(fraction, text)` is called as it goes.
    """
    frame = as_frame(frame)
    if not isinstance(spec, Spec | None):
        raise ModelError(f"Give a hydrovol.Spec, or hydrovol.suggest(frame); got {spec!r}.")
    spec = checked(spec or Spec(), frame)
    fitted = models.fit(frame, spec, progress)
    return shown(analysis_of("fit", {"spec": spec.to_dict()}, frame, result=fitted))


def forecast(
    fit: Fit | Spec,
    frame: "Data | None" = None,
    *,
    steps: int,
    above: Levels | None = None,
    below: Levels | None = None,
    rain: Sequence[float] = (),
    future: "Data | None" = None,
    shocks: str = "law",
    seed: int = 0,
) -> Result:
    """The steps after the fit's last, with the chances of passing `above` and `below`.

    `rain` gives the river model its first amounts, and `future` the regressors' values by date.
    """
    parent = _parent(fit, frame)
    request = {
        "steps": steps,
        "thresholds": _thresholds(above, below, spec_of(parent).series),
        "rain": _amounts(rain),
        "supplied": future is not None,
        "shocks": shocks,
        "seed": seed,
    }
    if future is not None:
        parent = _with_future(parent, regular(as_frame(future)))
    return _run("forecast", request, parents=[parent])


def backtest(
    fit: Fit | Spec,
    frame: "Data | None" = None,
    *,
    steps: int,
    start: str | None = None,
    refits: int = 3,
    above: Levels | None = None,
    below: Levels | None = None,
) -> Result:
    """Scores forecasts from `start` on (by default, the last 30 %), refitting on the past alone."""
    parent = _parent(fit, frame)
    thresholds = _thresholds(above, below, spec_of(parent).series)
    request = {"steps": steps, "start": _date(start), "refits": refits, "thresholds": thresholds}
    return _run("backtest", request, parents=[parent])


def synthesize(
    fit: Fit | Spec,
    frame: "Data | None" = None,
    *,
    records: int,
    length: int | None = None,
    years: int | None = None,
    mapped: bool = True,
    rain_percent: float = 0,
    shocks: str = "law",
    seed: int = 0,
) -> Result:
    """Synthetic records in `.paths`, and their check in `.table`.

    Each has `length` steps, or so many `years`; by default it is as long as the observed one.
    """
    if length is not None:
        if years is not None:
            raise ModelError("Give length or years, not both.")
        length = whole_number("The length", length, 1, MOST_VALUES)
    request = {"records": records, "length": length, "years": years, "mapped": mapped}
    drawing = {"rain_percent": rain_percent, "shocks": shocks, "seed": seed}
    return _run("synthetic", request | drawing, parents=[_parent(fit, frame)])


def compare(
    fits: Sequence[Fit | Spec] | Mapping[str, Fit | Spec],
    frame: "Data | None" = None,
    *,
    hold_out: str | None = None,
) -> Result:
    """Ranks fits, in a list or by name, on the same steps; with `hold_out`, from that date on."""
    if isinstance(fits, Fit | Spec) or len(fits) < 2:
        raise ModelError("Give two or more fits, as in hydrovol.compare([first, second]).")
    given = fits.values() if isinstance(fits, Mapping) else fits
    parents = [_parent(one, frame) for one in given]
    # The request puts the fits in the order of their ids.
    in_order = [replace(one, id=f"{position:020}") for position, one in enumerate(parents)]
    request = dict(comparison_request(in_order, _date(hold_out)))
    if isinstance(fits, Mapping):
        request["names"] = [str(name) for name in fits]
    start, fitted, failures = request["hold_out"], {}, {}
    for name, parent in zip(request["names"], parents, strict=True):
        try:
            held = start and fit_before(frame_of(parent), spec_of(parent), start)
            fitted[name] = held or parent.result()
        except ModelError as error:
            failures[name] = str(error)
    contest = hold_contest(fitted, failures, start)
    return Result(analysis_of("comparison", request, parents=parents, result=contest))


def change(
    subject: "Data | Fit",
    frame: "Data | None" = None,
    *,
    series: Names | None = None,
    start: str | None = None,
    end: str | None = None,
    kind: str = "any",
    transform: str = "auto",
    shortest: int | None = None,
    most: int = 5,
) -> Result:
    """Changes in a series; or in a fit's variance of one `series`, or its correlation of two."""
    names = list(as_names(series))
    request: dict[str, Any] = {"start": _date(start), "end": _date(end), "kind": kind}
    request |= {"transform": transform, "shortest": shortest, "most": most}
    if isinstance(subject, Fit | Spec):
        parent = _parent(subject, frame)
        paths, wanted = paths_of(spec_of(parent)), set(names or spec_of(parent).series)
        for path in paths:
            if set(path["series"]) == wanted:
                return _run("change", {**request, **path}, parents=[parent])
        offered = " or ".join(f"series={path['series']}" for path in paths)
        raise ModelError(f"Choose {offered}." if paths else "No path of this model can change.")
    if frame is not None:
        raise ModelError('Name the series, as in hydrovol.change(frame, series="flow").')
    data = as_frame(subject)
    names = names or list(data.columns)
    if len(names) != 1:
        raise ModelError(f"Choose one with series=. The series are: {', '.join(data.columns)}.")
    return _run("change", request | {"series": names}, data)


def analyse(kind: str, /, *inputs: "Data | Fit | Result", **request: Any) -> Result:
    """Any other analysis of the pages, as their “Copy as Python” writes it.

    `inputs` are its frame, or the results that it builds on. `request` is as in a project file.
    """
    others = [one for one in kind_names() if one not in ("fit", "comparison")]
    if kind not in others:
        raise ModelError(f"There is no analysis “{kind}”. Choose one of {', '.join(others)}.")
    parents = [analysis_behind(one) for one in inputs if isinstance(one, Fit | Result)]
    frames = [as_frame(one) for one in inputs if not isinstance(one, Fit | Result)]
    if frames[1:] or not inputs:
        raise ModelError("Give one frame, or the results that the analysis builds on.")
    try:
        return _run(kind, request, frames[0] if frames else None, parents)
    except (KeyError, IndexError) as error:
        raise ModelError(
            f"The {kind} lacks a setting or a result to build on ({error}). “Copy as Python”, "
            "under its result in the dashboard, gives them all."
        ) from error


def _run(
    kind: str, request: Request, frame: pd.DataFrame | None = None, parents: Sequence[Analysis] = ()
) -> Result:
    analysis = analysis_of(kind, request, frame, parents)
    with apart_from_the_script():
        analysis.result()
    return Result(analysis)


def _parent(fit: Fit | Spec, frame: "Data | None") -> Analysis:
    """A Spec is fitted only once something needs the fit."""
    if isinstance(fit, Fit):
        return analysis_behind(fit, None if frame is None else as_frame(frame))
    if not isinstance(fit, Spec) or frame is None:
        raise ModelError("Give a fit from hydrovol.fit, or a Spec and then its frame.")
    frame = as_frame(frame)
    return analysis_of("fit", {"spec": checked(fit, frame).to_dict()}, frame)


def _with_future(parent: Analysis, future: pd.DataFrame) -> Analysis:
    """The same fit, on a frame whose regressors go on after it as `future` has them."""
    spec, frame, fitted = spec_of(parent), frame_of(parent), parent.result()
    regressors = list(spec.columns[len(spec.series) :])
    if not (told := [name for name in regressors if name in future]):
        needs = f"they are {', '.join(regressors)}" if regressors else "it has none"
        raise ModelError(
            f"future holds no regressor of this model: {needs}. Give the river model's coming "
            "rain as rain=[12, 30]."
        )
    if isinstance(future.index, pd.DatetimeIndex) != isinstance(frame.index, pd.DatetimeIndex):
        raise ModelError("future needs the same kind of index as the data: dates, or steps.")
    last = fitted.index[-1]
    frame.loc[frame.index > last, regressors] = float("nan")
    frame = frame.combine_first(future.loc[future.index > last, told])
    frame.attrs = {"units": {one.name: one.units for one in parent.series.values()}}
    return analysis_of("fit", parent.request, frame, result=fitted)


def _thresholds(above: Levels | None, below: Levels | None, series: Sequence[str]) -> list[Request]:
    found: list[Request] = []
    for side, given in (("above", above), ("below", below)):
        if given is None:
            continue
        if not isinstance(given, Mapping):
            if series[1:]:
                raise ModelError(f"Name the series, as in {side}={{{series[-1]!r}: {given!r}}}.")
            given = {series[0]: given}
        for name, levels in given.items():
            for level in levels if pd.api.types.is_list_like(levels) else [levels]:  # type: ignore[union-attr]
                found.append({"series": name, "below": side == "below", **_level(side, level)})
    return found


def _level(side: str, level: Any) -> dict[str, float]:
    try:
        if isinstance(level, str) and level.endswith("y"):
            return {"years": float(level[:-1])}
        return {"value": float(level)}
    except (TypeError, ValueError):
        raise ModelError(f'{side} takes values, or years such as "10y"; got {level!r}.') from None


def _amounts(rain: Sequence[float]) -> list[float]:
    amounts = pd.to_numeric(pd.Series(rain, dtype=object), errors="coerce").astype(float)
    if not amounts.between(0, float("inf"), inclusive="left").all():
        raise ModelError("Give the coming rain as amounts of 0 or more, such as [12, 30, 0].")
    return amounts.tolist()


def _date(given: object) -> str | None:
    """A year as a number, and a Timestamp, are as good as text."""
    return None if given is None else str(given).removesuffix(" 00:00:00")
