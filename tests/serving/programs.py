"""Real servers and workers, on loopback."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from studies.workspace.workspace import Workspace

ROOT = Path(__file__).parents[2]


def until(condition, seconds=600):
    """Waits for the condition to give something true. The very first run compiles the models."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return found


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Program:
    def __init__(self, log, command, environment=(), folder=ROOT):
        self._log = log
        with log.open("w") as file:
            self.process = subprocess.Popen(
                [str(part) for part in command],
                cwd=folder,
                env=os.environ | dict(environment),
                stdout=file,
                stderr=file,
            )

    @property
    def log(self):
        return self._log.read_text()

    def wait_for(self, pattern):
        try:
            until(lambda: re.search(pattern, self.log) or self.process.poll() is not None)
            found = re.search(pattern, self.log)
            assert found, f"It did not start:\n{self.log}"
        except BaseException:
            self.kill()
            raise
        return found

    def kill(self):
        """Ends it at a stroke, with all that it started."""
        if self.process.poll() is None:
            first = psutil.Process(self.process.pid)
            for process in [first, *first.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.process.wait()


class Server(Program):
    def __init__(self, folder, module="hydrovol", flags=(), environment=()):
        self.folder, self.port = folder / "data", 0
        self._command = [sys.executable, "-m", module, "--no-browser", *flags]
        self._environment = environment
        self.start()

    def start(self):
        command = [*self._command, "--port", self.port, "--data-dir", self.folder]
        super().__init__(self.folder.with_name("server.log"), command, self._environment)
        address = self.wait_for(r"(http://127\.0\.0\.1:(\d+)\S*)/\n")
        self.url, self.port = address[1], int(address[2])

    def empty_workspace(self):
        shutil.rmtree(self.folder / "projects", ignore_errors=True)
        workspace = Workspace(self.folder)
        workspace.erase()
        return workspace
