"""What a fit's correlation follows: its curve through the year and against each driver."""

from contextlib import suppress

import numpy as np
import pandas as pd

from components.blocks import Block, FigureBlock, Row
from components.figures.views import curve_figure
from components.results.fit import subjects
from models import Fit, ModelError
from models.diagnostics import monthly_correlation, p_text
from models.diagnostics.describe import correlation
from models.garch.correlation_curves import Curves
from models.links import driver_tests
from studies.analysis import Analysis
from studies.workspace.series import with_units

_GROUPS = 8
_PLAIN = "Standardised residuals"


def blocks(analysis: Analysis, fit: Fit, first: int, second: int) -> list[Block]:
    spec = fit.spec
    if not (spec.correlation_harmonics or spec.correlation_regressors):
        return []
    frame = analysis.series.frame(spec.columns)
    curves, tests = Curves(fit, frame, first, second), {}
    with suppress(ModelError):
        tests = {t.driver: t.p_value for t in driver_tests(fit, frame, [(first, second)])}
    shocks = pd.DataFrame(fit.standardised_residuals[:, [first, second]], fit.index)
    several = len(spec.correlation_regressors) + bool(spec.correlation_harmonics) > 1

    def block(title: str, driver: str | None, curve: pd.DataFrame, dots: pd.Series) -> Block:
        held = "its other terms at their means" if driver else "its drivers usual for the month"
        about = (
            f"The line is the model's{f', with {held}' * several}. The band takes the model as "
            "true. Dots are plain correlations of the standardised residuals, "
            f"{'in groups of steps' if driver else 'month by month'}."
        )
        if driver in tests:
            effect = f"no {'further ' * several}effect of {driver or 'the season'}"
            about += f" Against {effect}, {p_text(tests[driver])}."
        title += f": {subjects.pair_name(fit, first, second)}" * (len(fit.series) > 2)
        numbers = curve.join(dots.rename(_PLAIN), how="outer").rename_axis(curve.index.name)
        return FigureBlock(title, curve_figure(curve, dots.rename(_PLAIN)), about, numbers)

    found = []
    if spec.correlation_harmonics:
        dots = pd.Series(dtype=float)
        with suppress(ModelError):
            dots = monthly_correlation(shocks[0], shocks[1])["values"]
        found.append(block("Correlation by month", None, curves.by_month(), dots))
    for one in spec.correlation_regressors:
        units = analysis.series[one.name].units * (one.transform == "none")
        curve = curves.against(one.label).rename_axis(with_units(one.label, units))
        dots = _by_group(shocks, curves.terms[one.label])
        found.append(block(f"Correlation against {one.label}", one.name, curve, dots))
    return [Row(found[i : i + 2]) for i in range(0, len(found), 2)]


def _by_group(shocks: pd.DataFrame, driver: pd.Series) -> pd.Series:
    """Equal groups by the driver, each at its median. Tied values stay in one group."""
    count = int(np.clip(len(driver) // 30, 2, _GROUPS))
    groups = driver.groupby((driver.rank() - 1) * count // len(driver))
    plain = {own.median(): correlation(*shocks.loc[own.index].to_numpy().T) for _, own in groups}
    return pd.Series(plain, dtype=float).dropna()
