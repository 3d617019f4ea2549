"""Saved fits: which of them can be compared, what to call them, and the usual candidates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import pandas as pd

from ingest.table import distinct
from models import Spec
from models.diagnostics.findings import counted
from models.forecasting.backtest import HELD_OUT_SHARE
from models.model_names import model_name
from models.registry import MODELS, info_of
from models.series.periods import within
from models.series.timeaxis import label, step_of
from studies.advice.suggestions import suggest
from studies.analyses import find_kind
from studies.analyses.fit.saved import frame_of, spec_of
from studies.analysis import Analysis, Request
from studies.failures import StudyError
from studies.workspace.records import digest
from studies.workspace.workspace import Workspace

FOR_ONE = ("constant", "garch", "tgarch", "egarch", "pgarch")
FOR_SEVERAL = ("ccc", "dcc", "dvech", "dbekk")


@dataclass(frozen=True)
class Group:
    """Fits of the same values: the same series from the same source, at the same lags."""

    label: str
    fits: list[Analysis]


def groups(workspace: Workspace) -> dict[str, Group]:
    """By a key that is stable between visits; the newest fit, and its group, first."""
    found: dict[str, Group] = {}
    for fit in workspace.analyses("fit"):
        spec = spec_of(fit)
        lags = dict(zip(spec.series, spec.each("lag"), strict=True))
        key = digest([[name, lags[name], fit.series[name].source] for name in sorted(lags)])
        names = (f"{name} (lagged by {lag})" if lag else name for name, lag in lags.items())
        found.setdefault(key, Group(" and ".join(names), [])).fits.append(fit)
    return found


def short_names(fits: Sequence[Analysis]) -> list[str]:
    """The user's name for each fit, or its model's, with whatever tells namesakes apart."""
    specs, fit_kind = [spec_of(fit) for fit in fits], find_kind("fit")
    names = [
        model_name(spec) if fit.title == fit_kind.title(fit.request) else fit.title
        for fit, spec in zip(fits, specs, strict=True)
    ]
    for detail in (_transform, _period, _regressors, _harmonics, _constraint):
        details = [detail(spec) for spec in specs]
        variants = Counter(name for name, _ in set(zip(names, details, strict=True)))
        names = [f"{n}, {d}" if variants[n] > 1 else n for n, d in zip(names, details, strict=True)]
    # Numbered in an order that does not change when one of them is opened again.
    order = sorted(range(len(fits)), key=lambda i: fits[i].id)
    numbered = dict(zip(order, distinct([names[i] for i in order]), strict=True))
    return [numbered[i] for i in range(len(fits))]


def comparison_request(fits: Sequence[Analysis], hold_out: str | None) -> Request:
    """Steps are held out unasked where a fit has no AIC to be ranked by."""
    if len(fits) < 2:
        raise StudyError("Tick at least two fits, or fit the usual candidates.")
    if not hold_out and not all(info_of(spec_of(fit)).has_density for fit in fits):
        hold_out = usual_hold_out(*(_record(fit) for fit in fits))
    before(frame_of(fits[0]), hold_out)
    ordered = sorted(fits, key=lambda fit: fit.id)
    names = short_names(ordered)
    return {"analyses": [fit.id for fit in ordered], "names": names, "hold_out": hold_out}


def fit_ranked(comparison: Analysis, position: int) -> Analysis:
    name = list(comparison.result().fits)[position]
    return comparison.parents[comparison.request["names"].index(name)]


def comparison_title(fits: Sequence[Analysis], request: Request) -> str:
    held_out = f", held out from {request['hold_out']}" * bool(request["hold_out"])
    return f"{len(fits)} fits of {' and '.join(spec_of(fits[0]).series)}{held_out}"


def usual_hold_out(*records: pd.DataFrame) -> str:
    """The first of the later steps that all the records have, as in a backtest."""
    known = reduce(pd.Index.intersection, (one.dropna().index for one in records))
    if len(known) < 2:
        raise StudyError("These fits share no period. Choose fits with more in common.")
    return label(known[int(len(known) * (1 - HELD_OUT_SHARE))], step_of(records[0].index))


def beside_rivals(workspace: Workspace, fit: Analysis) -> Analysis:
    """Saves the usual candidates as suggested, and their comparison with this fit."""
    hold_out = usual_hold_out(_record(fit))
    specs = rivals(spec_of(fit), before(frame_of(fit), hold_out))
    fits = [fit, *(fit.follow_up("fit", {"spec": spec.to_dict()}) for spec in specs)]
    request = comparison_request(fits, hold_out)
    return workspace.save_analysis("comparison", request, comparison_title(fits, request))


def before(frame: pd.DataFrame, hold_out: str | None) -> pd.DataFrame:
    """The steps that a model may learn from."""
    if not hold_out:
        return frame
    later = within(frame.index, hold_out, None)
    if later.all() or not later.any():
        raise StudyError(
            f"Holding out from {hold_out} leaves nothing to {'fit' if later.any() else 'test'} on. "
            "Choose a date inside the period."
        )
    return frame[~later]


def usual_models(spec: Spec) -> tuple[str, ...]:
    return FOR_ONE if len(spec.series) == 1 else FOR_SEVERAL


def rivals(spec: Spec, frame: pd.DataFrame, laws: Sequence[str] | None = None) -> list[Spec]:
    """The suggested candidates with no series delayed, so that they score the values of `spec`."""
    return [replace(one, lag=0) for one in candidates(spec, laws, frame)]


def candidates(
    base: Spec, laws: Sequence[str] | None, frame: pd.DataFrame | None = None
) -> list[Spec]:
    """The usual models under each of the laws that they take, with the mean of `base`.

    Given a `frame`, the transform and mean are instead those suggested for it, and with no
    `laws` so is the law.
    """
    specs = []
    for model in usual_models(base):
        settings = MODELS[model].family.settings(Spec(model=model))
        if frame is not None:
            spec = suggest(frame, base.series, model, base.start, base.end).spec
        else:
            spec = replace(
                base,
                model=model,
                variance=base.variance if "variance" in settings else Spec.variance,
                seasons=base.seasons if "variance" in settings else Spec.seasons,
                restricted=base.restricted and "restricted" in settings,
                delta=base.delta if model == base.model else None,
                stationary=base.stationary and "stationary" in settings,
                definite=base.definite and model == base.model,
            )
            if "correlation_harmonics" not in settings:
                spec = replace(spec, correlation_harmonics=0, correlation_regressors=())
        # A constant variance has no order, and one spelling keeps it from being saved twice.
        spec = spec if "order" in settings else replace(spec, order=Spec.order)
        wanted = [spec.dist] if laws is None else laws
        specs += [replace(spec, dist=law) for law in wanted if law in MODELS[model].laws]
    if not specs:
        raise StudyError("Choose at least one law that these models take, such as the normal.")
    return specs


def _record(fit: Analysis) -> pd.DataFrame:
    spec = spec_of(fit)
    return fit.series.frame(spec.series, spec.start, spec.end)


def _transform(spec: Spec) -> str:
    return "/".join(dict.fromkeys(spec.each("transform"))).replace("none", "untransformed")


def _period(spec: Spec) -> str:
    ends = [spec.start and f"from {spec.start}", spec.end and f"to {spec.end}"]
    return " ".join(filter(None, ends)) or "whole record"


def _regressors(spec: Spec) -> str:
    names = dict.fromkeys(one.name for one in spec.all_regressors)
    count = counted(len(spec.all_regressors), "term")
    taken = ", differenced" * spec.difference_regressors
    return f"{count} of {' and '.join(names)}{taken}" if names else "no regressors"


def _harmonics(spec: Spec) -> str:
    return counted(max(spec.each("harmonics")), "harmonic")


def _constraint(spec: Spec) -> str:
    return "stationary" if spec.stationary else "unconstrained"
