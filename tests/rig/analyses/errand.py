"""Gives its series back. First it may raise, use workers, or wait for a file to appear."""

import os
import time
from pathlib import Path

from models.errors import ModelError
from studies.jobs.parallel import in_parallel


def series(request):
    return request.get("series", [])


def title(request):
    return "Errand"


def _meet(folder):
    """Says which process has this task, and waits for the gate."""
    (folder / f"{os.getpid()}.pid").touch()
    while not (folder / "gate").exists():
        time.sleep(0.05)


def compute(analysis, progress):
    request = analysis.request
    if "refuse" in request:
        raise ModelError(request["refuse"])
    if "crash" in request:
        raise KeyError("/a/private/path")
    if "workers" in request:
        return sorted(in_parallel(abs, request["workers"]))
    if "meet" in request:
        (analysis.store.folder / "pid").write_text(str(os.getpid()))
        return sorted(in_parallel(_meet, [Path(request["meet"])] * 6))
    frame = analysis.series.frame(request["series"])
    if "gate" in request:
        analysis.save_partial(frame.head(5))
        (analysis.store.folder / "pid").write_text(str(os.getpid()))
        while not Path(request["gate"]).exists():
            progress(0.5, "At the gate")
            time.sleep(0.05)
    return frame
