"""A worker: Celery's threads take the messages, and watch over a process for each."""

import logging
import math
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

from kombu.exceptions import OperationalError
from redis import RedisError

from studies.failures import StudyError
from studies.jobs import turns
from studies.jobs.cluster import broker
from studies.jobs.cluster.broker import PULSE_SECONDS, connection, pulse
from studies.jobs.cluster.queue import LOST
from studies.jobs.cluster.spreading import Job, execute_with_helpers, help_with
from studies.jobs.errands import load_work
from studies.jobs.launcher import Launcher
from studies.jobs.supervision import supervise
from studies.workspace.storage import Store

# Each is one step in Redis. A job is thus always either in line or running, for one worker only.
_CLAIM = """return redis.call('zrem', KEYS[1], ARGV[1]) == 1
    and redis.call('set', KEYS[2], ARGV[2], 'ex', ARGV[3])"""
_RENEW = "return redis.call('get', KEYS[1]) == ARGV[1] and redis.call('expire', KEYS[1], ARGV[2])"


class Worker:
    def __init__(self, folder: Path, launcher: Launcher) -> None:
        self._folder, self._launcher = folder, launcher

    def run(self, at_once: int) -> None:
        app = broker.celery_app()
        app.task(name=broker.RUN_JOB)(self._run_job)
        app.task(name=broker.HELP_JOB)(self._help)
        threading.Thread(target=_report_for_duty, args=[at_once], daemon=True).start()
        # Otherwise Celery would replace our log with its own, which quotes faults in full.
        app.log.already_setup = True
        app.Worker(
            pool="threads",
            concurrency=at_once,
            quiet=True,
            redirect_stdouts=False,
            without_heartbeat=True,
        ).start()

    def _run_job(self) -> None:
        """A message only says that some job waits. Whose turn it is, is settled here."""
        mark = uuid.uuid4().hex
        if not (job := _claim(mark)):
            return

        def renew(seconds: int = PULSE_SECONDS) -> bool:
            return bool(connection().eval(_RENEW, 1, pulse(job), mark, seconds))

        try:
            _call_a_worker()
            time_limit = float(connection().get(broker.TIME_LIMIT))
            work = load_work(*self._find(job))
            call = execute_with_helpers, job, work.store.folder, work.id
            outcome = supervise(self._launcher, renew, time_limit, *call)
            cache, stopped = work.store.cache, ("stopped", work.key)
            if work.ready:
                cache.delete(stopped)
            elif renew() and cache.get(stopped) == LOST:
                cache.set(stopped, outcome)
        except StudyError:
            logging.error("A job is not in %s. Is that the server's data folder?", self._folder)
        except Exception:
            logging.exception("A job could not be run.")
        finally:
            for other in turns.fellows(job, broker.waiting()):
                connection().zadd(broker.LINE, {other: broker.last_in_line()}, xx=True)
            renew(0)
            _call_a_worker()

    def _help(self, job: Job, board: str) -> None:
        name, folder = job

        def wanted() -> bool:
            return connection().exists(pulse(name), board) == 2

        # Tasks may hold paths, which would lead nowhere under another mount point.
        if (not folder or (self._folder / name).parent == Path(folder)) and wanted():
            supervise(self._launcher, wanted, math.inf, help_with, job, board)

    def _find(self, job: str) -> tuple[Store, str]:
        path = self._folder / job
        if not (turns.JOB.fullmatch(job) and path.parent.is_dir()):
            raise StudyError("There is no such workspace.")
        return Store(path.parent), path.name


def _claim(mark: str) -> str | None:
    with connection().lock(broker.CHOOSING, timeout=PULSE_SECONDS, sleep=0.005):
        while job := turns.next_up(broker.waiting(), broker.running(), broker.places()):
            if connection().eval(_CLAIM, 2, broker.LINE, pulse(job), job, mark, PULSE_SECONDS):
                return job
    return None


def _call_a_worker() -> None:
    """For a job whose message came when it was not yet its turn."""
    if connection().zcard(broker.LINE) and not connection().llen(broker.MESSAGES):
        broker.send(broker.RUN_JOB)


def _report_for_duty(places: int) -> None:
    name = uuid.uuid4().hex
    while True:
        with suppress(RedisError, OperationalError):
            for key in (broker.places_of(name), broker.ANY_WORKERS):
                connection().set(key, places, ex=PULSE_SECONDS)
            _call_a_worker()
        time.sleep(PULSE_SECONDS / 3)
