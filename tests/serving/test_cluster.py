"""A real Redis, a real server and real workers."""

import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from types import SimpleNamespace

import psutil
import pytest

import hydrovol
from models import Spec, fit
from studies.batch import running
from studies.examples.records import FOLDER, open_example
from studies.failures import StudyError
from studies.workspace.visitors import Visitors
from tests import rig  # noqa: F401
from tests.rig.turns import take_turns
from tests.serving.client import Client
from tests.serving.programs import ROOT, Program, Server, has_ended, until

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, needs, lacking):
    needs("redis-server")
    if not (find_spec("celery") and find_spec("redis")):
        lacking("These tests need the cluster extra: uv sync --all-extras")
    from studies.jobs.cluster import broker

    folder = tmp_path_factory.mktemp("cluster")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with ExitStack() as stack:
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("HYDROVOL_BROKER_URL", f"redis://127.0.0.1:{port}/0")
        for remembered in (broker.connection, broker.celery_app):
            stack.callback(remembered.cache_clear)

        def start(name, *command):
            program = Program(folder / f"{name}.log", command)
            stack.callback(program.kill)
            return program

        flags = "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder
        redis = start("redis", "redis-server", *flags)
        redis.wait_for("Ready to accept")
        command = sys.executable, "-m", "tests.rig.serve", "worker", "--data-dir", folder / "data"
        workers = [start(f"worker-{number}", *command, "--jobs", 1) for number in range(2)]
        server = Server(folder, flags=["--shared"])
        stack.callback(server.kill)
        for worker in workers:
            worker.wait_for("Taking jobs")
        yield SimpleNamespace(redis=redis, server=server, workers=workers)


@pytest.fixture
def queue(cluster):
    from studies.jobs.cluster.queue import ClusterQueue

    return ClusterQueue(cluster.server.folder, 600)


@pytest.fixture
def workspace(cluster, request):
    workspace = Visitors(cluster.server.folder, 500, 30).workspace(request.node.name)
    open_example(workspace, "soi")
    return workspace


def run(queue, workspace, **request):
    analysis = workspace.save_analysis("errand", request)
    queue.start(analysis)
    return analysis


def ended(queue, analysis):
    until(lambda: not queue.status(analysis).busy)
    return queue.status(analysis)


def held(queue, workspace, gate):
    """A job that runs until the gate exists, and its process."""
    analysis = run(queue, workspace, series=["SOI"], gate=str(gate))
    until(lambda: queue.status(analysis).text == "At the gate")
    return analysis, int((workspace.folder / "pid").read_text())


def worker_of(cluster, pid):
    above = {process.pid for process in psutil.Process(pid).parents()}
    (worker,) = (one for one in cluster.workers if one.process.pid in above)
    return worker


def test_a_fit_goes_from_the_page_through_a_worker_and_back(cluster):
    client, spec = Client(cluster.server.url), Spec(series=("soi",))
    assert client.send("/healthz").status == 200
    client.upload((FOLDER / "soi.csv").read_bytes(), "soi.csv")
    client.open("volatility")
    client.fit(spec)
    assert client.state == "done"
    assert not psutil.Process(cluster.server.process.pid).children()
    (analysis,) = Visitors(cluster.server.folder, 500, 30).workspace(client.token).analyses()
    assert analysis.ready
    direct = fit(analysis.series.frame(["soi"]), spec)
    assert analysis.result().loglik == pytest.approx(direct.loglik)


def test_workers_help_with_a_batch_whose_files_they_do_not_know(cluster, tmp_path, monkeypatch):
    from studies.jobs.cluster.broker import connection

    def wait_for_a_worker(plan, content):
        until(lambda: brought or connection().keys("hydrovol:board:*:results"))
        brought.append(True)
        return {"error": "Left to this process."}

    brought = []
    monkeypatch.setattr(running, "row_of", wait_for_a_worker)
    for name in "abc":
        shutil.copy(FOLDER / "soi.csv", tmp_path / f"{name}.csv")
    fitted = hydrovol.batch(tmp_path, Spec())["loglik"].dropna()
    assert fitted.iloc[0] == pytest.approx(fit(hydrovol.read(tmp_path / "a.csv")).loglik)


