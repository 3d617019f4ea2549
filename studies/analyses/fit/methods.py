"""A fit as the methods section of a paper would put it."""

from models import Fit
from models.model_names import describe
from models.registry import MODELS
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
    how = {
        "carma": "by exact maximum likelihood",
        "dcc": "in two steps, each series by normal quasi-likelihood and then the correlation",
    }.get(spec.model.replace("adcc", "dcc"), "jointly by conditional maximum likelihood")
    sample, transforms = period_phrase(spec.start, spec.end), []
    if analysis.ready:
        fit: Fit = analysis.result()
        period = period_phrase(*(label(fit.index[end], fit.step) for end in (0, -1)))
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
