"""The files: what the reader decided about each, its questions, and the means to overrule it."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, callback, ctx, dcc, html, set_props

from components.drawing.notices import failure, notify, warnings
from components.shell.page_parts import advanced, card, fields
from components.shell.session import current_workspace
from ingest import Ambiguity, Choice, Decision, ReadError, ReadOptions, Table
from ingest.options import LABELS, NONE, SELECTIONS, choices
from ingest.table import Outline
from pages.data import pointing
from pages.data.changes import changed, pressed
from studies.advice.coverage import doubts
from studies.failures import explain
from studies.workspace.catalogue import Upload
from studies.workspace.chosen import select_new
from studies.workspace.records import Damaged
from studies.workspace.workspace import Workspace

_MOST_BUTTONS = 6
_MOST_WANTED = {"separator", "date_columns", "first_date", "step", "missing"}


def layout(workspace: Workspace, opened: str | None) -> tuple[list[Any], Any]:
    """The cards that need the user's attention, and one card for the files that were read."""
    waiting, items = [], []
    for upload in workspace.uploads:
        try:
            table = workspace.table(upload)
        except Exception as error:
            waiting.append(_unread(workspace, upload, error))
        else:
            items.append(_item(upload, table))
    read = card(
        dmc.Accordion(items, id="data-files", value=opened, order=4, chevronPosition="left"),
        title="How your files were read",
        help="Open a file to check the reading against its first lines. If it is wrong, mark "
        "the lines where the names and the data begin, or change any decision, and read it again.",
    )
    return waiting, read if items else None


def _unread(workspace: Workspace, upload: Upload, error: Exception) -> Any:
    if isinstance(error, Damaged):
        return card(title=f"{upload.filename} must be loaded again", actions=_remove_button(upload))
    outline = _outline_of(error)
    lines = _lines(upload, outline, workspace.first_lines(upload))
    if not isinstance(error, Ambiguity):
        parts = [failure(explain(error)), _beside(lines, _form(upload, outline))]
        return card(*parts, title=f"{upload.filename} could not be read")
    if error.typed or error.option in SELECTIONS or len(error.choices) > _MOST_BUTTONS:
        return _open_question(upload, error)
    answers = [
        dmc.Button(
            choice.label[0].upper() + choice.label[1:],
            id={"data-answer": upload.id, "option": error.option, "value": choice.value},
            variant="light",
        )
        for choice in error.choices
    ]
    return card(
        html.P(error.question),
        dmc.Group([*answers, _remove_button(upload)], gap="xs"),
        _beside(lines, _form(upload, outline, removable=False)) if outline.lines else lines,
        title=f"A question about {upload.filename}",
    )


def _outline_of(error: Exception) -> Outline:
    return (error.outline if isinstance(error, ReadError) else None) or Outline()


def _open_question(upload: Upload, error: Ambiguity) -> Any:
    """A question whose answer is typed, or picked from a list."""

    def common(option: str) -> dict[str, Any]:
        return {"id": {"data-option": option, "upload": upload.id}, "label": LABELS[option]}

    data: Any = [{"value": choice.value, "label": choice.label} for choice in error.choices]
    picker = dmc.MultiSelect if error.option in SELECTIONS else dmc.Select
    inputs = [dmc.TextInput(placeholder=form, **common(o)) for o, form in error.typed.items()]
    inputs = inputs or [picker(data=data, searchable=True, **common(error.option))]
    read = dmc.Button("Read", id={"data-read": upload.id})
    return card(
        html.P(error.question),
        fields(*inputs),
        dmc.Group([read, _remove_button(upload)], gap="xs"),
        title=f"A question about {upload.filename}",
    )


def _item(upload: Upload, table: Table) -> html.Div:
    suspect = doubts(table)
    notes = [html.Li(note) for note in table.notes if note not in suspect]
    summary = f"{len(table.names):,} series: {table.summary}"
    summary += f"; {len(notes)} note{'s' * (len(notes) > 1)}." if notes else "."
    head = [html.Strong(upload.filename), html.Div(summary, className="quiet")]
    details = [
        html.Ul(notes, className="notes") if notes else None,
        _beside(
            _lines(upload, table.outline, table.preview),
            html.Div([pointing.first_rows(table), _form(upload, table.outline)], className="stack"),
        ),
    ]
    parts = [
        dmc.AccordionControl(head),
        warnings(suspect[:6]),
        dmc.AccordionPanel(html.Div([warnings(suspect[6:]), *details], className="stack")),
    ]
    return dmc.AccordionItem(parts, value=upload.id)


def _beside(preview: Any, form: Any) -> html.Div:
    return html.Div([preview, form], className="row")


def _lines(upload: Upload, outline: Outline, otherwise: Sequence[str]) -> Any:
    if not outline.lines:
        return pointing.raw_lines(otherwise)
    return pointing.lines_to_point_at(upload.id, outline.lines, _shown(upload, outline.decisions))


def _shown(upload: Upload, decisions: Sequence[Decision]) -> dict[str, str]:
    """Each option as text: the user's override, or else what the reader decided."""
    given = {
        option: (";".join(value) or NONE) if isinstance(value, list) else str(value)
        for option, value in upload.options.items()
    }
    return given | {decision.option: decision.value for decision in decisions}


