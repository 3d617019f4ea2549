"""The Screen page: targets against many series, or all pairs."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html

from components.drawing.glossary import with_terms
from components.forms.picker import period_inputs, series_options
from components.results.screen import HEAT_MAP, TABLE
from components.shell.page_parts import add_page, card, empty_state, fields, no_data
from components.shell.session import current_workspace
from components.shell.slot import Slot, open_on
from models.diagnostics.findings import counted
from models.mean.mean_and_season import FEWEST_STEPS
from models.registry import MODELS
from models.series.periods import within
from studies.analyses.screen.plan import PAIR_MODELS, Plan
from studies.analysis import Analysis, Request
from studies.failures import INPUT_ERRORS, StudyError
from studies.workspace.chosen import Selection, select, selected

SLOT = Slot("screen", empty="Choose the series, and press Screen.")
_FIELDS = ("targets", "series", "start", "end", "model", "means")
_INPUTS = [Input(f"screen-{part}", "value") for part in _FIELDS]
_MEANS: Any = [
    {"value": "suggested", "label": "Suggested"},
    {"value": "raw", "label": "Raw series"},
]
_MEANS_HELP = {
    "suggested": "Transforms, seasons, ARMA terms and any lead are chosen from the data.",
    "raw": "Each series is taken as it is, so season and persistence may pass for a link.",
}
_ROLES_HELP = "The values tell which is which; where they do not, the target is the flow."


def layout() -> Any:
    available = current_workspace().series
    if not available:
        return no_data()
    if len(available) < 2:
        return empty_state("Only one series", "A screen needs two or more. Load another.", "Data")
    plan, options = _opening(), series_options(available)
    lists = [
        dmc.MultiSelect(
            id=f"screen-{part}",
            label=label,
            data=options,
            value=list(names),
            searchable=True,
            clearable=True,
            clearButtonProps={"aria-label": f"Clear {label}"},
            className="wide",
        )
        for part, label, names in (
            ("targets", "Targets (none for all pairs)", plan.targets),
            ("series", "Against", plan.others),
        )
    ]
    period = period_inputs("screen", plan.spec.start, plan.spec.end)
    models: Any = [{"value": name, "label": MODELS[name].title} for name in PAIR_MODELS]
    choices = [
        dmc.Select(id=f"screen-{part}", label=label, data=data, value=value, allowDeselect=False)
        for part, label, data, value in (
            ("model", "Model", models, plan.spec.model),
            ("means", "Preparation", _MEANS, "suggested" if plan.suggested else "raw"),
        )
    ]
    form = card(
        fields(*lists),
        fields(*period, *choices, dmc.Button("Screen", id="screen-run")),
        html.P(id="screen-why", className="quiet", role="status"),
    )
    return SLOT.layout(form)


def _opening() -> Plan:
    """The last screen, if it has the chosen series; else that against all that overlap with it."""
    workspace = current_workspace()
    available, chosen = workspace.series, selected(workspace)
    target = chosen.series[0]
    if last := SLOT.current():
        plan = Plan.from_request(last.request)
        if target in plan.spec.series and set(plan.spec.series) <= set(available):
            return plan
    names = [name for name, one in available.items() if one.step == available[target].step]
    frame = workspace.frame(names)
    together = frame[frame[target].notna()].count()
    names = [name for name in names if name == target or together[name] >= FEWEST_STEPS]
    given = {"model": "dcc", "series": names, "start": chosen.start, "end": chosen.end}
    return Plan(given, (target,), suggested=True)


def _request(
    targets: list[str], others: list[str], start: str, end: str, model: str, means: str
) -> Request:
    """From the values of _FIELDS, or an error that says why they cannot be screened."""
    names = list(dict.fromkeys([*targets, *others]))
    period = {"start": (start or "").strip() or None, "end": (end or "").strip() or None}
    request = {
        "spec": {"model": model, "series": names, **period},
        "targets": targets,
        "suggest": means == "suggested",
    }
    frame = current_workspace().frame(names)
    if not within(frame.index, **period).any():
        raise StudyError("These series have no values in that period. Choose another.")
    Plan.from_request(request).check(frame)
    return request


@SLOT.follow(*_INPUTS)
def _agrees(shown: Analysis, *values: Any) -> bool:
    return _request(*values) == shown.request


@callback(Output("screen-why", "children"), *_INPUTS)
def _explain(*values: Any) -> Any:
    try:
        plan = Plan.from_request(_request(*values))
    except INPUT_ERRORS as error:
        return html.Span(str(error), className="problem")
    model, count = MODELS[plan.spec.model], counted(len(plan.pairs), "pair")
    how = _ROLES_HELP if model.roles else _MEANS_HELP[values[-1]]
    return with_terms(f"{count} by {model.title}. {model.summary} {how}")


@callback(Output("screen-means", "disabled"), Input("screen-model", "value"))
def _offer_means(model: str) -> bool:
    return bool(MODELS[model].roles)


@callback(
    Input("screen-run", "n_clicks"),
    *(State(f"screen-{part}", "value") for part in _FIELDS),
    prevent_initial_call=True,
)
def _run(_: int, *values: Any) -> None:
    SLOT.run("screen", _request(*values))


@callback(Input(TABLE, "selectedRows"), prevent_initial_call=True)
def _open_row(rows: list[dict[str, Any]] | None) -> None:
    if rows:
        _open(int(rows[0]["row"]))


@callback(Input(HEAT_MAP, "clickData"), prevent_initial_call=True)
def _open_cell(click: dict[str, Any] | None) -> None:
    if click and (position := click["points"][0].get("customdata", -1)) >= 0:
        _open(position)


def _open(position: int) -> None:
    analysis = SLOT.current()
    screening = analysis and (analysis.result() if analysis.ready else analysis.partial())
    if not analysis or not screening or position >= len(screening.links):
        raise StudyError("This screen has been replaced. Reload the page.")
    link = screening.links[position]
    if link.spec is None:
        raise StudyError(f"This pair has no result. {link.error}")
    select(current_workspace(), Selection(link.pair, link.spec.start, link.spec.end))
    open_on("Co-volatility", analysis.follow_up("fit", {"spec": link.spec.to_dict()}))


add_page("Screen", "One series against many: which links matter?", layout)
