"""How a page finds the workspace of whoever is asking, and the job queue."""

from collections.abc import Callable

import flask

from studies.jobs import JobQueue
from studies.workspace import Workspace


def attach(server: flask.Flask, find_workspace: Callable[[], Workspace], queue: JobQueue) -> None:
    """`find_workspace` is called within a request, so it may read that request's cookies."""
    server.extensions["hydrovol.workspace"] = find_workspace
    server.extensions["hydrovol.queue"] = queue


def current_workspace() -> Workspace:
    return flask.current_app.extensions["hydrovol.workspace"]()


def current_queue() -> JobQueue:
    return flask.current_app.extensions["hydrovol.queue"]
