"""The examples: as questions that lead to a finished result, and as plain data."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, callback, html

from components.drawing.icons import icon
from components.drawing.notices import notify
from components.shell.page_parts import href
from components.shell.session import current_projects, current_workspace, switch_to
from components.shell.slot import open_on
from pages.data.changes import changed, pressed
from studies.examples.questions import QUESTIONS, Question, ask
from studies.examples.records import EXAMPLES, open_example


def layout() -> list[Any]:
    questions = [_card(position, question) for position, question in enumerate(QUESTIONS)]
    examples = [
        dmc.Tooltip(
            dmc.Button(example.title, id={"data-example": key}, variant="default", size="xs"),
            label=example.about,
            events={"hover": True, "focus": True, "touch": False},
        )
        for key, example in EXAMPLES.items()
    ]
    return [
        html.H2("Start from a question", className="part"),
        html.P(
            "See how the variability of rain, flow or climate changes through time. Each question "
            "opens an example, in a project apart from your own, and answers it.",
            className="quiet introduction",
        ),
        html.Div(questions, id="data-questions", className="questions"),
        dmc.Group([html.Span("Or open only the data:", className="quiet"), *examples], gap="xs"),
    ]


def _card(position: int, question: Question) -> html.Button:
    where: list[Any] = [icon(question.page.lower()), question.page, icon("arrow", 15)]
    return html.Button(
        [
            html.Strong(question.text),
            html.Span(question.about, className="quiet"),
            html.Span(where, className="where"),
        ],
        id={"data-question": position},
        className="card question",
    )


@callback(
    Input({"data-question": ALL}, "n_clicks"),
    running=[(Output("data-questions", "className"), "questions asked", "questions")],
    prevent_initial_call=True,
)
def _ask(_: list[int]) -> None:
    if button := pressed():
        question = QUESTIONS[button["data-question"]]
        switch_to(current_projects().examples(), href(question.page))
        open_on(question.page, ask(current_workspace(), question))


@callback(Input({"data-example": ALL}, "n_clicks"), prevent_initial_call=True)
def _open(_: list[int]) -> None:
    if button := pressed():
        examples = current_projects().examples()
        names = open_example(examples.workspace, button["data-example"])
        note = f"Opened {', '.join(names.values())} in the project “{examples.name}”."
        switch_to(examples, note=note)
        notify(note)
        changed()
