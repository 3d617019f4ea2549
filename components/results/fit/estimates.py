"""Each series beside its one-step estimates, in the file's units."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from components.blocks import Block, FigureBlock, Row, TableBlock, Warnings
from components.figures.theme import INK
from components.figures.timeseries import Panel, band, line, stacked
from components.figures.views import agreement_figure, needs_log
from components.results.fit import subjects
from components.results.parts.diagnostics import or_note
from components.results.parts.views import sampled
from models import Fit
from models.comparison import CRITERIA, mean_criteria, one_step_band
from models.comparison.predictive import transformed_estimates
from models.diagnostics import paired_quantiles
from models.series.derived import one_step_estimate
from studies.analyses.fit.sentences import modelled_name
from studies.analysis import Analysis
from studies.workspace.series import Series
from studies.workspace.sources import load


def blocks(analysis: Analysis, fit: Fit) -> list[Block]:
    return subjects.for_each_series(fit, partial(_series_blocks, analysis, fit))


def _series_blocks(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    own = analysis.series[fit.series[position]]
    steps = subjects.cached(
        analysis, ("one-step band", position), partial(one_step_band, fit, position)
    )
    scored = steps.dropna(subset=["observed", "estimate"])
    outside = (scored["observed"] < scored["lower"]) | (scored["observed"] > scored["upper"])
    about = (
        f"Each estimate uses the series only up to the step before. The band holds "
        f"{100 * (1 - outside.mean()):.1f} % of the observations."
    )
    if fit.transforms[position].kind != "none":
        about += " With the transform undone, the estimate is a typical value, not a mean."
    about += " Drag across the figure to zoom in."
    limits = band(fit.index, steps["lower"], steps["upper"], "95 % band", opacity=0.4)
    figure = _over_time(steps, own, limits)
    found: list[Block] = [
        FigureBlock(f"One-step estimates: {own.name}", stacked([figure], 340), about, steps),
        *_agreement(scored, own),
    ]
    compared = {own.name: steps}
    if (recipe := own.recipe) and recipe.operation == "running_sum":
        source, count = recipe.sources[0], recipe.settings["steps"]
        newest = load(analysis.store, own.source["inputs"][0], source).frame[source]
        newest = newest.shift(fit.spec.each("lag")[position])
        estimate = one_step_estimate(steps["estimate"], newest, count)
        alone = pd.DataFrame({"observed": newest.reindex(fit.index), "estimate": estimate})
        compared[f"{source}, the newest step alone"] = alone
        caution = (
            f"Each sum shares {count - 1} of its {count} steps with the one before, so a high R² "
            f"is mechanical. Judge the model on the newest step of {source} alone, below."
        )
        panel = _over_time(alone, replace(own, name=source, units=""), [])
        about = f"The fitted sum, less the {count - 1} observed before its newest step."
        found = [Warnings([caution]), *found]
        found.append(FigureBlock(f"One-step estimates: {source}", stacked([panel]), about, alone))
    if fit.transforms[position].kind != "none":
        compared[modelled_name(fit, position)] = transformed_estimates(fit, position)
    return [*found, *_criteria(compared, own)]


def _over_time(steps: pd.DataFrame, own: Series, behind: list[dict[str, object]]) -> Panel:
    traces = [
        *behind,
        line(steps.index, steps["estimate"], "Estimated", INK, width=0.8),
        line(steps.index, steps["observed"], "Observed", own.colour),
    ]
    # The band can reach far beyond the record after a large shock, so the lines set the axis.
    lines = steps[["observed", "estimate"]].to_numpy()
    log = needs_log(lines)
    low, high = (end(np.log10(lines) if log else lines) for end in (np.nanmin, np.nanmax))
    margin = 0.15 * (high - low)
    floor = low - margin if log or low < 0 else max(low - margin, -margin / 10)
    return Panel(own.label, traces, log=log, range=(floor, high + margin))


@or_note
def _agreement(scored: pd.DataFrame, own: Series) -> list[Block]:
    pairs = scored[["observed", "estimate"]]
    observed, estimated = paired_quantiles(pairs["observed"], pairs["estimate"])
    quantiles = pd.DataFrame({"observed": observed, "estimate": estimated})
    shown = [
        ("Observed against estimated", pairs, f"One dot for each step.{sampled(pairs)}"),
        (
            "Quantiles",
            quantiles,
            f"Both in order of size. Estimates usually vary the less.{sampled(quantiles)}",
        ),
    ]
    figures = [
        FigureBlock(
            f"{title}: {own.name}",
            agreement_figure(points.set_axis(["x", "y"], axis=1), own.label, own.colour),
            about,
            points,
        )
        for title, points, about in shown
    ]
    return [Row(figures)]


@or_note
def _criteria(compared: dict[str, pd.DataFrame], own: Series) -> list[Block]:
    found = {
        name: mean_criteria(one["observed"], one["estimate"]) for name, one in compared.items()
    }
    rows = [
        [CRITERIA[key].label, *(one[key] for one in found.values()), CRITERIA[key].help]
        for key in found[own.name]
    ]
    table = pd.DataFrame(rows, columns=["Criterion", *found, "Meaning"])
    about = (
        "On the steps that were fitted, in the file's units unless a column names a transform. "
        "These judge the estimate alone."
    )
    return [TableBlock(f"Accuracy: {own.name}", table, about)]
