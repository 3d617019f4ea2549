"""An analysis as the methods section of a paper would put it."""

from collections.abc import Callable

from models import Fit, Spec
from models.model_names import describe
from models.registry import MODELS
from models.series.timeaxis import label
from studies.analysis import Analysis

_ERRORS = {
    "robust": "robust (sandwich) estimates",
    "hessian": "taken from the Hessian",
    "opg": "taken from the outer product of the gradients",
}
_PRESAMPLES = {"mean": "the mean squared residual", "backcast": "an exponential backcast"}
_CHANGES = {"any": "level, trend or variance", "trend": "trend or variance"}
_CHANGES |= {"level": "level or variance", "variance": "variance"}


def methods(analysis: Analysis) -> str:
    """How its series were derived, what it builds on, and what it does. It computes nothing."""
    derived = [
        f"“{one.name}” is derived. {one.origin}" for one in analysis.series.values() if one.recipe
    ]
    return " ".join(dict.fromkeys([*derived, *_steps(analysis)]))


def _steps(analysis: Analysis) -> list[str]:
    if analysis.kind == "comparison":
        earlier = []
    else:
        earlier = [sentence for parent in analysis.parents for sentence in _steps(parent)]
    return [*earlier, *filter(None, _WRITERS.get(analysis.kind, _settings)(analysis))]


def _spec(analysis: Analysis) -> Spec:
    return Spec.from_dict(analysis.request["spec"])


def _period(start: str | None, end: str | None) -> str:
    return "".join(f" {word} {date}" for word, date in (("from", start), ("to", end)) if date)


def _fit(analysis: Analysis) -> list[str]:
    spec = _spec(analysis)
    how = {
        "carma": "by exact maximum likelihood",
        "dcc": "in two steps, each series by normal quasi-likelihood and then the correlation",
    }.get(spec.model.replace("adcc", "dcc"), "jointly by conditional maximum likelihood")
    sample, transforms = _period(spec.start, spec.end), []
    if analysis.ready:
        fit: Fit = analysis.result()
        period = _period(*(label(fit.index[end], fit.step) for end in (0, -1)))
        sample = f", on {fit.nobs:,} {fit.step}s{period}"
        transforms = [
            one.describe(name) for one, name in zip(fit.transforms, fit.series, strict=True)
        ]
    transformed = [one for one in transforms if one not in spec.series]
    mixed = spec.model in ("ccc", "dcc", "adcc") and len(set(spec.each("variance"))) > 1
    own = zip(spec.series, spec.each("variance"), strict=True)
    variances = " and ".join(f"{MODELS[model].title} for {name}" for name, model in own)
    used = {spec.of(i).model for i in range(len(spec.series))}
    recursive = spec.model != "carma" and used != {"constant"}
    optional = {
        f"The variance models are {variances}.": mixed,
        "TGARCH is the form of Glosten, Jagannathan and Runkle.": "tgarch" in used,
        f"The model applies to {' and '.join(transformed)}.": transformed,
        f"The terms {', '.join(spec.omit)} were held at zero.": spec.omit,
        "The asymmetry terms were left out.": not spec.asymmetric and used & {"egarch", "pgarch"},
        f"The power was fixed at {spec.delta}.": spec.delta is not None,
        "Persistence was constrained to lie below 1.": spec.stationary and recursive,
        "The covariance was made positive definite by construction.": spec.definite,
        f"The variance recursion starts from {_PRESAMPLES[spec.presample]}.": recursive,
        f"Standard errors are {_ERRORS[spec.errors]}.": True,
    }
    return [
        f"The model is {describe(spec)}",
        f"It was estimated {how}{sample}.",
        *(sentence for sentence, applies in optional.items() if applies),
    ]


def _shocks(analysis: Analysis) -> str:
    resampled = analysis.request.get("shocks") == "resample"
    source = "resampled from the standardised residuals" if resampled else "drawn from its law"
    return f"with shocks {source} (seed {analysis.request.get('seed', 0)})"


