"""Blocks drawn as Dash components."""

import uuid
from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, Input, Output, State, callback, dcc, html

from components import blocks
from components.blocks import Block
from components.drawing import notices
from components.drawing.addresses import Address, address_of, find, view, within
from components.drawing.glossary import with_terms
from components.drawing.tables import table
from components.exports.buttons import figure_buttons, table_buttons
from components.exports.numbers import with_index
from components.results import blocks_of
from components.shell.page_parts import advanced, card
from studies.analysis import Analysis
from studies.failures import explain
from studies.provenance.commands import Command, commands
from studies.provenance.script import script
from studies.workspace.workspace import Workspace

_GRAPH_CONFIG: Any = {
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtonsToRemove": ["toImage", "select2d", "lasso2d", "autoScale2d"],
}


def render(build: Callable[..., Sequence[Block]], subject: str, **arguments: Any) -> html.Div:
    """Draws a view. `subject` begins the names of its downloads; `arguments` must be JSON."""
    return _draw_at(address_of(build, subject, arguments))


def render_analysis(analysis: Analysis) -> html.Div:
    return render(_analysis_view, analysis.title, analysis_id=analysis.id)


def how_to_reproduce(analysis: Analysis) -> html.Div:
    command = _steps(lambda: commands(analysis), "Copy the command")
    python = _steps(lambda: [script(analysis)], "Copy the Python")
    folds = [
        advanced(*command, label="The command that reproduces this result"),
        advanced(*python, label="Copy as Python"),
    ]
    return html.Div(folds, className="reproduce")


def _steps(write: Callable[[], list[Command]], action: str) -> list[Any]:
    try:
        return [_command(one.where, one.line, action) for one in write()]
    except Exception as error:
        return [notices.failure(explain(error))]


def _command(where: str, line: str, action: str) -> Any:
    copy = dcc.Clipboard(content=line, title=action)
    return html.Div([html.P(where, className="quiet"), html.Code(line), copy], className="command")


def download_parts() -> list[Any]:
    return [dcc.Download(id="download")]


@view
def _analysis_view(workspace: Workspace, analysis_id: str) -> Sequence[Block]:
    return blocks_of(workspace.analysis(analysis_id))


def _draw_at(address: Address) -> html.Div:
    return _draw_all(lambda: find(address), address)


def _draw_all(
    build: Callable[[], Sequence[Block]], address: Address, style: str = "stack"
) -> html.Div:
    try:
        drawn = [_draw(block, within(address, i)) for i, block in enumerate(build())]
    except Exception as error:
        drawn = [notices.failure(explain(error))]
    return html.Div(drawn, className=style, key=uuid.uuid4().hex)


def _draw(block: Block, address: Address) -> Any:
    match block:
        case blocks.Sentences():
            return notices.sentences(block.sentences, block.answer)
        case blocks.Verdict():
            return html.P(with_terms(block.line), className=f"verdict {block.level}")
        case blocks.Warnings():
            return notices.warnings(block.messages)
        case blocks.Note():
            return html.P(with_terms(block.text), className="quiet")
        case blocks.Equations():
            text = "\n\n".join(f"$$\n{line}\n$$" for line in block.lines)
            typeset = dcc.Markdown(text, mathjax=True, className="equations")
            return card(typeset, title=block.title, help=block.help)
        case blocks.FigureBlock():
            return _figure(block, address)
        case blocks.TableBlock():
            drawn = None if block.folded else table(with_index(block.frame), block.id)
            actions = table_buttons(block, address)
            return card(drawn, title=block.title, help=block.help, actions=actions)
        case blocks.Row():
            return _draw_all(lambda: block.blocks, address, "row")
        case blocks.Tabs():
            return _tabs(block, address)
        case blocks.Controls():
            return block.build()


def _figure(block: blocks.FigureBlock, address: Address) -> Any:
    graph = dcc.Graph(
        id=block.id or f"figure-{uuid.uuid4().hex}",
        figure=block.figure,
        config=_GRAPH_CONFIG,
        responsive=True,
        className="figure",
        style={"height": block.figure.layout.height or 340},
    )
    actions = figure_buttons(block, address)
    return card(graph, title=block.title, help=block.help, actions=actions)


def _tabs(block: blocks.Tabs, address: Address) -> html.Div | None:
    if not block.sections:
        return None
    key = uuid.uuid4().hex
    titles = {str(position): section.title for position, section in enumerate(block.sections)}
    first = _draw_all(block.sections[0].build, within(address, 0))
    body = html.Div(first, id={"part": "section", "tabs": key}, className="section")
    store = dcc.Store(id={"part": "address", "tabs": key}, data=address)
    if block.label:
        options: Any = [{"value": value, "label": title} for value, title in titles.items()]
        chooser = dmc.Select(
            id={"part": "chooser", "tabs": key},
            label=block.label,
            data=options,
            value="0",
            allowDeselect=False,
            maw=360,
        )
        return html.Div([chooser, body, store], className="stack")
    tabs = dmc.TabsList([dmc.TabsTab(title, value=value) for value, title in titles.items()])
    # One body serves every tab; the empty panels are what the tabs' ARIA attributes point to.
    panels = [dmc.TabsPanel([], value=value) for value in titles]
    chooser = dmc.Tabs([tabs, *panels], id={"part": "chooser", "tabs": key}, value="0")
    return html.Div([chooser, body, store], className="stack")


@callback(
    Output({"part": "section", "tabs": MATCH}, "children"),
    Input({"part": "chooser", "tabs": MATCH}, "value"),
    State({"part": "address", "tabs": MATCH}, "data"),
    prevent_initial_call=True,
)
def _open_section(position: str, address: Address) -> html.Div:
    return _draw_at(within(address, int(position)))
