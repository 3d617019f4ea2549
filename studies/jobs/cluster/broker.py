"""The connections to Redis, and the names of what is kept there."""

from functools import cache
from typing import Any

import celery
import redis

from studies.workspace.fingerprint import CODE
from studies.workspace.storage import broker_url

# A server finds only the results of its own code, so it meets only the workers that run the same.
_OURS = f"hydrovol:{CODE}"
# Celery's list of messages, and its two tasks.
MESSAGES, RUN_JOB, HELP_JOB = f"{_OURS}:messages", "hydrovol.job", "hydrovol.help"
# The jobs that wait, in order; the seconds that each may take; and the lock on taking one.
LINE, TIME_LIMIT, CHOOSING = f"{_OURS}:line", f"{_OURS}:time-limit", f"{_OURS}:choosing"
# There for as long as any worker lives, of whatever code.
ANY_WORKERS = "hydrovol:workers"
# Begins the name of a job that runs outside the workers, and so takes none of their places.
GUEST = "guest_"
# A worker that has been silent for this long is taken for dead.
PULSE_SECONDS = 15


def pulse(job: str) -> str:
    """There for as long as a living worker runs the job. Deleting it stops the job."""
    return f"{_OURS}:pulse:{job}"


def places_of(worker: str) -> str:
    """There for as long as the worker lives: how many jobs it runs at a time."""
    return f"{_OURS}:places:{worker}"


def waiting() -> list[str]:
    return [job.decode() for job in connection().zrange(LINE, 0, -1)]


def running() -> list[str]:
    jobs = (key.removeprefix(pulse("")) for key in _keys(pulse("*")))
    return [job for job in jobs if not job.startswith(GUEST)]


def places() -> int:
    """Of all the living workers of this code."""
    return sum(int(connection().get(key) or 0) for key in _keys(places_of("*")))


def last_in_line() -> int:
    """A score for LINE. It is counted in Redis, since the machines' clocks may differ."""
    return connection().incr(f"{LINE}:count")


def _keys(pattern: str) -> set[str]:
    return {key.decode() for key in connection().scan_iter(pattern, count=1000)}


@cache
def connection() -> Any:
    return redis.Redis.from_url(str(broker_url()), socket_timeout=10, socket_connect_timeout=3)


def answers() -> bool:
    try:
        return connection().ping()
    except (redis.RedisError, ValueError):
        return False


@cache
def celery_app() -> celery.Celery:
    app = celery.Celery("hydrovol", broker=broker_url(), backend=broker_url())
    app.conf.update(
        task_default_queue=MESSAGES,
        task_ignore_result=True,
        # A worker takes only what it can start at once, and what it never started comes back.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_transport_options={"visibility_timeout": 120},
        broker_connection_max_retries=None,
        worker_enable_remote_control=False,
    )
    return app


def send(task: str, *arguments: Any) -> None:
    celery_app().send_task(task, arguments, ignore_result=True)
