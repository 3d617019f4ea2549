"""The Change page: a search for changes, then the record before and after a date."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html, no_update

from components.forms.picker import Picker
from components.shell.folding import same_request
from components.shell.page_parts import add_page, advanced, card, fields, no_data
from components.shell.session import current_workspace
from components.shell.slot import Slot
from models.change.detection import MOST_CHANGES
from models.series.timeaxis import label
from studies.analyses.change import SETTINGS
from studies.analyses.change.record import name_of, paths_of
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis
from studies.failures import StudyError

PICKER = Picker("change", most=1)
SLOT = Slot("change", empty="Choose a series, and press Find changes.")
SIDES = Slot("change-sides")
ITSELF, SUGGESTED, NO_MODEL = "itself", "suggested", "none"
_FORM = [(PICKER.id, "data"), *((f"change-{name}", "value") for name in ("subject", *SETTINGS))]
_USUAL = {"kind": "any", "transform": "auto"}

_KINDS = {
    "any": "Level, trend or variance",
    "level": "Level or variance, no trends",
    "trend": "A sloping line in every segment",
    "variance": "Variance only",
}
_TRANSFORMS = {
    "auto": "Automatic",
    "none": "None",
    "log": "Log",
    "log+c": "log(x + c)",
    "sqrt": "Square root",
    "boxcox": "Box-Cox",
}
_PLAIN_MODELS: dict[str, dict[str, Any]] = {
    "GARCH(1,1), constant mean": {"model": "garch"},
    "GARCH(1,1), zero mean": {"model": "garch", "mean": "zero"},
    "ARMA(1,1)": {"model": "constant", "arima": [1, 0, 1]},
}


def layout() -> Any:
    if not current_workspace().series:
        return no_data()
    last = SLOT.current()
    asked = _USUAL | dict(last.request if last else {})
    subjects = _subjects(PICKER.current().series)
    subject = _select("subject", "Look at", subjects, _subject_of(last, subjects))
    settings = fields(
        _select("kind", "What may change", _KINDS, asked["kind"]),
        _select("transform", "Transform", _TRANSFORMS, asked["transform"]),
        _count("shortest", "Fewest values in a segment", asked, "a tenth of the record", min=3),
        _count("most", "Most changes", asked, "5", min=1, max=MOST_CHANGES),
    )
    search = PICKER.layout(subject, dmc.Button("Find changes", id="change-run"))
    sides = card(
        fields(
            dmc.TextInput(id="change-date", label="The later period starts", value=""),
            _select(
                "model", "Model to fit to each side", {SUGGESTED: "Suggested GARCH"}, SUGGESTED
            ),
            dmc.Button("Compare the periods", id="change-compare"),
        ),
        title="Before and after",
        help="The likeliest date is filled in. Type another, such as the year a dam closed.",
    )
    return [
        SLOT.layout(card(search, advanced(settings))),
        html.Div(SIDES.layout(sides), id="change-below", hidden=True),
    ]


def _options(choices: dict[str, str]) -> Any:
    return [{"value": value, "label": text} for value, text in choices.items()]


def _select(name: str, title: str, choices: dict[str, str], value: str) -> dmc.Select:
    return dmc.Select(
        id=f"change-{name}",
        label=title,
        data=_options(choices),
        value=value,
        allowDeselect=False,
        className="wide" if name in ("subject", "model") else "",
    )


def _count(name: str, title: str, asked: Any, usual: str, **limits: Any) -> dmc.NumberInput:
    return dmc.NumberInput(
        id=f"change-{name}",
        label=title,
        value=asked.get(name, ""),
        placeholder=usual,
        allowDecimal=False,
        **limits,
    )


def _fits_of(names: Any) -> list[Analysis]:
    fits = current_workspace().analyses("fit")
    return [fit for fit in fits if set(names) & set(spec_of(fit).series)]


def _subjects(names: Any) -> dict[str, str]:
    """The series, then each of its fitted paths, as the fit's id and the path's position."""
    subjects = {ITSELF: "The series itself"}
    for fit in _fits_of(names):
        for position, path in enumerate(paths_of(spec_of(fit))):
            if names[0] in path["series"]:
                others = [name for name in path["series"] if name != names[0]]
                what = f"Correlation with {others[0]}" if others else "Variance"
                subjects[f"{fit.id} {position}"] = f"{what}, from {fit.title}"
    return subjects


def _subject_of(search: Analysis | None, subjects: dict[str, str]) -> str:
    for fit in search.parents if search else ():
        for position, path in enumerate(paths_of(spec_of(fit))):
            key = f"{fit.id} {position}"
            if (
                search
                and key in subjects
                and same_request({**search.request, **path}, search.request)
            ):
                return key
    return ITSELF


@callback(
    Output("change-subject", "data"),
    Output("change-subject", "value"),
    Input(PICKER.id, "data"),
    State("change-subject", "value"),
)
def _offer_paths(picked: dict[str, Any], subject: str) -> tuple[Any, str]:
    subjects = _subjects(picked["series"])
    return _options(subjects), subject if subject in subjects else ITSELF


def _search_request(picked: dict[str, Any], subject: str, *settings: Any) -> dict[str, Any]:
    """From the values of _FORM."""
    chosen, given = PICKER.read(picked), zip(SETTINGS, settings, strict=True)
    request: dict[str, Any] = {"series": chosen.series, "start": chosen.start, "end": chosen.end}
    request |= {name: value for name, value in given if value not in (None, "")}
    if subject != ITSELF:
        fit_id, position = subject.split()
        paths = paths_of(spec_of(current_workspace().analysis(fit_id)))
        request |= {"analyses": [fit_id], **paths[int(position)]}
    return request


@SLOT.follow(*(Input(*part) for part in _FORM))
def _agrees(shown: Analysis, *values: Any) -> bool:
    return same_request(_search_request(*values), shown.request, _USUAL)


@callback(
    Input("change-run", "n_clicks"), *(State(*part) for part in _FORM), prevent_initial_call=True
)
def _search(clicks: int | None, *values: Any) -> None:
    if not clicks:
        return
    earlier = SLOT.current()
    if SLOT.run("change", _search_request(*values)).id != (earlier and earlier.id):
        SIDES.show(None)


@callback(
    Output("change-below", "hidden"),
    Output("change-date", "value"),
    Output("change-model", "data"),
    Output("change-model", "value"),
    Input(SLOT.id, "data"),
)
def _offer_comparison(_: Any) -> tuple[Any, ...]:
    search, shown = SLOT.current(), SIDES.current()
    if search is None or not search.ready:
        return True, no_update, no_update, no_update
    found = search.result()
    moment = found.dependent.date if found.dependent.changes else found.independent.likeliest
    date = label(moment, found.step)
    if search.parents:
        models = {search.parents[0].id: search.parents[0].title}
    else:
        saved = {fit.id: fit.title for fit in _fits_of(search.request["series"])}
        models = {SUGGESTED: "Suggested GARCH", **{name: name for name in _PLAIN_MODELS}, **saved}
    models[NO_MODEL] = "None"
    model = next(iter(models))
    if shown and shown.parents[0].id == search.id:
        date = shown.request["date"]
        model = next((key for key in models if _request(search, date, key) == shown.request), model)
    return False, date, _options(models), model


def _request(search: Analysis, date: str, model: str) -> dict[str, Any]:
    request = {"analyses": [search.id], "date": date}
    if model == NO_MODEL:
        return request
    if model == SUGGESTED or model in _PLAIN_MODELS:
        return request | {"model": _PLAIN_MODELS.get(model, model)}
    return request | {"analyses": [search.id, model]}


@SIDES.follow(Input("change-date", "value"), Input("change-model", "value"))
def _sides_agree(shown: Analysis, date: str, model: str) -> bool:
    search = SLOT.current()
    return search is not None and _request(search, date.strip(), model) == shown.request


@callback(
    Input("change-compare", "n_clicks"),
    State("change-date", "value"),
    State("change-model", "value"),
    prevent_initial_call=True,
)
def _compare(clicks: int | None, date: str | None, model: str) -> None:
    if not clicks or not (search := SLOT.current()):
        return
    if not (date := (date or "").strip()):
        raise StudyError("Type the date on which the later period starts.")
    title = f"Before and after {date}: {name_of(search.request)}"
    SIDES.run("before_after", _request(search, date, model), title)


add_page("Change", "Did the series or its volatility shift, when, and how?", layout)
