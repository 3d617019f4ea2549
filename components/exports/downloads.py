"""Files made on request. assets/export.js asks for them, and saves the answer or shows why not."""

import json
from collections.abc import Callable
from typing import Any

import dash
import flask
from dash import html

from studies.failures import explain

Maker = Callable[..., bytes]
_ROUTE = "_download"
_MAKERS: dict[str, Maker] = {}


def downloadable(make: Maker) -> Maker:
    """Marks `make(**arguments)`, which gives a file's bytes, as fit for `ordering`."""
    _MAKERS[make.__name__] = make
    return make


def ordering(make: Maker, filename: str, **arguments: Any) -> dict[str, Any]:
    """The attributes with which a button downloads a file. `arguments` must be JSON."""
    return {
        "data-order": json.dumps({"maker": make.__name__, "arguments": arguments}),
        "data-url": dash.get_relative_path(f"/{_ROUTE}"),
        "data-filename": filename,
    }


def export_button(text: str, label: str, attributes: dict[str, Any]) -> html.Button:
    labelled: dict[str, Any] = {"aria-label": label, **attributes}
    return html.Button(text, className="export", **labelled)


@dash.hooks.route(_ROUTE, methods=["POST"])
def _download() -> flask.Response:
    order = flask.request.get_json()
    try:
        content = _MAKERS[order["maker"]](**order["arguments"])
    except Exception as error:
        return flask.jsonify(problem=explain(error))
    return flask.Response(content, mimetype="application/octet-stream")
