"""Whose job runs next. A job is named by its project's path and its id.

One user's jobs run in order. On a shared server the visitors take turns: when a job ends, the queue
sends its visitor's other jobs to the back.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from studies.failures import StudyError
from studies.jobs.status import Status
from studies.workspace.storage import PROJECT_ID, PROJECTS
from studies.workspace.visitors import FOLDER_NAME

LONGEST_QUEUE, MOST_FOR_A_VISITOR = 200, 50
JOB = re.compile(rf"(?:workspaces/({FOLDER_NAME})/)?(?:{PROJECTS}/{PROJECT_ID}/)?\w+$")


def fellows(job: str, jobs: Sequence[str]) -> list[str]:
    """Those of the same visitor. There are none unless the server is shared."""
    visitor = _visitor(job)
    return [one for one in jobs if _visitor(one) == visitor] if visitor else []


def check_room(job: str, waiting: Sequence[str], longest_queue: int) -> None:
    """A visitor with nothing in line always gets in, so that others cannot shut them out."""
    own = fellows(job, waiting)
    if len(own) >= MOST_FOR_A_VISITOR:
        raise StudyError(
            f"You have {len(own)} analyses waiting, which is this server's limit. Let some "
            "finish, or cancel some."
        )
    if len(waiting) >= longest_queue and (own or not _visitor(job)):
        raise StudyError("Too many analyses are waiting. Try again in a few minutes.")


def next_up(waiting: Sequence[str], running: Sequence[str], places: int) -> str | None:
    """The last free place is kept for a visitor who has nothing running."""
    if not waiting:
        return None
    first = _in_turn(waiting, running)[0]
    needed = 2 if fellows(first, running) else 1
    return first if places - len(running) >= needed else None


def in_line(job: str, waiting: Sequence[str], running: Sequence[str]) -> Status:
    place = _in_turn(waiting, running).index(job) + 1
    behind = ", while another of yours runs" if fellows(job, running) else ""
    return Status("waiting", f"Waiting for its turn: number {place} in line{behind}")


def _in_turn(waiting: Sequence[str], running: Sequence[str]) -> list[str]:
    """Everyone's first job before anyone's second."""
    count, rounds = Counter(map(_visitor, running)), {}
    for job in waiting:
        visitor = _visitor(job)
        count[visitor] += 1
        rounds[job] = count[visitor]
    return sorted(waiting, key=rounds.__getitem__)


@lru_cache(maxsize=1024)
def _visitor(job: str) -> str | None:
    found = JOB.search(job)
    return found[1] if found else None
