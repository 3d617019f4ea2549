"""The job queue: analyses computed in processes of their own, a few at a time.

Dash limits neither the number of its jobs nor their time, and says nothing of one that dies.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from studies.analysis import Analysis
from studies.failures import StudyError, explain
from studies.jobs.execution import execute
from studies.jobs.launcher import Launcher
from studies.jobs.parallel import cores
from studies.jobs.status import CANCELLED, DONE, Status, in_line
from studies.jobs.supervision import supervise

LONGEST_QUEUE = 200
QUEUE_FULL = "Too many analyses are waiting. Try again in a few minutes."


class Queue(Protocol):
    """What pages ask of a queue, whether its jobs run here or on other machines."""

    @property
    def warm(self) -> bool:
        """False while the models are being loaded or, on the very first run, compiled."""

    @property
    def reachable(self) -> bool: ...

    def start(self, analysis: Analysis) -> None:
        """Queues an analysis, unless it is finished or under way."""

    def status(self, analysis: Analysis) -> Status: ...

    def cancel(self, analysis: Analysis) -> None: ...

    def close(self) -> None: ...


@dataclass(eq=False)
class _Job:
    analysis: Analysis
    started: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)


class JobQueue:
    reachable = True

    def __init__(
        self,
        launcher: Launcher,
        at_once: int | None = None,
        time_limit: float = 3600,
        longest_queue: int = LONGEST_QUEUE,
    ) -> None:
        self.time_limit, self.longest_queue = time_limit, longest_queue
        self._launcher = launcher
        self._supervisors = ThreadPoolExecutor(at_once or max(2, cores()))
        self._jobs: dict[tuple[Path, str], _Job] = {}
        # Endings that a full disk would not take. Forgotten, their jobs would restart for ever.
        self._unsaved: dict[tuple[Path, str], Status] = {}
        self._lock = threading.Lock()

    @property
    def warm(self) -> bool:
        return self._launcher.warm.is_set()

    def start(self, analysis: Analysis) -> None:
        with self._lock:
            if _name(analysis) in self._jobs or analysis.ready:
                return
            if len(self._jobs) >= self.longest_queue:
                raise StudyError(QUEUE_FULL)
            for stale in ("stopped", "progress"):
                analysis.store.cache.delete((stale, analysis.key))
            self._unsaved.pop(_name(analysis), None)
            job = self._jobs[_name(analysis)] = _Job(analysis)
        self._supervisors.submit(self._supervise, job)

    def status(self, analysis: Analysis) -> Status:
        # The queue is read before the cache, which a job writes to before it leaves the queue.
        with self._lock:
            job = self._jobs.get(_name(analysis))
            waiting = [one for one in self._jobs.values() if not one.started]
            otherwise = self._unsaved.get(_name(analysis), Status("new"))
        cache = analysis.store.cache
        if analysis.ready:
            return DONE
        if job is None:
            return cache.get(("stopped", analysis.key), otherwise)
        if job in waiting:
            return in_line(waiting.index(job))
        starting = "Starting" if self.warm else "Getting the models ready"
        return cache.get(("progress", analysis.key), Status("running", starting))

    def cancel(self, analysis: Analysis) -> None:
        with self._lock:
            job = self._jobs.get(_name(analysis))
            if job is None:
                return
            job.stop.set()
            started = job.started
        if not started:
            self._end(job, CANCELLED)
        job.ended.wait(10)

    def close(self) -> None:
        """Stops every job. They are not marked cancelled, so they start again when next viewed."""
        with self._lock:
            jobs, self._jobs = list(self._jobs.values()), {}
        for job in jobs:
            job.stop.set()
        self._supervisors.shutdown()
        self._launcher.close()

    def _supervise(self, job: _Job) -> None:
        with self._lock:
            if job.stop.is_set():
                return
            job.started = True
        work = execute, job.analysis.store.folder, job.analysis.id
        try:
            outcome = supervise(
                self._launcher, lambda: not job.stop.is_set(), self.time_limit, *work
            )
        except Exception as error:
            outcome = Status("failed", explain(error))
        self._end(job, outcome)

    def _end(self, job: _Job, outcome: Status) -> None:
        analysis = job.analysis
        with self._lock:
            try:
                if self._jobs.get(_name(analysis)) is job:
                    del self._jobs[_name(analysis)]
                    cache, stopped = analysis.store.cache, ("stopped", analysis.key)
                    if not analysis.ready and stopped not in cache:
                        cache.set(stopped, outcome)
            except Exception:
                self._unsaved[_name(analysis)] = outcome
            finally:
                job.ended.set()


def _name(analysis: Analysis) -> tuple[Path, str]:
    return analysis.store.folder, analysis.id
