"""`hydrovol serve`: the dashboard, behind waitress."""

import re
import signal
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

import platformdirs
import typer

from components.shell.access import LOOPBACK
from hydrovol.listening import listen
from studies import logs
from studies.failures import StudyError
from studies.jobs import cluster
from studies.jobs.launcher import Launcher
from studies.jobs.queue import JobQueue, Queue
from studies.workspace.storage import broker_url
from studies.workspace.visitors import MOST_WORKSPACES, Visitors
from studies.workspace.workspace import Workspace

DataDir = Annotated[
    Path | None,
    typer.Option(envvar="HYDROVOL_DATA_DIR", help="Where your series and results are kept."),
]
_MEGABYTES, _KEEP_DAYS = 500, 30


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    data_dir: DataDir = None,
    time_limit: Annotated[int, typer.Option(min=1, help="Minutes that one job may run.")] = 60,
    shared: Annotated[
        bool, typer.Option("--shared", help="Give each browser a private workspace.")
    ] = False,
    public_url: Annotated[
        str | None, typer.Option(help="With --shared: the address that a proxy gives the app.")
    ] = None,
    quota: Annotated[
        int | None,
        typer.Option(min=1, help="With --shared: MB for each.", show_default=str(_MEGABYTES)),
    ] = None,
    keep_days: Annotated[
        int | None,
        typer.Option(
            min=1,
            # Browsers keep a cookie no longer.
            max=400,
            help="With --shared: days that a workspace outlasts its last visit.",
            show_default=str(_KEEP_DAYS),
        ),
    ] = None,
    workspaces: Annotated[
        int | None,
        typer.Option(
            min=1, help="With --shared: the most workspaces.", show_default=str(MOST_WORKSPACES)
        ),
    ] = None,
) -> None:
    """Serve the dashboard, and open it in the browser."""
    if not shared:
        limits = {"quota": quota, "keep-days": keep_days, "workspaces": workspaces}
        _check_private(host, {"public-url": public_url, **limits})
    public_url = public_url and _checked_url(public_url)
    logs.set_up(private=shared)
    owner: Workspace | Visitors
    if shared:
        terms = quota or _MEGABYTES, keep_days or _KEEP_DAYS, workspaces or MOST_WORKSPACES
        owner = Visitors(data_folder(data_dir), *terms)
    else:
        owner = Workspace(data_folder(data_dir))
    queue, warm = _queue(owner.store.folder, 60 * time_limit)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        from app import create_app

        prefix = urlsplit(public_url or "").path.rstrip("/")
        server = listen(create_app(owner, queue, public_url).server, host, port, prefix)
        # Only now: had the port been taken, an older hydrovol might still be using its cache.
        owner.store.tidy()
        threading.Thread(target=_load_here_too, args=[warm], daemon=True).start()
        if isinstance(owner, Visitors):
            threading.Thread(target=owner.sweep_hourly, daemon=True).start()
        _announce(_address(server, host, port) + prefix + "/", owner, no_browser)
        server.run()
    finally:
        queue.close()


def data_folder(given: Path | None) -> Path:
    return given or platformdirs.user_data_path("hydrovol", appauthor=False)


def _check_private(host: str, shared_flags: dict[str, Any]) -> None:
    if host not in LOOPBACK:
        raise StudyError(
            f"On {host}, anyone on the network could read your data. Use 127.0.0.1, or add "
            "--shared to give each browser a private workspace."
        )
    for flag, value in shared_flags.items():
        if value is not None:
            raise StudyError(f"--{flag} is for a server that several people use. Add --shared.")


def _checked_url(url: str) -> str:
    if not re.fullmatch(r"https?://([\w.-]+|\[[\w:]+\])(:\d+)?(/[\w.~-]+)*/?", url, re.ASCII):
        raise StudyError("Give --public-url in the form https://example.org/hydrovol/")
    return url


def _queue(folder: Path, seconds: float) -> tuple[Queue, threading.Event | None]:
    """The queue, and what tells that its models are compiled if that happens on this machine."""
    if broker_url():
        cluster.check()
        from studies.jobs.cluster.queue import ClusterQueue

        return ClusterQueue(folder, seconds), None
    launcher = Launcher()
    launcher.warm_up()
    return JobQueue(launcher, time_limit=seconds), launcher.warm


def _load_here_too(warm: threading.Event | None) -> None:
    """Suggestions and tests run in the server. It waits, so as not to compile the models twice."""
    from components.figures.theme import new_figure
    from studies.jobs.loading import load_everything

    new_figure({"type": "scatter"}).to_json()
    if warm:
        warm.wait()
    load_everything()


def _address(server: Any, host: str, port: int) -> str:
    # No browser can open "every address".
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{getattr(server, 'effective_port', port)}"


def _announce(url: str, owner: Workspace | Visitors, no_browser: bool) -> None:
    whose = "Your" if isinstance(owner, Workspace) else "Everyone's"
    typer.echo(f"hydrovol is at {url}\n{whose} work is kept in {owner.store.folder}")
    typer.echo("Ctrl+C stops it.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
