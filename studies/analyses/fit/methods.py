"""A fit as the methods section of a paper would put it."""

from dataclasses import replace

from models import Fit
from models.model_names import describe
from models.registry import info_of
from models.series.timeaxis import label
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis
from studies.provenance.phrases import period_phrase

_ERRORS = {
    "robust": "robust (sandwich) estimates",
    "hessian": "taken from the Hessian",
    "opg": "taken from the outer product of the gradients",
}
_PRESAMPLES = {"mean": "the mean squared residual", "backcast": "an exponential backcast"}


def methods(analysis: Analysis) -> list[str]:
    spec = spec_of(analysis)
    info = info_of(spec)
    sample, transforms = period_phrase(spec.start, spec.end), []
    if analysis.ready:
        fit: Fit = analysis.result()
        spec = replace(spec, restricted=fit.spec.restricted)
        period = period_phrase(*(label(fit.index[end], fit.step) for end in (0, -1)))
        sample = f", on {fit.nobs:,} {fit.step}s{period}"
        transforms = [
            one.describe(name) for one, name in zip(fit.transforms, fit.series, strict=True)
        ]
    transformed = [one for one in transforms if one not in spec.series]
    settings = info.family.settings(spec)
    optional = {
        f"The model applies to {' and '.join(transformed)}.": transformed,
        f"The terms {', '.join(spec.omit)} were held at zero.": spec.omit,
        "The asymmetry terms were left out.": not spec.asymmetric and "asymmetric" in settings,
        f"The power was fixed at {spec.delta}.": spec.delta is not None,
        "Persistence was constrained to lie below 1.": spec.stationary and "stationary" in settings,
        "The covariance was made positive definite by construction.": spec.definite,
        f"The variance recursion starts from {_PRESAMPLES[spec.presample]}.": "presample"
        in settings,
        f"Standard errors are {_ERRORS[spec.errors]}.": "errors" in settings,
    }
    return [
        f"The model is {describe(spec)}",
        f"It was estimated {info.estimated}{sample}.",
        *info.family.method_notes(spec),
        *(sentence for sentence, applies in optional.items() if applies),
    ]
