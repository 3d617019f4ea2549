"""Forecasts, backtests, synthetic records and verification, each in a few sentences."""

import numpy as np

from models import Fit
from models.diagnostics.findings import counted, p_text
from models.forecasting.ahead import Forecast
from models.forecasting.backtest import CLIMATOLOGY, CONSTANT, MODEL, Backtest
from models.forecasting.synthetic import Synthetic
from models.forecasting.verification import Verification
from models.series.timeaxis import label
from studies.workspace.series import SeriesSet

# A refit's bias matters from this share of its spread; its spread, from this factor off the s.e.
_BIAS, _SPREAD = 0.5, 1.5


def read_forecast(made: Forecast, fit: Fit, series: SeriesSet) -> list[str]:
    sentences = []
    for i, name in enumerate(made.series[:2]):
        first, last = _ends(made, fit, fit.spec.each("lag")[i])
        low, middle, high = (
            [_number(value) for value in made.quantile(level)[[0, -1], i]]
            for level in (0.025, 0.5, 0.975)
        )
        units = f" {series[name].units}".rstrip()
        sentence = (
            f"For {first}, the median forecast of {name} is {middle[0]}{units}, with a 95 % band "
            f"from {low[0]} to {high[0]}"
        )
        later = f"; for {last} it is {middle[1]}{units} ({low[1]} to {high[1]})"
        sentences.append(f"{sentence}{later * (len(made.index) > 1)}.")
    lags = dict(zip(fit.series, fit.spec.each("lag"), strict=True))
    for chance in made.chances[-1 if len(made.chances) > 2 else 0 :]:
        least = min(lags[one.series] for one in chance.thresholds)
        first, last = _ends(made, fit, least)
        event = " and ".join(
            f"{one}{f' ({counted(lead, fit.step)} earlier)' * bool(lead)}"
            for one in chance.thresholds
            for lead in [lags[one.series] - least]
        )
        together = " together" * (len(chance.thresholds) > 1)
        sentence = f"The chance of {event}{together} is {_chance(chance.at_step[0])} for {first}"
        later = f", and {_chance(chance.by_step[-1])} at least once by {last}"
        sentences.append(f"{sentence}{later * (len(made.index) > 1)}.")
    return sentences


def _ends(made: Forecast, fit: Fit, lag: int) -> list[str]:
    """The first and last step ahead. A lagged series' values belong to earlier dates."""
    steps = fit.index.append(made.index)
    word = "step " * (fit.step == "step")
    return [word + label(steps[i - lag], fit.step) for i in (len(fit.index), len(steps) - 1)]


def read_backtest(result: Backtest, position: int) -> list[str]:
    table = result.table(position)
    own, unit = table.loc[MODEL], result.step
    far = int(own.index[-1])
    cover = own["coverage_95"]
    later = f", and {100 * cover[far]:.1f} % at {counted(far, unit)}" * (far > 1)
    sentences = [
        f"Over {int(own['cases'][1]):,} forecasts of {result.series[position]}, the 95 % band held "
        f"{100 * cover[1]:.1f} % of the outcomes one {unit} ahead{later}."
    ]
    for rival, name in ((CONSTANT, "the same model with constant variance"), (CLIMATOLOGY,) * 2):
        if rival not in result.forecasts:
            continue
        parts = []
        for horizon in dict.fromkeys((1, far)):
            change = own["crps"][horizon] / max(table.loc[(rival, horizon), "crps"], 1e-300) - 1
            test = result.difference(rival, horizon, position)
            verdict = "too few cases to test"
            if test:
                verdict = "better" if change < 0 else "worse"
                verdict = (
                    f"{verdict if test.rejected else 'could be chance'}, {p_text(test.p_value)}"
                )
            size = f"{100 * abs(change):.1f} % {'lower' if change < 0 else 'higher'}"
            size = size if change < 10 else "over ten times higher"
            size = size if abs(change) >= 0.0005 else "the same"
            parts.append(f"{size} at {counted(horizon, unit)} ({verdict})")
        sentences.append(f"Against {name}, its CRPS is {' and '.join(parts)}.")
    return sentences


def read_synthetic(made: Synthetic, fit: Fit) -> list[str]:
    records, steps, _ = made.values.shape
    table = made.statistics
    sentences = [
        f"{counted(records, 'record')} of {counted(steps, fit.step)} "
        f"{'was' if records == 1 else 'were'} made for {' and '.join(made.series)}."
    ]
    if records < 20:
        return [*sentences, "Make 20 or more to judge how well they resemble the observed record."]
    missed = dict.fromkeys(table.loc[~table["within"], "statistic"].str.lower())
    sentences.append(
        f"Of {len(table)} statistics of the observed record, {int(table['within'].sum())} lie "
        "within the range that holds 95 % of the records."
    )
    if missed:
        sentences.append(f"The records do not reproduce: {', '.join(missed)}.")
    return sentences


def read_verification(result: Verification) -> list[str]:
    table, (own, failed) = result.parameters, next(iter(result.failed.items()))
    sentences = [
        f"{own} was refitted to {result.rounds:,} records simulated from it, and "
        + (f"{failed:,} of the refits reached no optimum." if failed else "every refit converged.")
    ]
    # With few rounds the median itself wanders: allow it three of its standard errors.
    least = max(_BIAS, 3 * 1.25 / np.sqrt(result.rounds - failed))
    biased = table.index[(table["median"] - table["estimate"]).abs() > least * table["sd"]]
    sentences.append(
        f"The refits of {', '.join(biased)} centre more than half their spread from the estimate: "
        "a record of this length gives them with bias."
        if len(biased)
        else f"No parameter's refits centre over {least:.1f} of their spread from its estimate."
    )
    loose = table.index[table["sd"] > _SPREAD * table["se"]]
    if len(loose):
        sentences.append(
            f"The refits of {', '.join(loose)} spread much wider than the standard error says, so "
            "quote the range below."
        )
    relative = result.tests.groupby(["first", "second", "path"], sort=False).last()
    for (first, second), rows in relative.groupby(level=[0, 1], sort=False):
        wins = [int((rows["closer"] == name).sum()) for name in (first, second)]
        found = [
            f"{name} is closer than {other} for {count} of {len(rows)}"
            for name, other, count in zip((first, second), (second, first), wins, strict=True)
            if count
        ]
        sentences.append(
            f"On the simulated variances{' and covariances' * (len(rows) > 1)}, "
            f"{' and '.join(found) or f'{first} and {second} cannot be told apart'}."
            if len(rows) > 1 or not found
            else f"{rows['closer'].iloc[0]} follows the simulated variance more closely than "
            f"{second if wins[0] else first} ({p_text(rows['p_value'].iloc[0])})."
        )
    return sentences


def _number(value: float) -> str:
    if 0 < abs(value) < 1e-6 or abs(value) >= 1e12:
        return f"{value:.1e}".replace("-", "−")
    text = np.format_float_positional(value + 0.0, 3, fractional=False, trim="-")
    return (f"{float(text):,.0f}" if abs(value) >= 1000 else text).replace("-", "−")


def _chance(share: float) -> str:
    if not 0.001 <= share <= 0.999:
        return "under 0.1 %" if share < 0.5 else "over 99.9 %"
    return f"{100 * share:.{0 if 0.05 <= share <= 0.95 else 1}f} %"
