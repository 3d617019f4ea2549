"""The server's side of a cluster. It holds nothing itself, so jobs run on through its restart."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kombu.exceptions import OperationalError
from redis import RedisError

from studies.failures import StudyError
from studies.jobs import turns
from studies.jobs.cluster import broker
from studies.jobs.cluster.broker import ANY_WORKERS, LINE, RUN_JOB, answers, connection, pulse, send
from studies.jobs.errands import Work
from studies.jobs.status import CANCELLED, DONE, Status

LOST = Status(
    "failed",
    "The worker that had this analysis stopped answering. Your data are safe. Run it again.",
)
_OTHER_CODE = (
    "The workers have another version of hydrovol, or of its libraries, than this server. Tell "
    "whoever runs it."
)


class ClusterQueue:
    warm = True

    def __init__(
        self, folder: Path, time_limit: float, longest_queue: int = turns.LONGEST_QUEUE
    ) -> None:
        self.time_limit, self.longest_queue = time_limit, longest_queue
        self._folder = folder
        self._lock = threading.Lock()

    @property
    def reachable(self) -> bool:
        return answers()

    def start(self, work: Work) -> None:
        if work.ready:
            return
        name, cache = self._name(work), work.store.cache
        with self._lock, _broker():
            if self.status(work).busy or work.ready:
                return
            turns.check_room(name, broker.waiting(), self.longest_queue)
            cache.delete(("progress", work.key))
            # Written beforehand, because a worker that dies can say nothing.
            cache.set(("stopped", work.key), LOST)
            connection().set(broker.TIME_LIMIT, self.time_limit)
            connection().zadd(LINE, {name: broker.last_in_line()})
            try:
                send(RUN_JOB)
            except Exception:
                connection().zrem(LINE, name)
                raise

    def status(self, work: Work) -> Status:
        name, cache = self._name(work), work.store.cache
        try:
            with _broker():
                line, running = (
                    connection().pipeline().zrange(LINE, 0, -1).exists(pulse(name)).execute()
                )
                in_line = _in_line(name, [job.decode() for job in line])
        except StudyError as error:
            return DONE if work.ready else Status("failed", str(error))
        # Redis is read before the cache, which a job writes to before its pulse ends.
        if work.ready:
            return DONE
        if running:
            return cache.get(("progress", work.key), Status("running", "Starting"))
        return in_line or cache.get(("stopped", work.key), Status("new"))

    def cancel(self, work: Work) -> None:
        name = self._name(work)
        with self._lock, _broker():
            if self.status(work).busy:
                work.store.cache.set(("stopped", work.key), CANCELLED)
                connection().pipeline().zrem(LINE, name).delete(pulse(name)).execute()

    def close(self) -> None:
        connection().close()

    def _name(self, work: Work) -> str:
        """Its workspace's path within the data folder, and its id."""
        return (work.store.folder.relative_to(self._folder) / work.id).as_posix()


def _in_line(job: str, waiting: list[str]) -> Status | None:
    if job not in waiting:
        return None
    status = turns.in_line(job, waiting, broker.running())
    if broker.places():
        return status
    why = _OTHER_CODE if connection().exists(ANY_WORKERS) else "No worker is running at present."
    return Status("waiting", f"{status.text}. {why}")


@contextmanager
def _broker() -> Iterator[None]:
    try:
        yield
    except (RedisError, OperationalError) as error:
        raise StudyError(
            "The job queue (Redis) does not answer. Your work is safe. Try again in a minute, or "
            "tell whoever runs this server."
        ) from error
