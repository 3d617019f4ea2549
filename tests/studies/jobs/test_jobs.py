import errno
import os
import shutil
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import psutil
import pytest

from models import Spec, fit
from studies.examples.records import open_example
from studies.failures import StudyError
from studies.jobs import parallel, turns
from studies.jobs import queue as jobs
from studies.jobs.launcher import Launcher
from studies.jobs.loading import giving_way
from studies.jobs.queue import JobQueue
from studies.jobs.status import Status
from studies.workspace import storage
from studies.workspace.visitors import Visitors
from studies.workspace.workspace import Workspace
from tests import rig
from tests.rig.turns import take_turns


def warm_launcher(method=None):
    launcher = Launcher(method)
    launcher.warm_up()
    assert launcher.warm.wait(600)
    return launcher


@pytest.fixture(scope="module")
def launcher():
    launcher = warm_launcher()
    yield launcher
    launcher.close()


@pytest.fixture
def queue(launcher, monkeypatch):
    monkeypatch.setattr(jobs, "execute", rig.execute)
    queue = JobQueue(launcher, at_once=2)
    yield queue
    queue.close()


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path)
    open_example(workspace, "soi")
    return workspace


def wait(queue, analysis, until=lambda status: not status.busy):
    deadline = time.monotonic() + 600
    while not until(status := queue.status(analysis)):
        assert time.monotonic() < deadline, status
        time.sleep(0.02)
    return status


def run(queue, workspace, **request):
    analysis = workspace.save_analysis("errand", request)
    queue.start(analysis)
    return analysis


def held(queue, workspace, gate="gate"):
    analysis = run(queue, workspace, series=["SOI"], gate=str(workspace.folder / gate))
    wait(queue, analysis, lambda status: status.text == "At the gate")
    return analysis


@pytest.mark.thorough
def test_sixteen_at_once_each_get_their_own_fit(queue, workspace):
    specs = [Spec(series=("SOI",), start=str(1951 + shift)) for shift in range(16)]

    def client(spec):
        analysis = Workspace(workspace.folder).save_analysis("fit", {"spec": spec.to_dict()})
        queue.start(analysis)
        assert wait(queue, analysis).state == "done"
        return analysis.result()

    with ThreadPoolExecutor(16) as clients:
        fits = list(clients.map(client, specs))
    assert [one.nobs for one in fits] == [828 - 12 * shift for shift in range(16)]
    assert fits[5].loglik == pytest.approx(fit(workspace.frame(["SOI"]), specs[5]).loglik)


def test_jobs_past_the_cap_wait_in_line_and_can_leave_it(queue, workspace):
    first, _ = held(queue, workspace, "a"), held(queue, workspace, "b")
    third, fourth = run(queue, workspace, workers=[1]), run(queue, workspace, workers=[-2, 3, -4])
    assert "number 2 in line" in queue.status(fourth).text
    queue.longest_queue = 2
    with pytest.raises(StudyError, match="Too many"):
        run(queue, workspace, workers=[5])
    queue.cancel(third)
    assert queue.status(third).state == "cancelled"
    assert "number 1 in line" in queue.status(fourth).text
    queue.cancel(first)
    assert wait(queue, fourth).state == "done"
    assert fourth.result() == [(0, 2), (1, 3), (2, 4)]
    assert not third.ready


def test_visitors_take_turns_and_none_takes_every_place(queue, tmp_path):
    take_turns(queue, Visitors(tmp_path, 5, 7), tmp_path)


def test_a_visitor_can_neither_flood_the_queue_nor_be_shut_out_of_it():
    def jobs_of(visitor, count):
        return [f"workspaces/{visitor * 32}/projects/{n:016}/job" for n in range(count)]

    full = [job for visitor in "abcde" for job in jobs_of(visitor, 40)]
    turns.check_room(*jobs_of("f", 1), full, 200)
    with pytest.raises(StudyError, match="Too many"):
        turns.check_room(*jobs_of("a", 1), full, 200)
    with pytest.raises(StudyError, match="You have 50 analyses waiting"):
        turns.check_room(*jobs_of("a", 1), jobs_of("a", 50), 200)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has cgroups")
