"""How a page finds its project, among those of whoever is asking, and the job queue."""

import json
import re
import secrets
from datetime import timedelta
from urllib.parse import urlsplit

import flask

from components.shell.access import refuse
from studies.failures import StudyError
from studies.jobs.queue import Queue
from studies.workspace.projects import Project, Projects
from studies.workspace.visitors import Visitors
from studies.workspace.workspace import Workspace

COOKIE = "hydrovol"
# assets/projects.js sends it with every request, and follows it in an answer.
PROJECT = "X-Project"
_NO_COOKIE = "hydrovol keeps your work under a cookie. Allow cookies, and reload the page."


def attach(
    server: flask.Flask, owner: Workspace | Visitors, queue: Queue, public_url: str | None
) -> None:
    server.extensions["hydrovol.owner"] = Projects(owner) if isinstance(owner, Workspace) else owner
    server.extensions["hydrovol.queue"] = queue
    if isinstance(owner, Visitors):
        _use_cookies(server, owner, public_url or "")
    server.after_request(_name_the_project)


def current_projects() -> Projects:
    """Every read, download and cancel starts here, so an id is only ever sought in one's own."""
    owner = flask.current_app.extensions["hydrovol.owner"]
    if isinstance(owner, Projects):
        return owner
    if "projects" not in flask.g:
        flask.g.projects = owner.projects(_token() or refuse(_NO_COOKIE))
    return flask.g.projects


def current_project() -> Project:
    """The one that the asking tab shows. A program that names none gets the last opened."""
    if "project" not in flask.g:
        projects, asked = current_projects(), flask.request.headers.get(PROJECT)
        flask.g.project = projects.get(asked) if asked else projects.nearest()
    return flask.g.project


def current_workspace() -> Workspace:
    return current_project().workspace


def switch_to(project: Project, page: str = "", note: str = "") -> None:
    """Makes it the current project. A tab that shows another loads afresh, at the address `page`
    if one is given, and shows `note` in place of this request's answer."""
    flask.g.project, flask.g.arrival = project, {"page": page, "note": note}
    current_projects().note_opened(project)


def arriving_at() -> Project | None:
    """The project that a loading tab is to show. None when Dash only checks the layout."""
    if not flask.has_request_context() or not flask.request.path.endswith("/_dash-layout"):
        return None
    switch_to(current_projects().nearest(flask.request.headers.get(PROJECT, "")))
    return current_project()


def current_queue() -> Queue:
    return flask.current_app.extensions["hydrovol.queue"]


def terms() -> str | None:
    """What a shared server promises its visitors."""
    owner = flask.current_app.extensions["hydrovol.owner"]
    return owner.terms if isinstance(owner, Visitors) else None


def _name_the_project(response: flask.Response) -> flask.Response:
    if "arrival" in flask.g:
        response.headers[PROJECT] = current_project().id
        response.headers[f"{PROJECT}-Arrival"] = json.dumps(flask.g.arrival)
        response.headers["Cache-Control"] = "no-store"
    return response


def _token() -> str | None:
    token = flask.request.cookies.get(COOKIE, "")
    return token if re.fullmatch("[0-9a-f]{64}", token) else None


def _use_cookies(server: flask.Flask, visitors: Visitors, public_url: str) -> None:
    public = urlsplit(public_url)

    @server.before_request
    def require() -> None:
        if flask.request.method not in ("GET", "HEAD") and not _token():
            refuse(_NO_COOKIE)

    @server.errorhandler(StudyError)
    def say_why(error: StudyError) -> flask.Response:
        return flask.Response(str(error), 503, mimetype="text/plain")

    @server.after_request
    def renew(response: flask.Response) -> flask.Response:
        is_page = response.status_code == 200 and response.mimetype == "text/html"
        if is_page:
            try:
                visitors.check_room(_token() or "")
            except StudyError as error:
                return say_why(error)
        if is_page or "projects" in flask.g:
            response.headers["Cache-Control"] = "no-store"
            # Under "Strict", a link from another site would arrive bare, and get a new workspace.
            response.set_cookie(
                COOKIE,
                _token() or secrets.token_hex(32),
                max_age=timedelta(days=visitors.keep_days),
                path=public.path.rstrip("/") or "/",
                secure=public.scheme == "https",
                httponly=True,
                samesite="Lax",
            )
        return response
