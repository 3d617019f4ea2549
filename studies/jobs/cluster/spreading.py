"""One job's tasks, shared with whichever workers are idle.

The job puts its tasks on a board, invites helpers, and works through the board itself. It never
waits for a helper, so jobs cannot hold up one another: with the board empty, it does again what
helpers have taken and not brought back. That also makes good a helper that died or met an error.
"""

import pickle
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from studies import logs
from studies.jobs.cluster.broker import HELP_JOB, LINE, MESSAGES, connection, send
from studies.jobs.execution import execute
from studies.jobs.parallel import SPREAD

# A job's name, and the path of its workspace on its own machine: "" if it has none.
Job = tuple[str, str]
_ON_BOARD = 64
# What a killed job leaves on its board is cleared after this long.
_BOARD_SECONDS = 3600


def execute_with_helpers(job: str, folder: Path, work_id: str) -> None:
    SPREAD.set(lambda function, tasks: spread((job, str(folder)), function, tasks))
    execute(folder, work_id)


def help_with(job: Job, board: str) -> None:
    """Does tasks from the board until it is closed, or somebody's job needs this place."""
    logs.set_up()
    redis = connection()
    with suppress(Exception):
        function = pickle.loads(redis.get(board))
        while redis.exists(board) and not redis.zcard(LINE):
            if taken := redis.blpop(f"{board}:tasks", timeout=0.5):
                _invite(job, board)
                position, task = pickle.loads(taken[1])
                _post(f"{board}:results", (position, function(task)))


def spread(
    job: Job, function: Callable[[Any], Any], tasks: Iterable[Any]
) -> Iterator[tuple[int, Any]]:
    redis, board = connection(), f"hydrovol:board:{uuid.uuid4().hex}"
    numbered = enumerate(tasks)
    unfinished: dict[int, Any] = {}
    redis.set(board, pickle.dumps(function), ex=_BOARD_SECONDS)
    try:
        while True:
            redis.expire(board, _BOARD_SECONDS)
            for position, task in islice(numbered, _ON_BOARD - redis.llen(f"{board}:tasks")):
                unfinished[position] = task
                _post(f"{board}:tasks", (position, task))
            if not unfinished:
                return
            if brought := redis.lpop(f"{board}:results"):
                position, result = pickle.loads(brought)
            else:
                taken = redis.lpop(f"{board}:tasks")
                position = pickle.loads(taken)[0] if taken else min(unfinished)
                _invite(job, board)
                result = function(unfinished[position])
            if position in unfinished:
                del unfinished[position]
                yield position, result
    finally:
        redis.delete(board, f"{board}:tasks", f"{board}:results")


def _post(key: str, value: Any) -> None:
    connection().pipeline().rpush(key, pickle.dumps(value)).expire(key, _BOARD_SECONDS).execute()


def _invite(job: Job, board: str) -> None:
    """Asks for one more helper, unless a message or a job already waits for a free worker."""
    redis = connection()
    if redis.llen(f"{board}:tasks") and not (redis.llen(MESSAGES) or redis.zcard(LINE)):
        send(HELP_JOB, job, board)