def _form(upload: Upload, outline: Outline, removable: bool = True) -> html.Div:
    shown = _shown(upload, outline.decisions)
    offered = {decision.option: decision.choices for decision in outline.decisions}
    columns = {choice.value: choice for choice in (*outline.columns, Choice(NONE, "no dates"))}
    # The dates of a grid are in no one column of the file.
    if outline.columns and set(shown.get("date_columns", NONE).split(";")) <= columns.keys():
        offered["date_columns"] = tuple(columns.values())

    def field(option: str) -> Any:
        common: dict[str, Any] = {
            "id": {"data-option": option, "upload": upload.id},
            "label": LABELS[option],
            "placeholder": "detect",
            "size": "xs",
        }
        if options := offered.get(option) or choices(option):
            data: Any = [{"value": choice.value, "label": choice.label} for choice in options]
            if option in (*SELECTIONS, "date_columns"):
                picked = [one for one in shown.get(option, "").split(";") if one]
                return dmc.MultiSelect(data=data, value=picked, searchable=True, **common)
            return dmc.Select(data=data, value=shown.get(option), **common)
        return dmc.TextInput(value=shown.get(option, ""), **common)

    first = {*shown}
    if outline.lines:
        first -= {one.option for one in outline.decisions if not one.words} - {*upload.options}
        first = (first | _MOST_WANTED) - {*pointing.POINTED}
    main = html.Div([field(one) for one in LABELS if one in first], className="options")
    rest = html.Div([field(one) for one in LABELS if one not in first], className="options")
    reset = dmc.Button(
        "Undo my changes", id={"data-reset": upload.id}, variant="default", size="xs"
    )
    buttons = [
        dmc.Button("Read again", id={"data-read": upload.id}, size="xs"),
        reset if upload.options else None,
        _remove_button(upload) if removable else None,
    ]
    more = advanced(rest, label="More options")
    return html.Div([main, more, dmc.Group(buttons, gap="xs")], className="stack")


def _remove_button(upload: Upload) -> dmc.Button:
    return dmc.Button(
        "Remove the file", id={"data-remove": upload.id}, variant="default", size="xs"
    )


def dialog() -> html.Div:
    text = "Its series leave the list. Results and series already made from them stay as they are."
    body = dmc.Stack([html.P(text), dmc.Button("Remove", id="data-confirm-removal", color="red.9")])
    modal = dmc.Modal(body, id="data-removing", closeButtonProps={"aria-label": "Close"})
    return html.Div([modal, dcc.Store(id="data-removed")], hidden=True)


def _read_again(upload: Upload, options: ReadOptions, stay_open: bool = True) -> None:
    workspace = current_workspace()
    before = workspace.series_of(upload).keys()
    if stranded := workspace.read_again(upload.id, options):
        names = ", ".join(stranded)
        notify(f"These could not be made anew, and keep their old values: {names}.", failed=True)
    after = workspace.series_of(upload)
    if after.keys() != before:
        select_new(workspace, [series.name for series in after.values()])
    changed(upload.id if stay_open else None)


@callback(
    Input({"data-answer": ALL, "option": ALL, "value": ALL}, "n_clicks"), prevent_initial_call=True
)
def _answer(_: list[int]) -> None:
    if button := pressed():
        upload = current_workspace().upload(button["data-answer"])
        options = ReadOptions.from_dict(upload.options).choose(button["option"], button["value"])
        _read_again(upload, options, stay_open=False)


@callback(
    Input({"data-read": ALL}, "n_clicks"),
    State({"data-option": ALL, "upload": ALL}, "value"),
    State({"data-pointed": ALL, "upload": ALL}, "value"),
    prevent_initial_call=True,
)
def _override(*_: Any) -> None:
    if not (button := pressed()):
        return
    workspace = current_workspace()
    upload = workspace.upload(button["data-read"])
    try:
        shown = _shown(upload, workspace.table(upload).decisions)
    except ReadError as error:
        shown = _shown(upload, _outline_of(error).decisions)
    options = ReadOptions.from_dict(upload.options)
    for field in (field for fields_of_a_kind in ctx.states_list for field in fields_of_a_kind):
        option = field["id"].get("data-option") or field["id"]["data-pointed"]
        value = field.get("value") or ""
        if isinstance(value, list):
            # Columns that are picked beside "no dates" take its place.
            value = ";".join(value[-1:] if value[-1] == NONE else (v for v in value if v != NONE))
        # Untouched decisions stay the reader's, since one change may call for others.
        if field["id"]["upload"] == upload.id and value != shown.get(option, ""):
            options = options.choose(option, value)
    _read_again(upload, options)


@callback(Input({"data-reset": ALL}, "n_clicks"), prevent_initial_call=True)
def _reset(_: list[int]) -> None:
    if button := pressed():
        _read_again(current_workspace().upload(button["data-reset"]), ReadOptions())


@callback(Input({"data-remove": ALL}, "n_clicks"), prevent_initial_call=True)
def _start_removing(_: list[int]) -> None:
    if button := pressed():
        upload = current_workspace().upload(button["data-remove"])
        set_props("data-removed", {"data": upload.id})
        set_props("data-removing", {"opened": True, "title": f"Remove {upload.filename}?"})


@callback(
    Input("data-confirm-removal", "n_clicks"),
    State("data-removed", "data"),
    prevent_initial_call=True,
)
def _remove(_: int, upload_id: str) -> None:
    current_workspace().remove_file(upload_id)
    set_props("data-removing", {"opened": False})
    changed()
