"""Kinds of analysis. Each is the module of that name in this folder, with three functions:

- `series(request)`: the names of the series that it reads;
- `title(request)`: what to call it until the user names it;
- `compute(analysis, progress)`: its result, which may be anything that pickles but None.
"""

import pkgutil
from importlib import import_module
from types import ModuleType

from studies.failures import StudyError


def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def find(kind: str) -> ModuleType:
    if kind not in names():
        raise StudyError(f"This version of hydrovol has no analysis called “{kind}”. Upgrade it.")
    return import_module(f"{__name__}.{kind}")
