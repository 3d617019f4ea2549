"""Regressors added to a mean while they are significant. The result is a `Stepwise`.

The request has `spec`; `candidates`, each a regressor's name, lag and transform; `level`; and
`joint`, true to fit the spec's variance and law with each mean.
"""

from models.garch.order_search import Stepwise, plain_variance, stepwise
from models.spec import Regressor, Spec
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis, Progress, Request


def series(request: Request) -> tuple[str, ...]:
    own = Spec.from_dict(request["spec"]).columns
    return (*own, *(one["name"] for one in request["candidates"]))


def title(request: Request) -> str:
    return f"Stepwise regressors for {series(request)[0]}"


def compute(analysis: Analysis, progress: Progress) -> Stepwise:
    request = analysis.request
    spec = Spec.from_dict(request["spec"])
    base = spec if request["joint"] else plain_variance(spec)
    candidates = [Regressor(**one) for one in request["candidates"]]
    frame = analysis.series.frame(series(request))
    for state in stepwise(frame, base, candidates, request["level"], progress):
        analysis.save_partial(state)
    return state


def methods(analysis: Analysis) -> list[str]:
    return [
        f"Regressors were added to the mean of {' and '.join(spec_of(analysis).series)} one at a "
        f"time, for as long as they were significant at the {analysis.request['level']:g} level."
    ]


def stepwise_sentence(search: Stepwise, level: float) -> str:
    if not search.chosen:
        return f"No candidate is significant at the {100 * level:g} % level."
    gain = search.start.aic - search.models[-1].aic
    return (
        f"At the {100 * level:g} % level, the search keeps "
        f"{', '.join(one.label for one in search.chosen)}. That "
        f"{'lowers' if gain > 0 else 'raises'} AIC by {abs(gain):,.1f}."
    )
