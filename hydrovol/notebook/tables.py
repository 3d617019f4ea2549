"""Results as DataFrames. Their labels are promised, unlike the headings on a page."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import pandas as pd

from models import Fit
from models.change import Detection
from models.forecasting.ahead import Forecast
from models.forecasting.backtest_result import Backtest
from models.synthesis.synthetic import Synthetic
from studies.analyses.comparison.contest import Contest

_BAND = {"lower": 0.025, "median": 0.5, "upper": 0.975}


def _parameters(fit: Fit) -> pd.DataFrame:
    rows = [(one.estimate, one.se, one.p_value) for one in fit.params.values()]
    names = pd.Index(list(fit.params), name="parameter")
    return pd.DataFrame(rows, names, ["estimate", "se", "p_value"], dtype=float)


def _fitted(fit: Fit) -> pd.DataFrame:
    arrays = {
        "values": fit.values,
        "mean": fit.mean,
        "variance": fit.variance,
        "standardised_residuals": fit.standardised_residuals,
    }
    columns = {
        (name, key): array[:, i]
        for i, name in enumerate(fit.series)
        for key, array in arrays.items()
    }
    return _by_step(columns | _links(fit), fit.index)


def _outlook(made: Forecast) -> pd.DataFrame:
    arrays = {key: made.quantile(level) for key, level in _BAND.items()}
    columns = {
        (name, key): array[:, i]
        for i, name in enumerate(made.series)
        for key, array in (arrays | {"variance": made.variance}).items()
    } | _links(made)
    for one in made.chances:
        columns |= {(str(one), "at_step"): one.at_step, (str(one), "by_step"): one.by_step}
    return _by_step(columns, made.index)


def _links(made: Fit | Forecast) -> dict[tuple[str, str], Any]:
    arrays = {"covariance": made.covariance, "correlation": made.correlation}
    return {
        (f"{made.series[i]} and {made.series[j]}", key): array[:, i, j]
        for i, j in combinations(range(len(made.series)), 2)
        for key, array in arrays.items()
    }


def _scores(result: Backtest) -> pd.DataFrame:
    each = {name: result.table(i) for i, name in enumerate(result.series)}
    return pd.concat(each, names=["series"])


def _check(made: Synthetic) -> pd.DataFrame:
    shown = ["observed", "median", "lower", "upper", "error", "passed"]
    table = made.check.statistics.sort_values("passed", kind="stable")
    return table.set_index(["series", "statistic"])[shown]


def _records(made: Synthetic) -> pd.DataFrame:
    count, steps, _ = made.values.shape
    names = pd.MultiIndex.from_product(
        [made.series, range(1, count + 1)], names=["series", "record"]
    )
    values = made.values.transpose(1, 2, 0).reshape(steps, -1)
    return pd.DataFrame(values, _named(made.index), names)


def _ranking(contest: Contest) -> pd.DataFrame:
    table = pd.DataFrame(contest.scored.table(contest.scored.series[0]), dtype=float).T
    keys = dict.fromkeys(
        [contest.criterion, "aic", "bic", "log_score", "crps", "coverage_95", "mae"]
    )
    table = table.loc[list(contest.fits), list(keys)].dropna(axis=1, how="all")
    table.insert(0, "parameters", [fit.parameter_count for fit in contest.fits.values()])
    best = contest.best_set
    table["could_be_best"] = pd.array(
        [name in best.included if best and name in best.p_values else None for name in table.index],
        dtype="boolean",
    )
    return table.rename_axis("fit")


def _changes(found: Detection) -> pd.DataFrame:
    rows = [
        (one.date, one.probability, one.earliest, one.latest, ", ".join(one.what))
        for one in found.dependent.changes
    ]
    return pd.DataFrame(rows, columns=["date", "probability", "earliest", "latest", "what"])


def _searched(found: Detection) -> pd.DataFrame:
    own = found.dependent
    columns = {"values": found.searched, "line": own.lines, "probability": own.date_probabilities}
    return _by_step(columns, found.searched.index)


def _by_step(columns: dict[Any, Any], index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(columns, _named(index))


def _named(index: pd.Index) -> pd.Index:
    return index.rename("date" if isinstance(index, pd.DatetimeIndex) else "step")


# By the kind of analysis.
MAIN: dict[str, Callable[[Any], pd.DataFrame]] = {
    "fit": _parameters,
    "forecast": _outlook,
    "backtest": _scores,
    "synthetic": _check,
    "comparison": _ranking,
    "change": _changes,
}
PATHS: dict[str, Callable[[Any], pd.DataFrame]] = {
    "fit": _fitted,
    "synthetic": _records,
    "change": _searched,
}
