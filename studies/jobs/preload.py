"""Imported by a job's process before it has a job. The fork server can only preload by import."""

import gc
import signal

from studies.jobs import execution  # noqa: F401
from studies.jobs.loading import giving_way, load_everything

# Ctrl+C reaches every process of the terminal. The server stops its jobs itself.
signal.signal(signal.SIGINT, signal.SIG_IGN)
giving_way(load_everything)
# Otherwise each job's first collection would visit, and so copy, all that was loaded here.
gc.freeze()
