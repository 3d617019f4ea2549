"""The same model fitted before and after a date, with a test of equal parameters."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.change.detection import Moment
from models.change.sides import split_at
from models.diagnostics import Outcome
from models.diagnostics.findings import counted, verdict
from models.errors import ModelError
from models.fitting import fit
from models.registry import info_of
from models.result import Fit, Parameter
from models.series import timeaxis
from models.series.sample import build_sample
from models.spec import Spec

_QUANTILES = 40


@dataclass(frozen=True, eq=False)
class Refit:
    """`differences` is after less before. `equality` is None where no parameter has two errors.

    A penalised model has neither: each side scales its own coefficients, and shrinks them.
    """

    before: Fit
    after: Fit
    differences: dict[str, Parameter]
    equality: Outcome | None

    def variance_quantiles(self, position: int = 0) -> dict[int, tuple[Floats, Floats]]:
        """Matching quantiles of the two conditional variances, by month; 0 is the whole year."""
        sides = [
            pd.Series(one.variance[:, position], one.index)[one.scored[:, position]]
            for one in (self.before, self.after)
        ]
        groups = {0: sides}
        if timeaxis.STEPS_PER_YEAR.get(self.before.step, 1) > 1:
            groups = {m: [side[side.index.month == m] for side in sides] for m in range(1, 13)}
        quantiles = {}
        for month, (before, after) in groups.items():
            if count := min(len(before), len(after), _QUANTILES):
                levels = (np.arange(count) + 0.5) / count
                quantiles[month] = np.quantile(before, levels), np.quantile(after, levels)
        return quantiles


def refit_sides(
    frame: pd.DataFrame,
    spec: Spec,
    date: Moment | str,
    progress: Callable[[float, str], None] = lambda *_: None,
) -> Refit:
    """Both sides share the whole record's transform, so that their parameters compare."""
    whole = build_sample(frame, spec)
    before, after = split_at(pd.Series(whole.values[:, 0], whole.index), date)
    last, first = (timeaxis.label(at, whole.step) for at in (before.index[-1], after.index[0]))
    periods = {"before": replace(whole.spec, end=last), "after": replace(whole.spec, start=first)}
    fits = []
    for i, (side, period) in enumerate(periods.items()):
        progress(i / 2, f"Fitting the model {side} {first}")
        try:
            fits.append(fit(frame, period))
        except ModelError as error:
            raise ModelError(f"The model cannot be fitted {side} {first}. {error}") from error
    return Refit(fits[0], fits[1], *_differences(*fits))


def _differences(before: Fit, after: Fit) -> tuple[dict[str, Parameter], Outcome | None]:
    """The two sides share no shocks, so the covariances of their estimates add."""
    if info_of(before.spec).penalised:
        return {}, None
    differences = {}
    for name, old in before.params.items():
        new = after.params[name]
        se = float(np.hypot(old.se, new.se)) if old.se and new.se else None
        differences[name] = Parameter(new.estimate - old.estimate, se)
    tested = [i for i, one in enumerate(differences.values()) if one.se]
    if not tested:
        return differences, None
    covariance = (before.param_covariance + after.param_covariance)[np.ix_(tested, tested)]
    errors = np.sqrt(np.diag(covariance))
    scores = np.array([one.estimate for one in differences.values()])[tested] / errors
    correlation = covariance / np.outer(errors, errors)
    statistic = float(scores @ np.linalg.pinv(correlation, 1e-10, hermitian=True) @ scores)
    freedom = int(np.linalg.matrix_rank(correlation, rtol=1e-10, hermitian=True))
    p_value = float(special.chdtrc(freedom, statistic))
    left_out = ", ".join(name for name, one in differences.items() if not one.se)
    return differences, Outcome(
        name="Wald test of equal parameters",
        null="The model has the same parameters on both sides.",
        verdict=verdict(p_value, "The parameters differ", "No evidence that the parameters differ"),
        gaps="As in each fit.",
        note=f"Not tested, for want of a standard error: {left_out}." if left_out else "",
        statistic=statistic,
        p_value=p_value,
        detail=counted(freedom, "parameter"),
    )
