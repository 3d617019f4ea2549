"""Jobs on several machines, through Celery and Redis. Only this module loads without the extra."""

from importlib.util import find_spec

from studies.failures import StudyError
from studies.workspace.storage import broker_url


def check() -> None:
    """Says what is missing for a cluster, if anything is."""
    if not (broker_url() or "").startswith(("redis://", "rediss://")):
        raise StudyError("Set HYDROVOL_BROKER_URL to Redis's address, as in redis://host:6379/0")
    if not (find_spec("celery") and find_spec("redis")):
        raise StudyError(
            "HYDROVOL_BROKER_URL needs the cluster extra. In hydrovol's source folder, run "
            'pip install ".[cluster]"'
        )
    from studies.jobs.cluster.broker import answers

    if not answers():
        raise StudyError("Redis does not answer at HYDROVOL_BROKER_URL. Check that it is running.")
