"""The job queue: analyses computed in processes of their own, a few at a time.

Dash limits neither the number of its jobs nor their time, and says nothing of one that dies.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Protocol

from studies.failures import explain
from studies.jobs import turns
from studies.jobs.errands import Work
from studies.jobs.execution import execute
from studies.jobs.launcher import Launcher
from studies.jobs.parallel import cores
from studies.jobs.status import CANCELLED, DONE, Status
from studies.jobs.supervision import supervise


class Queue(Protocol):
    """What pages ask of a queue, whether its jobs run here or on other machines."""

    @property
    def warm(self) -> bool:
        """False while the models are being loaded or, on the very first run, compiled."""

    @property
    def reachable(self) -> bool: ...

    def start(self, work: Work) -> None:
        """Queues an analysis or an errand, unless it is finished or under way."""

    def status(self, work: Work) -> Status: ...

    def cancel(self, work: Work) -> None: ...

    def close(self) -> None: ...


@dataclass(eq=False)
class _Job:
    work: Work
    started: bool = False
    # Its result has been seen. Should that be gone by the time its process ends, it has not failed.
    delivered: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)


class JobQueue:
    reachable = True

    def __init__(
        self,
        launcher: Launcher,
        at_once: int | None = None,
        time_limit: float = 3600,
        longest_queue: int = turns.LONGEST_QUEUE,
    ) -> None:
        self.time_limit, self.longest_queue = time_limit, longest_queue
        self._launcher = launcher
        self._places = at_once or max(2, cores())
        self._supervisors = ThreadPoolExecutor(self._places)
        self._jobs: dict[str, _Job] = {}
        # Endings that a full disk would not take. Forgotten, their jobs would restart for ever.
        self._unsaved: dict[str, Status] = {}
        self._lock = threading.RLock()

    @property
    def warm(self) -> bool:
        return self._launcher.warm.is_set()

    def start(self, work: Work) -> None:
        with self._lock:
            if _name(work) in self._jobs or work.ready:
                return
            turns.check_room(_name(work), self._line()[0], self.longest_queue)
            for stale in ("stopped", "progress"):
                work.store.cache.delete((stale, work.key))
            self._unsaved.pop(_name(work), None)
            self._jobs[_name(work)] = _Job(work)
            self._fill_places()

    def status(self, work: Work) -> Status:
        # The queue is read before the cache, which a job writes to before it leaves the queue.
        with self._lock:
            job = self._jobs.get(_name(work))
            waiting, running = self._line()
            otherwise = self._unsaved.get(_name(work), Status("new"))
        cache = work.store.cache
        if work.ready:
            if job:
                job.delivered = True
            return DONE
        if job is None:
            return cache.get(("stopped", work.key), otherwise)
        if _name(work) in waiting:
            return turns.in_line(_name(work), waiting, running)
        starting = "Starting" if self.warm else "Getting the models ready"
        return cache.get(("progress", work.key), Status("running", starting))

    def cancel(self, work: Work) -> None:
        with self._lock:
            job = self._jobs.get(_name(work))
            if job is None:
                return
            job.stop.set()
            if not job.started:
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

    def _line(self) -> tuple[list[str], list[str]]:
        """The jobs that wait, and those that run."""
        waiting = [name for name, job in self._jobs.items() if not job.started]
        return waiting, [name for name, job in self._jobs.items() if job.started]

    def _fill_places(self) -> None:
        while name := turns.next_up(*self._line(), self._places):
            self._jobs[name].started = True
            self._supervisors.submit(self._supervise, self._jobs[name])

    def _supervise(self, job: _Job) -> None:
        call = execute, job.work.store.folder, job.work.id
        try:
            outcome = supervise(
                self._launcher, lambda: not job.stop.is_set(), self.time_limit, *call
            )
        except Exception as error:
            outcome = Status("failed", explain(error))
        self._end(job, outcome)

    def _end(self, job: _Job, outcome: Status) -> None:
        work = job.work
        with self._lock:
            try:
                if self._jobs.get(_name(work)) is job:
                    del self._jobs[_name(work)]
                    cache, stopped = work.store.cache, ("stopped", work.key)
                    if not (job.delivered or work.ready or stopped in cache):
                        cache.set(stopped, outcome)
            except Exception:
                self._unsaved[_name(work)] = outcome
            finally:
                job.ended.set()
            if job.started:
                for name in turns.fellows(_name(work), self._line()[0]):
                    self._jobs[name] = self._jobs.pop(name)
            self._fill_places()


def _name(work: Work) -> str:
    return (work.store.folder / work.id).as_posix()
