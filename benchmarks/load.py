"""Twenty users make 200 fits on a shared server on loopback, while one more opens pages.

uv run python benchmarks/load.py [--users 20] [--fits 10] [--cluster]

With --cluster the jobs go through Redis, which must be installed, to two Celery workers.
"""

import argparse
import os
import socket
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from models import Spec
from studies.examples.records import FOLDER
from studies.jobs.parallel import cores
from studies.workspace.visitors import Visitors
from tests.serving.client import Client
from tests.serving.programs import Program, Server, until

PAGES = {"Data": "", "Volatility": "volatility", "Report": "report"}
MODELS = (
    *(
        Spec(model=model, series=("flow",), transform="log", arima=(1, 0, 1))
        for model in ("garch", "tgarch", "egarch")
    ),
    Spec(model="river", series=("flow",)),
)


def arrive(server: Server) -> Client:
    client = Client(server.url)
    client.upload((FOLDER / "fulda.csv").read_bytes(), "fulda.csv")
    client.open("volatility")
    return client


def is_warm(client: Client) -> bool:
    client.fire("warm-up-clock.n_intervals")
    return not client.props["warm-up.children"]


def work(client: Client, specs: list[Spec]) -> list[float]:
    """For each fit that ends in a drawn result, the seconds since Fit was pressed."""
    waits = []
    for spec in specs:
        began = time.monotonic()
        try:
            client.fit(spec)
        except (AssertionError, OSError) as error:
            print(f"Lost or hung: {error!r}")
        else:
            waits += [time.monotonic() - began] if client.state == "done" else []
    return waits


def specs_of(user: int, count: int) -> list[Spec]:
    """Each has its own period, so that none can be answered from a cache."""
    starts = np.datetime64("1979-01-01") + user * count + np.arange(count)
    models = islice(cycle(MODELS), user, None)
    return [replace(spec, start=str(start)) for start, spec in zip(starts, models, strict=False)]


def spread(seconds: list[float]) -> str:
    median, high, most = np.percentile(seconds, [50, 95, 100])
    return f"median {median:.2f} s, 95th percentile {high:.2f} s, longest {most:.2f} s"


def measure(server: Server, users: int, fits: int) -> bool:
    onlooker = arrive(server)
    until(lambda: is_warm(onlooker))
    work(onlooker, specs_of(users * fits, len(MODELS)))
    for path in PAGES.values():
        onlooker.open(path)
    clients = [arrive(server) for _ in range(users)]
    latencies: dict[str, list[float]] = {page: [] for page in PAGES}
    began = time.monotonic()
    with ThreadPoolExecutor(users) as pool:
        busy = [pool.submit(work, one, specs_of(user, fits)) for user, one in enumerate(clients)]
        while not all(one.done() for one in busy):
            for page, path in PAGES.items():
                asked = time.monotonic()
                onlooker.open(path)
                latencies[page].append(time.monotonic() - asked)
                time.sleep(0.5)
    elapsed, waits = time.monotonic() - began, [wait for one in busy for wait in one.result()]
    visitors = Visitors(server.folder, 500, 30)
    saved = sum(
        one.ready for client in clients for one in visitors.workspace(client.token).analyses()
    )
    print(f"{users} users, {cores()} cores, {elapsed:.0f} s")
    print(f"Of {users * fits} fits, {len(waits)} were drawn and {saved} saved")
    print(f"From Fit to result: {spread(waits)}")
    for page, seconds in latencies.items():
        print(f"{page} page, opened {len(seconds)} times: {spread(seconds)}")
    return len(waits) == saved == users * fits


def start_cluster(folder: Path, stack: ExitStack) -> None:
    def start(name: str, *command: object) -> Program:
        program = Program(folder / f"{name}.log", command)
        stack.callback(program.kill)
        return program

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    os.environ["HYDROVOL_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
    flags = "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder
    start("redis", "redis-server", *flags).wait_for("Ready to accept")
    command = sys.executable, "-m", "hydrovol", "worker", "--data-dir", folder / "data", "--jobs", 1
    for worker in [start(f"worker-{number}", *command) for number in range(2)]:
        worker.wait_for("Taking jobs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--fits", type=int, default=10, help="for each user")
    parser.add_argument("--cluster", action="store_true", help="through Celery and Redis")
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        if flags.cluster:
            start_cluster(Path(folder), stack)
        server = Server(Path(folder), flags=["--shared"])
        stack.callback(server.kill)
        complete = measure(server, flags.users, flags.fits)
    sys.exit(0 if complete else 1)


if __name__ == "__main__":
    main()
