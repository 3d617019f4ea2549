"""What the rounds of simulate-and-refit show: the spread of the estimates, and path errors."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.comparison import diebold_mariano
from models.errors import ModelError
from models.fitting import numerics, process_of
from models.forecasting.cautions import Cautions, cautions
from models.forecasting.refitting import (
    RELATIVE,
    RELATIVE_SQUARE,
    SCALED,
    SCALED_SQUARE,
    TYPICAL,
    Plan,
    Rounds,
    tested_terms,
)
from models.model_names import model_name
from models.spec import Spec

_QUANTILES = {"lower": 0.025, "lower_quartile": 0.25, "median": 0.5}
_QUANTILES |= {"upper_quartile": 0.75, "upper": 0.975}


@dataclass(frozen=True, eq=False)
class Verification:
    """`failed` counts the rounds in which each candidate reached no optimum. They are left out.

    `parameters` has a row for each parameter, unless they are penalised: its estimate and standard
    error, then the refits' mean, standard deviation and quantiles. `errors` has one for each
    candidate and cell of the covariance matrix, and `tests` one for each pair of
    candidates and cell.
    """

    rounds: int
    failed: dict[str, int]
    parameters: pd.DataFrame
    errors: pd.DataFrame
    tests: pd.DataFrame
    cautions: Cautions


def summarise(plan: Plan, batches: Sequence[Rounds]) -> Verification:
    truth, names = plan.candidates[0], [_name(one.spec) for one in plan.candidates]
    estimates, errors, mended = (
        np.concatenate([getattr(batch, field) for batch in batches])
        for field in ("estimates", "errors", "mended")
    )
    usable = np.isfinite(errors[..., SCALED_SQUARE]).all(axis=2)
    refits = pd.DataFrame(estimates[usable[:, 0]], columns=tested_terms(truth))
    if len(refits) < 2:
        raise ModelError(
            "The model could not be refitted to its own simulated records. If its variance is "
            "explosive, use the stationary fit; otherwise choose a simpler model."
        )
    parameters = pd.DataFrame(
        {
            "estimate": truth.estimates,
            "se": pd.Series({name: one.se for name, one in truth.params.items()}, dtype=float),
            "mean": refits.mean(),
            "sd": refits.std(),
            **{name: refits.quantile(level) for name, level in _QUANTILES.items()},
        },
        index=refits.columns,
    )
    with numerics():
        process = process_of(truth, plan.frame)
        cells = [
            f"Variance of {truth.series[i]}"
            if i == j
            else f"Covariance of {truth.series[i]} and {truth.series[j]}"
            for i, j in zip(process.cells.rows, process.cells.columns, strict=True)
        ]
        return Verification(
            rounds=len(estimates),
            failed=dict(zip(names, (~usable).sum(axis=0).tolist(), strict=True)),
            parameters=parameters,
            errors=_errors(errors, usable, names, cells),
            tests=_tests(errors, names, cells),
            cautions=cautions(process, float(mended.mean())),
        )


def _name(spec: Spec) -> str:
    """Without the mean and the law, which every candidate shares."""
    bare = Spec(model=spec.model, series=spec.series, order=spec.order, variance=spec.variance)
    return model_name(bare)


def _errors(errors: Floats, usable: np.ndarray, names: list[str], cells: list[str]) -> pd.DataFrame:
    rows = [
        (
            cell,
            name,
            one[RELATIVE],
            one[RELATIVE_SQUARE] ** 0.5,
            one[SCALED],
            one[SCALED_SQUARE] ** 0.5,
            one[TYPICAL],
        )
        for c, cell in enumerate(cells)
        for n, name in enumerate(names)
        if usable[:, n].any()
        for one in [errors[usable[:, n], n, c].mean(axis=0)]
    ]
    columns = ["path", "model", "nbias", "nrmse", "scaled_bias", "scaled_rmse", "typical"]
    return pd.DataFrame(rows, columns=columns).replace([np.inf, -np.inf], np.nan)


def _tests(errors: Floats, names: list[str], cells: list[str]) -> pd.DataFrame:
    """Diebold-Mariano on each round's mean square error. Rounds are independent, so no lags."""
    pairs = [(0, n) for n in range(1, len(names))]
    forms = [n for n, name in enumerate(names) if n and name.startswith("Diagonal")]
    if len(forms) == 2 and not names[0].startswith("Diagonal"):
        pairs.append((forms[0], forms[1]))
    rows = []
    for first, second in pairs:
        for c, cell in enumerate(cells):
            for loss, part in (("relative", RELATIVE_SQUARE), ("scaled", SCALED_SQUARE)):
                if loss == "scaled" and cell.startswith("Variance"):
                    continue
                with suppress(ModelError):
                    test = diebold_mariano(errors[:, first, c, part], errors[:, second, c, part], 0)
                    closer = names[first if test.mean_difference < 0 else second]
                    found = (test.statistic, test.p_value, closer if test.rejected else "neither")
                    rows.append((cell, names[first], names[second], loss, *found))
    columns = ["path", "first", "second", "error", "statistic", "p_value", "closer"]
    return pd.DataFrame(rows, columns=columns)
