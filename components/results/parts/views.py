"""The views of any path, as blocks: by season, by year, against a level, and its extremes."""

import pandas as pd

from components.blocks import Block, FigureBlock, Row, TableBlock
from components.figures import views as figures
from components.results.parts.diagnostics import Subject, or_note
from models.diagnostics import views
from models.series.timeaxis import label

_BOXES = "Each box holds the middle half of the steps, and its whiskers all but the outliers."


def sampled(points: pd.DataFrame) -> str:
    """What to say of a scatter plot that leaves points out."""
    note = " A sample of the steps is drawn, with the extremes; the CSV has them all."
    return note * (len(points) > figures.MOST_POINTS)


@or_note
def by_season(path: Subject, marks: pd.Series | None = None) -> list[Block]:
    """`marks` are values by month, to set against the boxes."""
    log = figures.needs_log(path.values)
    days, months = views.by_day_of_year(path.values), views.monthly_boxes(path.values)
    through = figures.day_of_year_figure(days, path.label, path.colour, log)
    boxes = figures.box_figure(months, path.label, path.colour, marks)
    numbers = months if marks is None else months.join(marks)
    about = "The mean and the range over all the years, at each time of the year."
    return [
        Row(
            [
                FigureBlock(f"Through the year: {path.name}", through, about, days),
                FigureBlock(f"By month: {path.name}", boxes, _BOXES, numbers),
            ]
        )
    ]


@or_note
def by_year(path: Subject) -> list[Block]:
    log = figures.needs_log(path.values)
    years, grid = views.yearly_boxes(path.values), views.year_by_day(path.values)
    boxes = figures.box_figure(years, path.label, path.colour)
    heat = figures.heat_figure(grid, path.label, log)
    about = "One row for each year. Gaps are blank; the colours leave out the most extreme 1 %."
    return [
        FigureBlock(f"By year: {path.name}", boxes, _BOXES, years),
        FigureBlock(f"Year by day: {path.name}", heat, about, grid),
    ]


@or_note
def against_level(path: Subject, level: Subject) -> list[Block]:
    found = views.against_level(path.values, level.values)
    logs = (figures.needs_log(found.points["x"]), figures.needs_log(found.points["y"]))
    figure = figures.relation_figure(found, (level.label, path.label), logs, path.colour)
    rank = found.rank_correlation
    about = "" if rank is None else f"Rank correlation {rank:.2f}. ".replace("-", "−")
    about += f"The line joins the medians of equal groups of steps.{sampled(found.points)}"
    numbers = found.points.set_axis([level.label, path.label], axis=1)
    return [FigureBlock(f"Against {level.name}: {path.name}", figure, about, numbers)]


@or_note
def episodes(path: Subject, lowest: bool = False) -> list[Block]:
    found = views.episodes(path.values, lowest=lowest)
    dates = {c: [label(one, path.step) for one in found[c]] for c in ("start", "peak", "end")}
    names = ["From", "Peak", "To", "Value at the peak", f"Length ({path.step}s)"]
    side = "bottom" if lowest else "top"
    about = f"Spells that reach the {side} 5 % of the path, while it stays in its {side} 10 %."
    title = f"{'Lowest' if lowest else 'Highest'} episodes: {path.name}"
    return [TableBlock(title, found.assign(**dates).set_axis(names, axis=1), about)]
