"""What is said of a job."""

from dataclasses import dataclass
from typing import Literal

State = Literal["new", "waiting", "running", "done", "cancelled", "failed"]


@dataclass(frozen=True)
class Status:
    state: State
    text: str = ""
    fraction: float = 0.0

    @property
    def busy(self) -> bool:
        return self.state in ("waiting", "running")


DONE = Status("done", fraction=1.0)
CANCELLED = Status("cancelled", "This analysis was cancelled.")
