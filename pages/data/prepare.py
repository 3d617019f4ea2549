"""Making a derived series. The form is built from the settings that each operation declares."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html, set_props
from dash.exceptions import PreventUpdate

from components.drawing.notices import notify
from components.forms.picker import series_options
from components.shell.page_parts import card, fields
from components.shell.session import current_workspace
from models.series.derived import OPERATIONS, Recipe, Setting
from pages.data.changes import changed
from studies.failures import INPUT_ERRORS
from studies.workspace.chosen import Selection, select, selected
from studies.workspace.workspace import Workspace

_SOURCES, _SETTINGS = {"data-sources": ALL}, {"data-setting": ALL}


def layout(workspace: Workspace) -> Any:
    operations: Any = [{"value": key, "label": one.label} for key, one in OPERATIONS.items()]
    first = next(iter(OPERATIONS))
    operation = dmc.Select(
        id="data-operation",
        label="Operation",
        data=operations,
        value=first,
        allowDeselect=False,
        maxDropdownHeight=360,
    )
    return card(
        fields(operation),
        html.Div(_form(first, list(selected(workspace).series)), id="data-recipe"),
        html.P(id="data-recipe-words", role="status"),
        fields(
            dmc.TextInput(id="data-new-name", label="Name of the new series", className="wide"),
            dmc.Button("Make the series", id="data-make"),
        ),
        html.P(id="data-recipe-problem", className="problem", role="alert"),
        title="Prepare a new series",
        help="Aggregate, sum, lag or standardise a series, or make a drought index of it.",
    )


def _form(key: str, chosen: list[str]) -> html.Div:
    operation = OPERATIONS[key]
    common: dict[str, Any] = {
        "id": {"data-sources": key},
        "label": "Made from",
        "data": series_options(current_workspace().series),
        "searchable": True,
    }
    if operation.several:
        sources = dmc.MultiSelect(value=chosen, **common)
    else:
        sources = dmc.Select(value=next(iter(chosen), None), allowDeselect=False, **common)
    inputs = [sources, *map(_field, operation.settings)]
    about = html.P(operation.help, className="quiet")
    return html.Div([about, html.Div(inputs, className="settings")], className="stack", key=key)


def _field(setting: Setting) -> Any:
    common: dict[str, Any] = {
        "id": {"data-setting": setting.name},
        "label": setting.label,
        "description": setting.help,
        "inputWrapperOrder": ["label", "input", "description"],
    }
    options: Any = [{"value": str(value), "label": label} for value, label in setting.choices]
    if setting.kind == "choice":
        return dmc.Select(data=options, value=str(setting.default), allowDeselect=False, **common)
    if setting.kind == "choices":
        everything = len(setting.default) == len(setting.choices)
        value = [] if everything else [str(one) for one in setting.default]
        return dmc.MultiSelect(data=options, value=value, placeholder="all" * everything, **common)
    if setting.kind == "date":
        return dmc.TextInput(value="", debounce=400, **common)
    return dmc.NumberInput(
        value="" if setting.default is None else setting.default,
        allowDecimal=setting.kind == "number",
        hideControls=True,
        **common,
    )


def _recipe(sources: list[dict[str, Any]], settings: list[dict[str, Any]]) -> Recipe:
    values = {one["id"]["data-setting"]: one.get("value") for one in settings}
    given = {name: value for name, value in values.items() if value != []}
    return Recipe(sources[0]["id"]["data-sources"], sources[0].get("value") or (), given)


@callback(
    Output("data-recipe", "children"),
    Input("data-operation", "value"),
    State(_SOURCES, "value"),
    prevent_initial_call=True,
)
def _change_operation(key: str, sources: list[Any]) -> html.Div:
    return _form(key, [sources[0]] if isinstance(sources[0], str) else sources[0] or [])


@callback(
    Output("data-recipe-words", "children"),
    Output("data-new-name", "placeholder"),
    Output("data-recipe-problem", "children"),
    Output(_SETTINGS, "display"),
    Input(_SOURCES, "value"),
    Input(_SETTINGS, "value"),
)
def _describe(*_: Any) -> tuple[str, str, str, list[str]]:
    sources, settings = ctx.inputs_list
    if not sources:
        raise PreventUpdate
    values = {one["id"]["data-setting"]: one.get("value") for one in settings}
    needs = {one.name: one.only_if for one in OPERATIONS[sources[0]["id"]["data-sources"]].settings}
    shown = [
        "none" if (need := needs[name]) and values[need[0]] != str(need[1]) else "block"
        for name in values
    ]
    try:
        recipe = _recipe(sources, settings)
        frame = current_workspace().frame(recipe.sources) if recipe.is_calibrated else None
        words = recipe.describe(frame)
    except INPUT_ERRORS as error:
        return "", "", str(error), shown
    return f"{words} {recipe.caution}", recipe.default_name, "", shown


@callback(
    Input("data-make", "n_clicks"),
    State(_SOURCES, "value"),
    State(_SETTINGS, "value"),
    State("data-new-name", "value"),
    prevent_initial_call=True,
)
def _make(clicks: int | None, _sources: Any, _settings: Any, name: str | None) -> None:
    if not clicks:
        return
    workspace = current_workspace()
    try:
        series = workspace.derive(_recipe(*ctx.states_list[:2]), (name or "").strip() or None)
    except INPUT_ERRORS as error:
        set_props("data-recipe-problem", {"children": str(error)})
        return
    select(workspace, Selection((series.name,)))
    notify(f"Made “{series.name}”, and chose it.")
    changed()
