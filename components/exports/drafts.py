"""A file that still lacks its pictures. The browser draws them, as the server would need Chrome."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from studies.analysis import Progress
from studies.failures import StudyError
from studies.workspace.storage import Store

# Has "svg", "width" and "height" in mm, and "png" in base 64 if asked for; or only "problem".
Picture = dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """`finish` gets a picture for each sketch. It must pickle."""

    sketches: Sequence[dict[str, Any]]
    finish: Callable[[Sequence[Picture], Progress], bytes]

    def finished(self, pictures: Any, _: Store, progress: Progress) -> bytes:
        whole = isinstance(pictures, list) and len(pictures) == len(self.sketches)
        if not whole or not all(isinstance(one, dict) for one in pictures):
            raise StudyError("The figures arrived damaged. Reload the page, and try again.")
        return self.finish(pictures, progress)


def sketch(
    figure: go.Figure, edits: Any, width: float, points: float, png: bool = False
) -> dict[str, Any]:
    """What assets/export.js needs to draw a figure this wide in mm, with text of this size."""
    paper = {"width": width, "points": points, "dpi": 300}
    return {"figure": figure.to_json(), "edits": edits or {}, "paper": paper, "png": png}