def test_jobs_wait_in_line_and_can_be_cancelled(cluster, queue, workspace, tmp_path):
    neighbour = Visitors(cluster.server.folder, 500, 30).projects("neighbour").examples().workspace
    open_example(neighbour, "soi")
    first, pid = held(queue, workspace, tmp_path / "a")
    second, other = held(queue, neighbour, tmp_path / "b")
    assert worker_of(cluster, pid) is not worker_of(cluster, other)
    third, fourth = run(queue, workspace, workers=[1]), run(queue, workspace, workers=[-2, 3])
    assert "number 2 in line" in queue.status(fourth).text
    queue.longest_queue = 2
    with pytest.raises(StudyError, match="Too many"):
        run(queue, workspace, workers=[5])
    queue.cancel(third)
    assert "number 1 in line" in queue.status(fourth).text
    queue.cancel(first)
    until(lambda: has_ended(pid))
    # The other worker is still held, so this job has to do all of its tasks itself.
    assert ended(queue, fourth).state == "done"
    assert fourth.result() == [(0, 2), (1, 3)]
    assert [queue.status(one).state for one in (first, third)] == ["cancelled"] * 2
    assert len(first.partial()) == 5
    (tmp_path / "b").touch()
    assert ended(queue, second).state == "done"


def test_visitors_take_turns_and_none_takes_every_place(cluster, queue, tmp_path):
    take_turns(queue, Visitors(cluster.server.folder, 500, 30), tmp_path)


def test_each_failure_has_its_sentence(cluster, queue, workspace, tmp_path):
    assert ended(queue, run(queue, workspace, refuse="Too short.")).text == "Too short."
    assert "TypeError" in ended(queue, run(queue, workspace, workers=[1, "secret", 3])).text
    assert not any("bad operand" in worker.log for worker in cluster.workers)
    queue.time_limit = 0.3
    endless = run(queue, workspace, series=["SOI"], gate=str(tmp_path / "never"))
    assert "time limit of 0.3 seconds" in ended(queue, endless).text


def test_more_jobs_with_tasks_than_workers_all_finish(queue, workspace):
    analyses = [run(queue, workspace, workers=list(range(-n, 0))) for n in (100, 101, 102, 103)]
    for analysis in analyses:
        assert ended(queue, analysis).state == "done"
        assert analysis.result() == list(enumerate(map(abs, analysis.request["workers"])))


def test_tasks_spread_over_the_workers_and_outlast_a_helper(cluster, queue, workspace, tmp_path):
    analysis = run(queue, workspace, meet=str(tmp_path))
    until(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
    own = int((workspace.folder / "pid").read_text())
    (helper,) = {int(path.stem) for path in tmp_path.glob("*.pid")} - {own}
    assert worker_of(cluster, own) is not worker_of(cluster, helper)
    psutil.Process(helper).kill()
    (tmp_path / "gate").touch()
    assert ended(queue, analysis).state == "done"
    assert [position for position, _ in analysis.result()] == list(range(6))


def test_workers_of_other_code_take_no_job_and_the_page_says_why(cluster, workspace):
    analysis = workspace.save_analysis("fit", {"spec": Spec(series=("SOI",)).to_dict()})
    script = f"""
from pathlib import Path
from studies.workspace import fingerprint
fingerprint.CODE = "0" * 20
from studies.jobs.cluster.queue import ClusterQueue
from studies.workspace.workspace import Workspace
analysis = Workspace(Path({str(workspace.folder)!r})).analysis({analysis.id!r})
queue = ClusterQueue(Path({str(cluster.server.folder)!r}), 600)
queue.start(analysis)
print(queue.status(analysis).text)
"""
    said = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert "another version of hydrovol" in said


def test_a_killed_worker_gives_a_message_and_loses_nothing(cluster, queue, workspace, tmp_path):
    earlier = run(queue, workspace, series=["SOI"])
    assert ended(queue, earlier).state == "done"
    analysis, pid = held(queue, workspace, tmp_path / "gate")
    worker_of(cluster, pid).process.kill()
    until(lambda: has_ended(pid))
    status = ended(queue, analysis)
    assert (status.state, "stopped answering" in status.text) == ("failed", True)
    assert earlier.ready
    (tmp_path / "gate").touch()
    queue.start(analysis)
    assert ended(queue, analysis).state == "done"
    assert analysis.result().equals(earlier.result())


def test_losing_redis_gives_a_message_and_leaves_results(cluster, queue, workspace):
    earlier = run(queue, workspace, series=["SOI"])
    ended(queue, earlier)
    cluster.redis.kill()
    with pytest.raises(StudyError, match="does not answer"):
        run(queue, workspace, workers=[1])
    assert queue.status(earlier).state == "done"
    assert Client(cluster.server.url).send("/healthz").status == 503
