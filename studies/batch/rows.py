"""One catchment fitted, and told in one row."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Protocol

import numpy as np
import pandas as pd

import models
from ingest import ReadOptions, Table, join, read_table
from models import Fit, Spec
from models.diagnostics.trust import trust
from models.diagnostics.views import path_of
from models.model_names import model_name
from models.registry import family_of, info_of
from models.series.timeaxis import label
from studies.analyses.fit.sentences import family_module
from studies.batch.catchments import Content
from studies.batch.journal import Row
from studies.failures import explain

# Every table has these. The numbers of the models that were fitted stand between them.
_FIRST = ("trust", "trust_line", "error", "model", "series", "start", "end", "nobs", "converged")
_LAST = ("warnings", "notes")


class Chooser(Protocol):
    def settle(self, frame: pd.DataFrame) -> tuple[Spec, str | None]: ...


@dataclass(frozen=True)
class Plan:
    """What is done with every catchment. Its `repr` tells it from any other plan."""

    model: Chooser
    reading: ReadOptions


def row_of(plan: Plan, content: Content) -> Row:
    """Whatever goes wrong is told in the row."""
    try:
        if not isinstance(content, Table):
            content = join(read_table(one, name, plan.reading) for name, one in content.items())
        spec, _ = plan.model.settle(content.frame)
        fit = models.fit(content.frame, spec)
        doubts = content.doubts_of(spec.columns)
        return _summary(fit) | {
            "warnings": " ".join([*doubts, *map(str, fit.warnings)]) or None,
            "notes": " ".join(note for note in content.notes if note not in doubts) or None,
        }
    except Exception as error:
        return failed(explain(error))


def failed(reason: str) -> Row:
    return {"error": reason}


def table_of(rows: Mapping[str, Row]) -> pd.DataFrame:
    numbers = dict.fromkeys(key for row in rows.values() for key in row if key not in _LAST)
    columns = list(dict.fromkeys([*_FIRST, *numbers, *_LAST]))
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="catchment"), columns)
    kinds = dict.fromkeys(columns, "float64") | dict.fromkeys([*_FIRST, *_LAST], "str")
    return table.astype(kinds | {"nobs": "Int64", "converged": "boolean"})


def _summary(fit: Fit) -> Row:
    verdict = trust(fit)
    row: Row = {
        "trust": verdict.level,
        "trust_line": verdict.line,
        "model": model_name(fit.spec),
        "series": ", ".join(fit.series),
        "start": label(fit.index[0], fit.step),
        "end": label(fit.index[-1], fit.step),
        "nobs": fit.nobs,
        "converged": bool(fit.converged),
    }
    # In a table, the estimates of a failed search would be averaged with the rest.
    numbers = _numbers(fit) if fit.converged else ()
    return row | {key: float(one) for key, one in numbers if one is not None and np.isfinite(one)}


def _numbers(fit: Fit) -> Iterable[tuple[str, Any]]:
    """A family's own file here, if any, adds to them."""
    if own := family_module(__package__, family_of(fit.spec)):
        yield from own.numbers(fit).items()
    for i, j in combinations(range(len(fit.series)), 2):
        pair = f"[{i + 1},{j + 1}]" * (len(fit.series) > 2)
        yield f"correlation{pair}", path_of(fit, "correlation", i, j).mean()
    if info_of(fit.spec).penalised:
        return
    yield from {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}.items()
    for one in fit.persistence:
        if one.kind == "variance":
            of = f"{one.series[0]}." * (len(fit.series) > 1)
            yield from {f"{of}persistence": one.value, f"{of}half_life": one.half_life}.items()
    yield from fit.estimates.items()
