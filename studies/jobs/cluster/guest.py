"""The workers' help for a program that is no job of the server, such as a batch of catchments."""

import threading
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from kombu.exceptions import OperationalError
from redis import RedisError

from studies.failures import StudyError
from studies.jobs.cluster.broker import GUEST, PULSE_SECONDS, connection, places, pulse
from studies.jobs.cluster.spreading import spread
from studies.jobs.parallel import SPREAD


@contextmanager
def helped_by_workers() -> Iterator[None]:
    """Within it, `in_parallel` shares its tasks with idle workers. They must hold no paths."""
    if not places():
        warnings.warn("No worker has this version of hydrovol: using this machine.", stacklevel=1)
        yield
        return
    name, ended = f"{GUEST}{uuid.uuid4().hex}", threading.Event()

    def beat() -> None:
        """Helpers leave once it stops, however this program ends."""
        while not ended.wait(PULSE_SECONDS / 3):
            with suppress(RedisError):
                connection().set(pulse(name), 1, ex=PULSE_SECONDS)

    connection().set(pulse(name), 1, ex=PULSE_SECONDS)
    threading.Thread(target=beat, daemon=True).start()
    before = SPREAD.set(partial(spread, (name, "")))
    try:
        yield
    except (RedisError, OperationalError) as error:
        raise StudyError(
            "The job queue (Redis) stopped answering. Run it again to go on where it stopped."
        ) from error
    finally:
        SPREAD.reset(before)
        ended.set()
