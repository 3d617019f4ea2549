"""Builds the Dash app. `python app.py` serves it, and takes the flags of `hydrovol serve`."""

import logging
import pkgutil
import runpy
from importlib import import_module
from pathlib import Path

import dash

import pages
from components import session
from components.background import QueueManager
from components.notices import show_error
from components.shell import shell
from studies.jobs import JobQueue
from studies.workspace import Workspace

ROOT = Path(__file__).parent


def create_app(workspace: Workspace, queue: JobQueue) -> dash.Dash:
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
        assets_path_ignore=["vendor"],  # fetched when an export needs them
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        compress=True,
        background_callback_manager=QueueManager(workspace.store.cache),
        on_error=show_error,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    session.attach(app.server, lambda: workspace, queue)
    for page in pkgutil.iter_modules(pages.__path__):
        try:
            import_module(f"pages.{page.name}")
        except Exception:
            logging.exception("The page %s is left out, because it failed to load.", page.name)
    app.layout = shell
    return app


if __name__ == "__main__":
    # As the main module, this file would be imported again, with Dash, by every job.
    runpy.run_module("hydrovol", run_name="__main__", alter_sys=True)
