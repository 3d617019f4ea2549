"""Kinds of analysis. Each is the module or package of that name here, with these functions:

- `series(request)`: the names of the series that it reads;
- `title(request)`: what to call it until the user names it;
- `compute(analysis, progress)`: its result, which may be anything that pickles but None;
- `methods(analysis)`: its sentences in a methods section. Without it, its settings are listed.

A request names series only in fields called `series`, `targets`, `name` or `of`, where a renaming
finds them. One that quotes its parents also needs `with_parents_renamed(request, parents)`.

The sentences that state its result stand beside them. A kind's name is stored in users' files, so
it never changes.
"""

import pkgutil
from importlib import import_module
from types import ModuleType

from studies.failures import StudyError


def kind_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def find_kind(kind: str) -> ModuleType:
    if kind not in kind_names():
        raise StudyError(f"This version of hydrovol has no analysis called “{kind}”. Upgrade it.")
    return import_module(f"{__name__}.{kind}")
