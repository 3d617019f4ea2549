"""The job queue: analyses computed in processes of their own, a few at a time.

Dash limits neither the number of its jobs nor their time, and says nothing of one that dies.
"""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from studies.analysis import Analysis, load
from studies.errors import StudyError, explain
from studies.launcher import Launcher, kill
from studies.parallel import cores
from studies.storage import Store

State = Literal["new", "waiting", "running", "done", "cancelled", "failed"]


@dataclass(frozen=True)
class Status:
    state: State
    text: str = ""
    fraction: float = 0.0

    @property
    def busy(self) -> bool:
        return self.state in ("waiting", "running")


@dataclass(eq=False)
class _Job:
    analysis: Analysis
    started: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)


def execute(folder: Path, analysis_id: str) -> None:
    """A job's whole work. Its progress, and its result or failure, go to the workspace's cache."""
    analysis = load(Store(folder), analysis_id)
    cache, last = analysis.store.cache, 0.0

    def progress(fraction: float, text: str) -> None:
        nonlocal last
        if time.monotonic() - last > 0.1:
            last = time.monotonic()
            cache.set(("progress", analysis.key), Status("running", text, float(fraction)))

    try:
        analysis.result(progress)
    except Exception as error:
        cache.set(("stopped", analysis.key), Status("failed", explain(error)))


class JobQueue:
    def __init__(
        self,
        launcher: Launcher,
        at_once: int | None = None,
        time_limit: float = 3600,
        longest_queue: int = 200,
    ) -> None:
        self.time_limit, self.longest_queue = time_limit, longest_queue
        self._launcher = launcher
        self._supervisors = ThreadPoolExecutor(at_once or max(2, cores()))
        self._jobs: dict[tuple[Path, str], _Job] = {}
        self._lock = threading.Lock()

    @property
    def warm(self) -> bool:
        """False while the models are being loaded or, on the very first run, compiled."""
        return self._launcher.warm.is_set()

    def start(self, analysis: Analysis) -> None:
        """Queues an analysis, unless it is finished or under way."""
        with self._lock:
            if _name(analysis) in self._jobs or analysis.ready:
                return
            if len(self._jobs) >= self.longest_queue:
                raise StudyError("Too many analyses are waiting. Try again in a few minutes.")
            for stale in ("stopped", "progress"):
                analysis.store.cache.delete((stale, analysis.key))
            job = self._jobs[_name(analysis)] = _Job(analysis)
        self._supervisors.submit(self._supervise, job)

    def status(self, analysis: Analysis) -> Status:
        # The queue is read before the cache, which a job writes to before it leaves the queue.
        with self._lock:
            job = self._jobs.get(_name(analysis))
            waiting = [one for one in self._jobs.values() if not one.started]
        cache = analysis.store.cache
        if analysis.ready:
            return Status("done", fraction=1.0)
        if job is None:
            return cache.get(("stopped", analysis.key), Status("new"))
        if job in waiting:
            return Status(
                "waiting", f"Waiting for its turn: number {waiting.index(job) + 1} in line"
            )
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
            self._end(job, _CANCELLED)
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
        try:
            outcome = self._run(job)
        except Exception as error:
            outcome = Status("failed", explain(error))
        self._end(job, outcome)

    def _run(self, job: _Job) -> Status:
        """Runs a job, and returns what to say of it should it leave neither result nor reason."""
        while self._launcher.worth_waiting:
            if job.stop.wait(0.05):
                return _CANCELLED
        process = self._launcher.launch(execute, job.analysis.store.folder, job.analysis.id)
        deadline = time.monotonic() + self.time_limit
        while process.is_alive():
            if job.stop.is_set() or time.monotonic() > deadline:
                kill(process.pid)
                process.join()
                return _CANCELLED if job.stop.is_set() else _too_long(self.time_limit)
            process.join(0.05)
        return _KILLED

    def _end(self, job: _Job, outcome: Status) -> None:
        analysis = job.analysis
        with self._lock:
            try:
                if self._jobs.get(_name(analysis)) is job:
                    del self._jobs[_name(analysis)]
                    if not analysis.ready:
                        analysis.store.cache.add(("stopped", analysis.key), outcome)
            finally:
                job.ended.set()


_CANCELLED = Status("cancelled", "This analysis was cancelled.")
_KILLED = Status(
    "failed",
    "The computation was stopped from outside, most often for lack of memory. Your data are safe. "
    "Run it again, or choose a shorter period or fewer series.",
)


def _too_long(seconds: float) -> Status:
    limit = f"{seconds / 60:g} minutes" if seconds > 60 else f"{seconds:g} seconds"
    advice = "Choose a simpler model, a shorter period or fewer series."
    return Status("failed", f"This analysis was stopped at the time limit of {limit}. {advice}")


def _name(analysis: Analysis) -> tuple[Path, str]:
    return analysis.store.folder, analysis.id