def _forecast(analysis: Analysis) -> list[str]:
    request, spec = analysis.request, _spec(analysis.parents[0])
    outside = " and ".join(name for name in spec.columns if name not in spec.series)
    return [
        f"The model was run {request['steps']} steps ahead, and paths were simulated "
        f"{_shocks(analysis)}.",
        "Recorded values of the regressors were taken as known." * bool(request.get("supplied")),
        f"Unknown values of {outside} were drawn from the same season of earlier years."
        * bool(outside),
        "The parameters were taken as known.",
    ]


def _synthetic(analysis: Analysis) -> list[str]:
    floored = bool(analysis.request.get("floor_at_zero"))
    return [
        f"Synthetic records were simulated from the model, {_shocks(analysis)}.",
        "Negative values were set to zero." * floored,
    ]


def _backtest(analysis: Analysis) -> list[str]:
    return [
        "Forecasts from a series of past dates were scored against the record. The model was "
        "estimated again along the way, each time on earlier steps alone.",
        *_settings(analysis),
    ]


def _verification(analysis: Analysis) -> list[str]:
    return [
        "The estimates were checked by simulating records from the model and fitting it to each.",
        *_settings(analysis),
    ]


def _comparison(analysis: Analysis) -> list[str]:
    start, names = analysis.request["hold_out"], analysis.request["names"]
    fits = zip(names, analysis.parents, strict=True)
    return [
        f"{len(names)} models were compared on the same steps.",
        *(f"“{name}” is {describe(_spec(fit))}" for name, fit in fits),
        f"Each was estimated before {start}, and scored from then on." * bool(start),
    ]


def _change(analysis: Analysis) -> list[str]:
    request = analysis.request
    subject = " and ".join(request["series"])
    if request.get("path"):
        subject = f"the conditional {request['path']} of {subject}"
    return [
        f"Changes in the {_CHANGES[request.get('kind', 'any')]} of {subject}"
        f"{_period(request.get('start'), request.get('end'))} were sought by Bayesian change-point "
        "analysis of a piecewise regression, by exact recursion and allowing for autocorrelation.",
        *_settings(analysis, "path", "kind", "start", "end"),
    ]


def _before_after(analysis: Analysis) -> list[str]:
    return [f"The record before {analysis.request['date']} was compared with that from then on."]


def _season(analysis: Analysis) -> list[str]:
    return [
        "The same mean and law were then fitted with a variance that has a season, clustering, "
        "both or neither, and these were compared by likelihood-ratio tests."
    ]


def _order_search(analysis: Analysis) -> list[str]:
    criterion = analysis.request["criterion"].upper().replace("AICC", "AICc")
    return [
        f"ARIMA orders for {' and '.join(_spec(analysis).series)} were ranked by {criterion}, all "
        "on one common sample."
    ]


def _stepwise(analysis: Analysis) -> list[str]:
    return [
        f"Regressors were added to the mean of {' and '.join(_spec(analysis).series)} one at a "
        f"time, for as long as they were significant at the {analysis.request['level']:g} level."
    ]


def _screen(analysis: Analysis) -> list[str]:
    means = "suggested from its own record" if analysis.request.get("suggest") else "as given"
    return [
        f"The same {MODELS[analysis.request['spec']['model']].title} model was fitted to each pair "
        f"of series, with each series’ transform and mean {means}.",
        "P-values were adjusted by the rule of Benjamini and Hochberg.",
    ]


def _settings(analysis: Analysis, *said: str) -> list[str]:
    """The plain values of a request, which is all that can be said of a kind with no writer."""
    settings = [
        f"{key.replace('_', ' ')} {('no', 'yes')[value] if isinstance(value, bool) else value}"
        for key, value in analysis.request.items()
        if isinstance(value, str | int | float) and key not in said
    ]
    return [f"Settings: {', '.join(settings)}."] if settings else []


_WRITERS: dict[str, Callable[[Analysis], list[str]]] = {
    "fit": _fit,
    "forecast": _forecast,
    "synthetic": _synthetic,
    "backtest": _backtest,
    "verification": _verification,
    "comparison": _comparison,
    "change": _change,
    "before_after": _before_after,
    "season": _season,
    "order_search": _order_search,
    "stepwise": _stepwise,
    "screen": _screen,
}
