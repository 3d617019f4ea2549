"""How a page finds the workspace of whoever is asking, and the job queue."""

import re
import secrets
from datetime import timedelta
from urllib.parse import urlsplit

import flask

from components.shell.access import refuse
from studies.jobs.queue import Queue
from studies.workspace.visitors import Visitors
from studies.workspace.workspace import Workspace

COOKIE = "hydrovol"
_NO_COOKIE = "hydrovol keeps your work under a cookie. Allow cookies, and reload the page."


def attach(
    server: flask.Flask, owner: Workspace | Visitors, queue: Queue, public_url: str | None
) -> None:
    server.extensions["hydrovol.owner"] = owner
    server.extensions["hydrovol.queue"] = queue
    if isinstance(owner, Visitors):
        _use_cookies(server, timedelta(days=owner.keep_days), public_url or "")


def current_workspace() -> Workspace:
    """Every read, download and cancel starts here, so an id is only ever sought in one's own."""
    owner = flask.current_app.extensions["hydrovol.owner"]
    if isinstance(owner, Workspace):
        return owner
    if "workspace" not in flask.g:
        flask.g.workspace = owner.workspace(_token() or refuse(_NO_COOKIE))
    return flask.g.workspace


def current_queue() -> Queue:
    return flask.current_app.extensions["hydrovol.queue"]


def terms() -> str | None:
    """What a shared server promises its visitors."""
    owner = flask.current_app.extensions["hydrovol.owner"]
    return owner.terms if isinstance(owner, Visitors) else None


def _token() -> str | None:
    token = flask.request.cookies.get(COOKIE, "")
    return token if re.fullmatch("[0-9a-f]{64}", token) else None


def _use_cookies(server: flask.Flask, lifetime: timedelta, public_url: str) -> None:
    public = urlsplit(public_url)

    @server.before_request
    def require() -> None:
        if flask.request.method not in ("GET", "HEAD") and not _token():
            refuse(_NO_COOKIE)

    @server.after_request
    def renew(response: flask.Response) -> flask.Response:
        is_page = response.status_code == 200 and response.mimetype == "text/html"
        if is_page or "workspace" in flask.g:
            response.headers["Cache-Control"] = "no-store"
            # Under "Strict", a link from another site would arrive bare, and get a new workspace.
            response.set_cookie(
                COOKIE,
                _token() or secrets.token_hex(32),
                max_age=lifetime,
                path=public.path.rstrip("/") or "/",
                secure=public.scheme == "https",
                httponly=True,
                samesite="Lax",
            )
        return response
