"""A worker: Celery's threads take the messages, and watch over a process for each."""

import logging
import math
import re
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

from redis import RedisError

from studies.failures import StudyError
from studies.jobs.cluster import broker
from studies.jobs.cluster.broker import PULSE_SECONDS, connection, pulse
from studies.jobs.cluster.queue import LOST
from studies.jobs.cluster.spreading import Job, execute_with_helpers, help_with
from studies.jobs.errands import load_work
from studies.jobs.launcher import Launcher
from studies.jobs.supervision import supervise
from studies.workspace.storage import PROJECT_ID, PROJECTS, Store
from studies.workspace.visitors import FOLDER_NAME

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
        threading.Thread(target=_report_for_duty, daemon=True).start()
        # Otherwise Celery would replace our log with its own, which quotes faults in full.
        app.log.already_setup = True
        app.Worker(
            pool="threads",
            concurrency=at_once,
            quiet=True,
            redirect_stdouts=False,
            without_heartbeat=True,
        ).start()

    def _run_job(self, job: str, time_limit: float) -> None:
        mark = uuid.uuid4().hex
        if not connection().eval(_CLAIM, 2, broker.LINE, pulse(job), job, mark, PULSE_SECONDS):
            return

        def renew(seconds: int = PULSE_SECONDS) -> bool:
            return bool(connection().eval(_RENEW, 1, pulse(job), mark, seconds))

        try:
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
            renew(0)

    def _help(self, job: Job, board: str) -> None:
        name, folder = job

        def wanted() -> bool:
            return connection().exists(pulse(name), board) == 2

        # Tasks may hold paths, which would lead nowhere under another mount point.
        if (not folder or (self._folder / name).parent == Path(folder)) and wanted():
            supervise(self._launcher, wanted, math.inf, help_with, job, board)

    def _find(self, job: str) -> tuple[Store, str]:
        path = self._folder / job
        form = rf"(workspaces/{FOLDER_NAME}/)?({PROJECTS}/{PROJECT_ID}/)?\w+"
        if not (re.fullmatch(form, job) and path.parent.is_dir()):
            raise StudyError("There is no such workspace.")
        return Store(path.parent), path.name


def _report_for_duty() -> None:
    while True:
        with suppress(RedisError):
            for key in (broker.WORKERS, broker.ANY_WORKERS):
                connection().set(key, 1, ex=PULSE_SECONDS)
        time.sleep(PULSE_SECONDS / 3)
