"""What a model of rain or of a river has learnt: the answer to rain, the recession, wet steps."""

import plotly.graph_objects as go

from components.blocks import Block, FigureBlock, Note, Row
from components.figures import river as figures
from components.figures.theme import INK
from components.figures.timeseries import Panel, line, stacked
from components.figures.views import box_figure
from components.results.parts.diagnostics import Subject
from models.diagnostics.views import monthly_boxes
from models.river.learnt.response import Response
from models.river.result import RiverFit
from studies.analyses.fit.river import depth_units, fall_text, later, recession_sentence
from studies.analysis import Analysis
from studies.workspace.series import with_units


def response(analysis: Analysis, fit: RiverFit) -> list[Block]:
    if (found := fit.learnt.response) is None:
        return [Note("Too little rain falls on wet or on dry ground to show the river's answer.")]
    rain, flow = (analysis.series[name] for name in fit.series)
    depth, when = depth_units(rain.units, fit), later(fit, found.lag)
    fall, added = fall_text(fit, found, depth), with_units("Flow added", flow.units)

    def by_amount(column: str, label: str, factor: int = 1) -> go.Figure:
        curves = {ground: factor * one[column] for ground, one in found.by_amount.items()}
        traces = figures.wet_and_dry(curves, "{} ground")
        return figures.curves_figure(traces, rain.label, label, per_cent=factor > 1)

    size = (
        f"The mean flow that one {fit.step}'s rain adds {when}. Wet and dry ground are the wettest "
        "and the driest fifth of the record, by base flow and earlier rain."
    )
    rise = f"{found.rise:g} {flow.units}".rstrip()
    chance = (
        f"The chance that, {when}, the river is more than {rise} higher than before the rain. "
        f"Other {fit.step}s keep their recorded rain. Each curve ends at the fifth largest fall on "
        "that ground."
    )
    timing = figures.curves_figure(
        figures.wet_and_dry(dict(found.by_lag), "{} ground"),
        figures.steps_axis(f"{fit.step.capitalize()}s after the rain", len(found.by_lag)),
        added,
    )
    through_time, by_month = _per_unit(fit, found, depth, flow.units, flow.colour)
    return [
        Row(
            [
                FigureBlock("Size of the rise", by_amount("added", added), size),
                FigureBlock("Chance of a rise", by_amount("chance", "Chance (%)", 100), chance),
            ]
        ),
        Row(
            [FigureBlock("Timing of the rise", timing, f"What {fall} adds to the flow."), by_month]
        ),
        through_time,
    ]


def _per_unit(
    fit: RiverFit, found: Response, depth: str, units: str, colour: str
) -> tuple[Block, Block]:
    name = f"Flow per {depth or 'unit'} of rain"
    path = Subject(found.per_unit, name, colour, units)
    about = (
        f"What {fall_text(fit, found, depth)} would have added {later(fit, found.lag)}, had it "
        f"fallen on each date, for each {depth or 'unit'}. It is the model's estimate."
    )
    panel = Panel(path.label, [line(path.values.index, path.values, name, colour)])
    boxes = monthly_boxes(path.values.reindex(fit.index))
    months = "Each box holds the middle half of that month's dates in the path below."
    return (
        FigureBlock(f"{name}, through time", stacked([panel]), about),
        FigureBlock(f"{name}, by month", box_figure(boxes, path.label, colour), months, boxes),
    )


def recession(analysis: Analysis, fit: RiverFit) -> list[Block]:
    if (found := fit.learnt.recession) is None:
        return [Note("This record has too few falls from high water to show a recession curve.")]
    flow = analysis.series[fit.series[-1]]
    across = f"{fit.step.capitalize()}s since the first fall from the peak"
    figure = figures.recession_figure(found, across, flow.label, flow.colour)
    about = (
        f"{recession_sentence(fit, flow.units)} The curves follow the median fall after peaks in "
        "the highest fifth of flows. Each recession counts until the river rises "
        "again, so the last dots rest on few."
    )
    return [FigureBlock("Recession curve", figure, about, found.rename_axis(across))]


def wet_steps(analysis: Analysis, fit: RiverFit) -> list[Block]:
    assert fit.learnt.wet_steps
    found, rain, step = fit.learnt.wet_steps, analysis.series[fit.series[0]], fit.step
    about = "Lines are the model, and dots the record. A month with under ten cases is left out."
    amounts = [
        figures.curve(found.months["amount"], "Model", rain.colour),
        figures.dots(found.months["recorded amount"], "Record", INK),
    ]
    if len(found.after.dropna()) == 2:
        after = {key: 100 * found.by_month.loc[key] for key in ("wet", "dry")}
        modelled = {key: one["chance"] for key, one in after.items()}
        chances = figures.wet_and_dry(modelled, f"After a {{}} {step}") + [
            figures.dots(after[key]["recorded chance"], f"Record, after a {key} {step}", colour)
            | {"showlegend": False}
            for key, colour in (("wet", figures.WET), ("dry", figures.DRY))
        ]
    else:
        chances = []
    shown = [
        (f"Chance of a wet {step}", chances, "Chance (%)", True),
        (
            f"Mean rain of a wet {step}",
            amounts * bool(found.months["amount"].any()),
            rain.label,
            False,
        ),
    ]
    blocks: list[Block] = [
        FigureBlock(title, figures.curves_figure(traces, figures.MONTHS, label, per_cent), about)
        for title, traces, label, per_cent in shown
        if traces
    ]
    return [Row(blocks) if blocks else Note(f"No month of the year has ten wet {step}s.")]


def clustering(fit: RiverFit, position: int, colour: str) -> Block:
    found = fit.learnt.clustering[position]
    is_flow = bool(fit.model.flow) and position == len(fit.series) - 1
    state = "the level and recent changes" + ", the rain" * (position > 0)
    about = (
        f"How far a large {'change' if is_flow else 'departure'} foretells another. The state is "
        f"{state if is_flow else 'recent rain'} and the season. The memory of recent surprises, "
        "like GARCH's, takes up what the state leaves."
    )
    figure = figures.clustering_figure(found, f"Lag ({fit.step}s)", colour)
    return FigureBlock(f"Clustering that is left: {fit.series[position]}", figure, about)
