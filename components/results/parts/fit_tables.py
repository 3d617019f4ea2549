"""Several fits in one table, as papers print them."""

from collections.abc import Mapping

import pandas as pd

from components.blocks import Block, Note, TableBlock
from models import Fit
from models.comparison import CRITERIA, Comparison, mean_criteria
from models.comparison.predictive import transformed_estimates
from models.registry import info_of


def parameters(fits: Mapping[str, Fit]) -> Block:
    columns: dict[str, Mapping[str, float | None]] = {}
    penalised = [name for name, fit in fits.items() if info_of(fit.spec).penalised]
    for name, fit in fits.items():
        if name in penalised:
            continue
        columns[name] = fit.estimates
        columns[f"{name}: s.e."] = {term: one.se for term, one in fit.params.items()}
    table = pd.DataFrame(columns, dtype=float).rename_axis("Parameter")
    about = (
        "Each fit's estimates, then their standard errors. A dash is a term that the fit lacks, or "
        "an error that it cannot give. One name may have different meanings in different models."
    )
    if not columns:
        return Note("Each fit's own page has its penalised coefficients.")
    about += "".join(f" The penalised ones of “{name}” are on its own page." for name in penalised)
    return TableBlock("Parameters of every fit", table, about)


def transformed_criteria(
    fits: Mapping[str, Fit], scored: Comparison, series: str, period: str
) -> list[Block]:
    """Of the fits that transform the series, on the steps that `scored` shares."""
    shared = scored.losses("absolute_error", series).dropna(how="all").index
    rows = {}
    for name, fit in fits.items():
        position = fit.series.index(series)
        steps = transformed_estimates(fit, position).reindex(shared).dropna()
        if (transform := fit.transforms[position]).kind != "none" and len(steps):
            found = mean_criteria(steps["observed"], steps["estimate"])
            values = {CRITERIA[key].label: value for key, value in found.items()}
            rows[name] = {"Scale": transform.describe(series), **values}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Fit")
    about = "The same criteria before the transform is undone. Only fits on one scale compare."
    return [TableBlock(f"One-step estimate, transformed{period}", table, about)] * bool(rows)
