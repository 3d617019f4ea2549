"""Questions that the examples answer, each as a request that is ready to run."""

from collections.abc import Callable
from dataclasses import dataclass

from studies.advice.suggestions import suggest
from studies.analyses.forecast import USUAL_HORIZON
from studies.analysis import Analysis
from studies.examples.records import open_example
from studies.workspace.chosen import Selection, select
from studies.workspace.workspace import Workspace

Ask = Callable[[Workspace, list[str]], Analysis]


@dataclass(frozen=True)
class Question:
    text: str
    about: str
    example: str
    series: tuple[str, ...]
    page: str
    ask: Ask


def _fit(model: str | None = None) -> Ask:
    def ask(workspace: Workspace, series: list[str]) -> Analysis:
        spec = suggest(workspace.frame(series), series, model).spec
        return workspace.save_analysis("fit", {"spec": spec.to_dict()})

    return ask


def _changes(workspace: Workspace, series: list[str]) -> Analysis:
    return workspace.save_analysis("change", {"series": series, "start": None, "end": None})


def _forecast(workspace: Workspace, series: list[str]) -> Analysis:
    fit = _fit("river")(workspace, series)
    workspace.remember("forecast-part", "forecast")
    request = {"analyses": [fit.id], "steps": USUAL_HORIZON[workspace.series[series[0]].step]}
    return workspace.save_analysis("forecast", request, f"Forecast: {fit.title}")


def _screen(workspace: Workspace, series: list[str]) -> Analysis:
    spec = {"model": "dcc", "series": series, "start": None, "end": None}
    return workspace.save_analysis("screen", {"spec": spec, "targets": series[:1], "suggest": True})


QUESTIONS = (
    Question(
        "How much does a day's rain raise the river?",
        "Daily rain and flow of the Fulda",
        "fulda",
        ("Fulda rain", "Fulda flow"),
        "Co-volatility",
        _fit("river"),
    ),
    Question(
        "How high could the river be in two weeks?",
        "Daily flow of the Fulda, from the end of 1988",
        "fulda",
        ("Fulda flow",),
        "Forecast",
        _forecast,
    ),
    Question(
        "Does the link between warmth and wind change?",
        "Daily maxima and wind at Seattle, by a seasonal correlation",
        "seattle",
        ("Seattle tmax", "Seattle wind"),
        "Co-volatility",
        _fit("ccc"),
    ),
    Question(
        "Do warm days always go with warm nights?",
        "Daily maxima and minima at Seattle, by BEKK",
        "seattle",
        ("Seattle tmax", "Seattle tmin"),
        "Co-volatility",
        _fit("dbekk"),
    ),
    Question(
        "Does drought in Kansas move with El Niño?",
        "The SOI and Wichita's SPI-3, by month",
        "drought",
        ("SOI", "Wichita SPI-3"),
        "Co-volatility",
        _fit("ccc"),
    ),
    Question(
        "In which season is temperature hardest to foresee?",
        "Daily maxima at Seattle",
        "seattle",
        ("Seattle tmax",),
        "Volatility",
        _fit(),
    ),
    Question(
        "Do dry years strike the whole basin at once?",
        "Annual flow at two Delaware gauges",
        "delaware-annual",
        ("Port Jervis annual", "Trenton annual"),
        "Co-volatility",
        _fit("carma"),
    ),
    Question(
        "Has the river's yearly flow shifted, and when?",
        "Annual flow of the Delaware at Trenton",
        "delaware-annual",
        ("Trenton annual",),
        "Change",
        _changes,
    ),
    Question(
        "What weather goes with a wet day?",
        "Rain against temperature and wind at Seattle",
        "seattle",
        ("Seattle rain", "Seattle tmax", "Seattle tmin", "Seattle wind"),
        "Screen",
        _screen,
    ),
)


def ask(workspace: Workspace, question: Question) -> Analysis:
    """Opens the question's example, selects its series, and saves the analysis that answers it."""
    names = open_example(workspace, question.example)
    series = [names[name] for name in question.series]
    select(workspace, Selection(tuple(series)))
    return question.ask(workspace, series)
