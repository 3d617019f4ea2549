"""`hydrovol worker`: runs a server's jobs, on this machine or another."""

from typing import Annotated

import typer

from hydrovol.commands.serve import DataDir, data_folder
from studies import logs
from studies.jobs import cluster
from studies.jobs.launcher import Launcher
from studies.jobs.parallel import cores
from studies.workspace.storage import Store


def worker(
    data_dir: DataDir = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Jobs at a time.", show_default="one for each core")
    ] = None,
) -> None:
    """Run the jobs of a server that has the same data folder and HYDROVOL_BROKER_URL."""
    cluster.check()
    from studies.jobs.cluster.worker import Worker

    logs.set_up(private=True)
    folder, at_once, launcher = Store(data_folder(data_dir)).folder, jobs or cores(), Launcher()
    launcher.warm_up()
    try:
        typer.echo("Getting the models ready.")
        # Until then, jobs are better off with another worker.
        launcher.warm.wait()
        typer.echo(f"Taking jobs for {folder}, {at_once} at a time.\nCtrl+C stops it.")
        Worker(folder, launcher).run(at_once)
    finally:
        launcher.close()
