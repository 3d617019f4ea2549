"""Files made on request. assets/export.js asks for them, and saves the answer or shows why not.

A maker gives the file's bytes or, if it is not ready, a dict whose "next" is the order to follow.
"""

import json
from collections.abc import Callable
from typing import Any

import dash
import flask
from dash import html

from studies.failures import explain

Maker = Callable[..., bytes | dict[str, Any]]
_ROUTE = "_download"
_MAKERS: dict[str, Maker] = {}


def downloadable(make: Maker) -> Maker:
    """Marks `make(**arguments)` as fit for `ordering`."""
    _MAKERS[make.__name__] = make
    return make


def order_of(make: Maker, **arguments: Any) -> dict[str, Any]:
    return {"maker": make.__name__, "arguments": arguments}


def ordering(make: Maker, filename: str, **arguments: Any) -> dict[str, Any]:
    """The attributes with which a button downloads a file. `arguments` must be JSON."""
    return {
        "data-order": json.dumps(order_of(make, **arguments)),
        "data-url": download_url(),
        "data-filename": filename,
    }


def download_url() -> str:
    return dash.get_relative_path(f"/{_ROUTE}")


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
    if isinstance(content, dict):
        return flask.jsonify(content)
    return flask.Response(content, mimetype="application/octet-stream")