@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "9900000 100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
    ],
)
def test_cores_keep_to_a_containers_quota(files, expected, tmp_path, monkeypatch):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(parallel, "_CGROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    assert parallel.cores() == expected


def test_cancelling_ends_the_process_and_keeps_the_partial_result(queue, workspace):
    analysis = held(queue, workspace)
    process = psutil.Process(int((workspace.folder / "pid").read_text()))
    queue.cancel(analysis)
    assert not process.is_running()
    assert queue.status(analysis).state == "cancelled"
    assert len(analysis.partial()) == 5

    (workspace.folder / "gate").touch()
    queue.start(analysis)
    assert wait(queue, analysis).state == "done"
    assert analysis.partial() is None


def test_each_failure_has_its_sentence(queue, workspace):
    killed = held(queue, workspace)
    os.kill(int((workspace.folder / "pid").read_text()), signal.SIGTERM)
    assert "stopped from outside" in wait(queue, killed).text
    assert wait(queue, run(queue, workspace, refuse="Too short.")).text == "Too short."
    crashed = wait(queue, run(queue, workspace, crash=True))
    assert crashed.state == "failed"
    assert "KeyError" in crashed.text
    assert "private" not in crashed.text
    queue.time_limit = 0.3
    endless = run(queue, workspace, series=["SOI"], gate=str(workspace.folder / "never"))
    assert "time limit of 0.3 seconds" in wait(queue, endless).text


def test_a_job_that_ran_other_code_asks_for_a_restart(queue, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "CODE", "0" * 20)
    workspace = Workspace(tmp_path)
    assert "upgraded while it runs" in wait(queue, run(queue, workspace, workers=[1])).text


@pytest.mark.skipif(sys.platform != "linux", reason="Limits the size of another process's files")
def test_a_job_that_cannot_write_says_so(queue, workspace):
    analysis = held(queue, workspace)
    job = psutil.Process(int((workspace.folder / "pid").read_text()))
    job.rlimit(psutil.RLIMIT_FSIZE, (0, 0))
    (workspace.folder / "gate").touch()
    assert "Could not save to the data folder" in wait(queue, analysis).text
    assert len(analysis.partial()) == 5


def test_a_result_deleted_before_its_process_has_ended_is_no_failure(workspace, monkeypatch):
    analysis = workspace.save_analysis("errand", {"series": ["SOI"]})

    def supervise(*_):
        analysis.result()
        seen.append(queue.status(analysis).state)
        shutil.rmtree(workspace.folder / "cache")
        return Status("failed", "No result")

    monkeypatch.setattr(jobs, "supervise", supervise)
    queue, seen = JobQueue(Launcher()), []
    queue.start(analysis)
    assert wait(queue, analysis, lambda status: status.state in ("new", "failed")).state == "new"
    assert seen == ["done"]
    queue.close()


def test_an_ending_that_cannot_be_saved_is_still_told(queue, workspace, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    analysis = held(queue, workspace)
    monkeypatch.setattr(analysis.store.cache, "set", full)
    queue.cancel(analysis)
    assert queue.status(analysis).state == "cancelled"


def test_a_job_stopped_with_the_server_is_not_taken_for_cancelled(queue, workspace, launcher):
    analysis = held(queue, workspace)
    queue.close()
    assert JobQueue(launcher).status(analysis).state == "new"


def test_tasks_run_by_spawning_as_on_windows(monkeypatch):
    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform="win32"))
    assert sorted(parallel.in_parallel(abs, [-2, 3, -4])) == [(0, 2), (1, 3), (2, 4)]


@pytest.mark.thorough
def test_jobs_run_and_are_cancelled_by_spawning_as_on_windows(workspace, monkeypatch):
    monkeypatch.setattr(jobs, "execute", rig.execute)
    queue = JobQueue(warm_launcher("spawn"))
    try:
        analysis = workspace.save_analysis("fit", {"spec": Spec(series=("SOI",)).to_dict()})
        queue.start(analysis)
        assert wait(queue, analysis).state == "done"
        endless = held(queue, workspace)
        queue.cancel(endless)
        assert queue.status(endless).state == "cancelled"
    finally:
        queue.close()
    assert analysis.result().converged


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere a priority is a whole process's")
def test_only_compiling_gives_way_and_only_while_it_lasts():
    usual, seen = os.nice(0), []

    def work():
        seen.append(os.nice(0))
        numba.njit(lambda: 1)()
        seen.append(os.nice(0))

    giving_way(work)
    assert seen[0] == os.nice(0) == usual
    assert seen[1] == min(usual + 5, 19)
