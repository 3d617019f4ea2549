"""`hydrovol serve`: the dashboard, behind waitress."""

import errno
import logging
import signal
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated, Any

import platformdirs
import typer
import waitress

from ingest import MAX_BYTES
from studies.errors import StudyError
from studies.jobs import JobQueue
from studies.launcher import Launcher
from studies.workspace import Workspace

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    data_dir: Annotated[
        Path | None,
        typer.Option(envvar="HYDROVOL_DATA_DIR", help="Where your series and results are kept."),
    ] = None,
) -> None:
    """Serve the dashboard, and open it in the browser."""
    if host not in LOOPBACK:
        raise StudyError(f"On {host}, anyone on the network could read your data. Use 127.0.0.1.")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    workspace = Workspace(data_dir or platformdirs.user_data_path("hydrovol", appauthor=False))
    launcher = Launcher()
    launcher.warm_up()
    queue = JobQueue(launcher)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        from app import create_app

        server = _listen(create_app(workspace, queue).server, host, port)
        threading.Thread(target=_load_here_too, args=[launcher], daemon=True).start()
        _announce(server, host, port, workspace, no_browser)
        server.run()
    finally:
        queue.close()


def _load_here_too(launcher: Launcher) -> None:
    """Suggestions and tests run in the server. It waits, so as not to compile the models twice."""
    from components.figures.theme import new_figure
    from studies.loading import load_everything

    new_figure({"type": "scatter"}).to_json()
    launcher.warm.wait()
    load_everything()


def _announce(server: Any, host: str, port: int, workspace: Workspace, no_browser: bool) -> None:
    port = getattr(server, "effective_port", port)
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    typer.echo(f"hydrovol is at {url}\nYour work is kept in {workspace.folder}\nCtrl+C stops it.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def _listen(application: Any, host: str, port: int) -> Any:
    try:
        return waitress.create_server(
            application, host=host, port=port, threads=16, max_request_body_size=2 * MAX_BYTES
        )
    except OSError as error:
        taken = error.errno == errno.EADDRINUSE
        reason = "it is in use, perhaps by hydrovol itself" if taken else error.strerror
        raise StudyError(f"Cannot use port {port}: {reason}. Give another with --port.") from error
