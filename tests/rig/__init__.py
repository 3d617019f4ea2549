"""A kind of analysis that does as it is told, and a page for it, to try jobs and blocks with.

Importing this adds them to the app. `python -m tests.rig.serve` serves it.
"""

from pathlib import Path

import components.results
import pages
import studies.analyses
from studies.jobs.execution import execute as _execute

for package in (studies.analyses, components.results, pages):
    package.__path__.append(str(Path(__file__).parent / package.__name__.split(".")[-1]))


def execute(folder, analysis_id):
    """Stands in for a job's work, so that the job's process imports the rig."""
    _execute(folder, analysis_id)
