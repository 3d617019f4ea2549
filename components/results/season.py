"""The result of the test of season against clustering."""

import pandas as pd

from components.blocks import Block, Sentences, TableBlock, Warnings
from models.comparison.season import SeasonOrClustering
from models.model_names import describe, model_name
from studies.analyses.season import season_sentences
from studies.analysis import Analysis


def build(analysis: Analysis, found: SeasonOrClustering) -> list[Block]:
    fits = pd.DataFrame(
        [
            (name, model_name(one.spec), one.parameter_count, one.loglik, one.aic, one.bic)
            for name, one in found.fits.items()
        ],
        columns=["Variance", "Model", "Parameters", "Log-likelihood", "AIC", "BIC"],
    )
    asked = {
        "Clustering, beyond season": found.clustering,
        "Season, beyond clustering": found.season,
    }
    tests = pd.DataFrame(
        [(name, one.statistic, one.detail, one.p_value) for name, one in asked.items()],
        columns=["Is it needed?", "Likelihood ratio", "Chi-square with", "p-value"],
    )
    unsettled = [
        f"The fit “{name}” did not converge, so take the tests as a rough guide only."
        for name, one in found.fits.items()
        if not one.converged and name != "Neither"
    ]
    about = f"Null: the part can be left out of the model that has both. {found.clustering.note}"
    return [
        Sentences(season_sentences(found)),
        Warnings(unsettled),
        TableBlock("Likelihood-ratio tests", tests, about),
        TableBlock(
            "The four variances",
            fits,
            f"Each has the same mean model and law. Both is {describe(found.fits['Both'].spec)}",
        ),
    ]
