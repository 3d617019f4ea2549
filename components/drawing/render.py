"""Blocks drawn as Dash components.

The browser holds no blocks, only addresses: a view, its arguments and a path through its blocks.
Opening a tab or downloading a table builds the view again and follows the path, so both still work
after the server has been restarted.
"""

import uuid
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import dash
import dash_mantine_components as dmc
from dash import MATCH, Input, Output, State, callback, dcc, html

from components import blocks
from components.blocks import Block
from components.drawing import notices
from components.drawing.glossary import with_terms
from components.drawing.icons import icon
from components.drawing.tables import table
from components.escape import file_name
from components.exports.bundle import bundle
from components.exports.downloads import downloadable, export_button, ordering
from components.exports.numbers import numbers_of, with_index
from components.exports.table_files import WRITERS
from components.results import blocks_of
from components.shell.page_parts import advanced, card
from components.shell.session import current_workspace
from studies.analysis import Analysis
from studies.failures import explain
from studies.provenance.commands import commands
from studies.workspace.workspace import Workspace

View = TypeVar("View", bound=Callable[..., Sequence[Block]])
Address = dict[str, Any]
_VIEWS: dict[str, Callable[..., Sequence[Block]]] = {}
_TABLE_FORMATS = {"csv": "CSV", "xlsx": "Excel", "tex": "LaTeX"}
_GRAPH_CONFIG: Any = {
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtonsToRemove": ["toImage", "select2d", "lasso2d", "autoScale2d"],
}


def view(build: View) -> View:
    """Marks `build(workspace, **arguments)`, which gives blocks, as fit for `render`."""
    _VIEWS[_name(build)] = build
    return build


def render(build: Callable[..., Sequence[Block]], subject: str, **arguments: Any) -> html.Div:
    """Draws a view. `subject` begins the names of its downloads; `arguments` must be JSON."""
    address = {"view": _name(build), "subject": subject, "arguments": arguments, "path": []}
    return _draw_at(address)


def render_analysis(analysis: Analysis) -> html.Div:
    return render(_analysis_view, analysis.title, analysis_id=analysis.id)


def download_all(analysis: Analysis) -> html.Button:
    order = ordering(_all_files, f"{file_name(analysis.title)}.zip", analysis_id=analysis.id)
    return export_button("Download all", "Download all", order | {"data-pictures": _vendor()})


def how_to_reproduce(analysis: Analysis) -> html.Details:
    try:
        steps = [_command(one.where, one.line) for one in commands(analysis)]
    except Exception as error:
        steps = [notices.failure(explain(error))]
    return advanced(*steps, label="The command that reproduces this result")


def _command(where: str, line: str) -> Any:
    copy = dcc.Clipboard(content=line, title="Copy the command")
    return html.Div([html.P(where, className="quiet"), html.Code(line), copy], className="command")


def download_parts() -> list[Any]:
    return [dcc.Download(id="download")]


def _name(build: Callable[..., Any]) -> str:
    return f"{build.__module__}.{build.__name__}"


@view
def _analysis_view(workspace: Workspace, analysis_id: str) -> Sequence[Block]:
    return blocks_of(workspace.analysis(analysis_id))


def _find(address: Address) -> Any:
    found: Any = _VIEWS[address["view"]](current_workspace(), **address["arguments"])
    for position in address["path"]:
        if isinstance(found, blocks.Tabs):
            found = found.sections[position].build()
        else:
            found = (found.blocks if isinstance(found, blocks.Row) else found)[position]
    return found


def _within(address: Address, position: int) -> Address:
    return address | {"path": [*address["path"], position]}


def _draw_at(address: Address) -> html.Div:
    return _draw_all(lambda: _find(address), address)


def _draw_all(
    build: Callable[[], Sequence[Block]], address: Address, style: str = "stack"
) -> html.Div:
    try:
        drawn = [_draw(block, _within(address, i)) for i, block in enumerate(build())]
    except Exception as error:
        drawn = [notices.failure(explain(error))]
    return html.Div(drawn, className=style, key=uuid.uuid4().hex)


def _draw(block: Block, address: Address) -> Any:
    match block:
        case blocks.Sentences():
            return notices.sentences(block.sentences)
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
            actions = [icon("download", 15), *_table_buttons(block.title, address, *WRITERS)]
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
    *pictures, journal = _picture_buttons(block.title, address)
    numbers = _table_buttons(block.title, address, "csv")
    actions = [icon("download", 15), *pictures, *numbers, journal]
    return card(graph, title=block.title, help=block.help, actions=actions)


def _vendor() -> str:
    return dash.get_asset_url("vendor/")


def _picture_buttons(title: str, address: Address) -> list[html.Button]:
    """Buttons that assets/export.js answers without the server."""
    shared = {"data-name": file_name(address["subject"], title), "data-pictures": _vendor()}
    buttons = [
        export_button(kind, f"Download {title} as {kind}", shared | {"data-export": kind.lower()})
        for kind in ("SVG", "PNG", "PDF")
    ]
    label = f"Journal size and labels of {title}"
    return [*buttons, export_button("Journal…", label, shared | {"data-export": "journal"})]


def _table_buttons(title: str, address: Address, *suffixes: str) -> list[html.Button]:
    name = file_name(address["subject"], title)
    return [
        export_button(
            _TABLE_FORMATS[suffix],
            f"Download {title} as {_TABLE_FORMATS[suffix]}",
            ordering(_table_file, f"{name}.{suffix}", address=address, suffix=suffix),
        )
        for suffix in suffixes
    ]


def _tabs(block: blocks.Tabs, address: Address) -> html.Div | None:
    if not block.sections:
        return None
    key = uuid.uuid4().hex
    titles = {str(position): section.title for position, section in enumerate(block.sections)}
    first = _draw_all(block.sections[0].build, _within(address, 0))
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
    return _draw_at(_within(address, int(position)))


@downloadable
def _table_file(address: Address, suffix: str) -> bytes:
    block = _find(address)
    return WRITERS[suffix](numbers_of(block), block.title)


@downloadable
def _all_files(analysis_id: str) -> bytes:
    return bundle(_analysis_view(current_workspace(), analysis_id))
