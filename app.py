"""Builds the Dash app. `python app.py` serves it, and takes the flags of `hydrovol serve`."""

import logging
import os
import pkgutil
import runpy
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

import dash

import pages
from components.drawing.notices import show_error
from components.shell import access, manual, session
from components.shell.background import ClusterManager, QueueManager
from components.shell.frame import shell
from studies.jobs.queue import Queue
from studies.workspace.storage import broker_url
from studies.workspace.visitors import Visitors
from studies.workspace.workspace import Workspace

ROOT = Path(__file__).parent


def create_app(
    owner: Workspace | Visitors, queue: Queue, public_url: str | None = None
) -> dash.Dash:
    """The app. Dash keeps pages and callbacks in globals, so a process can build only one."""
    # Mantine 3 draws a blank page on the React 18 that Dash serves by default.
    dash._dash_renderer._set_react_version("19.2.4")
    app = dash.Dash(
        __name__,
        title="hydrovol",
        update_title=None,
        use_pages=True,
        pages_folder="",
        assets_folder=str(ROOT / "assets"),
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        # Within one computer, packing takes longer than sending.
        compress=isinstance(owner, Visitors),
        background_callback_manager=_manager(owner),
        routes_pathname_prefix="/",
        requests_pathname_prefix=urlsplit(public_url or "").path.rstrip("/") + "/",
        on_error=show_error,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    # Dash's own handler would print faults a second time, past the rules of our log.
    app.logger.handlers.clear()
    access.guard(app, isinstance(owner, Visitors), public_url)
    session.attach(app.server, owner, queue, public_url)
    app.server.add_url_rule("/healthz", "health", lambda: _health(owner.store.folder, queue))
    app.server.add_url_rule("/manual/<path:page>", "manual", manual.serve)
    for page in pkgutil.iter_modules(pages.__path__):
        try:
            import_module(f"{pages.__name__}.{page.name}")
        except Exception:
            logging.exception("The page %s is left out, because it failed to load.", page.name)
    app.layout = shell
    return app


def _manager(owner: Workspace | Visitors) -> QueueManager | ClusterManager:
    if broker_url():
        from studies.jobs.cluster.broker import celery_app

        return ClusterManager(celery_app())
    return QueueManager(owner.store.cache.folder / "dash")


def _health(folder: Path, queue: Queue) -> tuple[dict[str, str], int]:
    if not os.access(folder, os.W_OK):
        return {"status": "The data folder cannot be written to."}, 503
    if not queue.reachable:
        return {"status": "The broker does not answer."}, 503
    return {"status": "ok"}, 200


if __name__ == "__main__":
    # As the main module, this file would be imported again, with Dash, by every job.
    runpy.run_module("hydrovol", run_name="__main__", alter_sys=True)
