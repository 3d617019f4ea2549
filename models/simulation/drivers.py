"""What drives the mean, the variance and the correlation from outside: harmonics and regressors.

Steps are counted from the fit's first, and may lie before or after its record.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats, Ints
from models.errors import ModelError
from models.mean.arima import differenced_at, differencing_weights
from models.mean.settings import regressor_differences
from models.result import Fit
from models.series import timeaxis
from models.series.cycles import CORRELATION, LOG_VARIANCE, MEAN, cycle_columns, cycle_symbols
from models.series.transforms import Transform, settle_transform
from models.spec import Regressor

# How far from the same date of another year a step may lie and still count as the same season.
SEASON_REACH: dict[timeaxis.Step, int] = {"hour": 15 * 24, "day": 15, "week": 2}


@dataclass(frozen=True, eq=False)
class Term:
    """One regressor in one equation. `levels` is transformed, and on the frame's axis; `column`
    is that after its `differences`.

    Where the regressor is itself simulated, it is series `source`, `delay` steps earlier. One
    of the CORRELATION has a weight for each pair, so its `target` and `weight` mean nothing.
    """

    regressor: Regressor
    target: int
    side: int
    weight: float
    transform: Transform
    column: Floats
    usual: float
    source: int | None
    delay: int
    levels: Floats
    differences: tuple[int, ...] = ()


class Drivers:
    def __init__(self, fit: Fit, frame: pd.DataFrame | None, calibrated: Flags) -> None:
        self.fit, self.terms, self._offset = fit, list[Term](), 0
        self._estimates = fit.estimates
        if not fit.spec.all_regressors:
            return
        if frame is None:
            raise ModelError("This model has regressors, so it needs the data it was fitted to.")
        frame = timeaxis.regular(frame).rename(columns=str)
        self._offset = int(frame.index.get_loc(fit.index[0]))
        # As in estimation, the period closes at its last step with every series.
        whole = np.flatnonzero(calibrated & np.isfinite(fit.values).all(axis=1))
        calibrated = np.arange(len(calibrated)) <= whole[-1]
        for i in range(len(fit.series)):
            own = fit.spec.of(i)
            for side, regressors in enumerate((own.regressors, own.variance_regressors)):
                lags = regressor_differences(own) if side == MEAN else ()
                for regressor in regressors:
                    term = self._term(regressor, i, side, frame, calibrated)
                    self.terms += self._differenced(term, lags, calibrated) if lags else [term]
        linking = fit.spec.correlation_regressors
        self.terms += [self._term(r, 0, CORRELATION, frame, calibrated) for r in linking]

    def estimate(self, position: int, name: str, side: int = MEAN) -> float:
        """A parameter of one series, or 0 if the model has none of that name."""
        series = self.fit.series
        prefix = f"{series[position]}." if len(series) > 1 else ""
        return self._estimates.get(prefix + "var." * side + name, 0.0)

    def dates(self, first: int, count: int) -> pd.Index:
        return timeaxis.axis_from(self.fit.index[0], self.fit.step, first, count)

    def recorded(self, first: int, count: int, simulated: bool = True) -> Floats:
        """(1, count, k, 2): the sum of the drivers, with regressors as `recorded_values`."""
        return self.summed(first, count, 1, self.recorded_values(first, count), simulated)

    def recorded_values(self, first: int, count: int) -> list[Floats]:
        """Each term's regressor as recorded, and whole years repeated beyond that."""
        length = len(self.fit.index)
        year = timeaxis.STEPS_PER_YEAR.get(self.fit.step, 1)
        cycle = (length + 1) // year * year or length

        def values(term: Term) -> Floats:
            steps = first + np.arange(count) - term.regressor.lag
            inside = (steps >= -term.regressor.lag) & (steps < length)
            repeated = np.minimum(np.round(steps % cycle).astype(np.int64), length - 1)
            return self._at(term, np.where(inside, steps, repeated))

        return [values(term) for term in self.terms]

    def values_ahead(
        self,
        origin: int,
        count: int,
        paths: int,
        generator: np.random.Generator,
        future: pd.DataFrame | None,
    ) -> tuple[list[Floats], int, set[str]]:
        """Each term's regressor after `origin`, for how many steps all are certain, and which are
        drawn.

        A regressor that is neither past nor in `future` takes, on each path, its values from the
        same season of an earlier year, so that its own uncertainty widens the forecast.
        """
        shifts = self._earlier_seasons(origin, count, paths, generator) if self.terms else 0
        drawn: set[str] = set()
        certain = min([count, *(term.delay for term in self.terms if term.source is not None)])

        def values(term: Term) -> Floats:
            nonlocal certain
            steps = origin + 1 + np.arange(count) - term.regressor.lag
            known = np.where(steps <= origin, self._at(term, np.minimum(steps, origin)), np.nan)
            if term.source is not None:
                return np.nan_to_num(known, nan=term.usual)
            if future is not None and term.regressor.name in future:
                given = self._given(term, future[term.regressor.name], steps, origin)
                known = np.where(np.isnan(known) & np.isfinite(given), given, known)
            if not np.isnan(known).any():
                return known
            certain = min(certain, int(np.isnan(known).argmax()))
            drawn.add(term.regressor.name)
            return np.where(np.isnan(known), self._at(term, (steps - shifts) % (origin + 1)), known)

        found = [values(term) for term in self.terms]
        return found, certain, drawn

    def _given(self, term: Term, future: pd.Series, steps: Ints, origin: int) -> Floats:
        """The first changes of a differenced regressor are from the record's last values."""
        reach = sum(term.differences)
        steps = np.arange(steps[0] - reach, steps[-1] + 1)
        given = future.reindex(self.dates(int(steps[0]), len(steps))).to_numpy(dtype=float)
        levels, rows = term.transform.apply(given).copy(), steps + self._offset
        past = (steps <= origin) & (rows >= 0) & bool(reach)
        levels[past] = term.levels[rows[past]]
        return differenced_at(levels, term.differences)[reach:]

    def _differenced(self, term: Term, lags: tuple[int, ...], calibrated: Flags) -> list[Term]:
        """An outside regressor becomes its changes, so that no path jumps to another year's level.
        A simulated one becomes a term for each lag."""
        if term.source is None:
            column = differenced_at(term.levels, lags)
            used = np.flatnonzero(calibrated & self.fit.scored[:, term.target])
            usual = float(column[used + self._offset - term.regressor.lag].mean())
            return [replace(term, column=column, usual=usual, differences=lags)]
        return [
            replace(
                term,
                regressor=replace(term.regressor, lag=term.regressor.lag + lag),
                weight=term.weight * weight,
                delay=term.delay + lag,
            )
            for lag, weight in enumerate(differencing_weights(lags))
            if weight
        ]

    def summed(
        self, first: int, count: int, paths: int, values: list[Floats], simulated: bool
    ) -> Floats:
        spec, total = self.fit.spec, np.zeros((paths, count, len(self.fit.series), 2))
        for i, side in itertools.product(range(len(spec.series)), (MEAN, LOG_VARIANCE)):
            if names := cycle_symbols(spec.of(i), side):
                columns = cycle_columns(spec.of(i), side, self.dates(first, count), self.fit.step)
                total[:, :, i, side] = columns @ [self.estimate(i, n, side) for n in names]
        for term, own in zip(self.terms, values, strict=True):
            if term.side == CORRELATION:
                continue
            part = term.weight * own
            if simulated and term.source is not None:
                part[term.delay :] = 0
            total[:, :, term.target, term.side] += part
        return total

    def _at(self, term: Term, steps: Ints) -> Floats:
        rows = steps + self._offset
        found = np.where(rows >= 0, term.column[np.maximum(rows, 0)], np.nan)
        return np.where(np.isfinite(found), found, term.usual)

    def _earlier_seasons(
        self, origin: int, count: int, paths: int, generator: np.random.Generator
    ) -> Ints:
        step = self.fit.step
        year, reach = timeaxis.STEPS_PER_YEAR.get(step, 1), SEASON_REACH.get(step, 0)
        nearest = int(np.ceil((count + reach) / year))
        years = generator.integers(nearest, max(int((origin - reach) / year), nearest) + 1, paths)
        day = 24 if step == "hour" else 1
        days = np.round(years * year / day) + generator.integers(-reach, reach + 1, paths) // day
        return (day * days).astype(np.int64)[:, None]

    def _term(
        self, regressor: Regressor, target: int, side: int, frame: pd.DataFrame, calibrated: Flags
    ) -> Term:
        spec, raw = self.fit.spec, frame[regressor.name].to_numpy(dtype=float, na_value=np.nan)
        rows = self._offset + np.arange(len(calibrated)) - regressor.lag
        seen = np.where(rows >= 0, raw[np.maximum(rows, 0)], np.nan)
        transform = settle_transform(regressor.name, seen[calibrated], regressor.transform)
        used = transform.apply(seen[calibrated & self.fit.scored[:, target]])
        usual, source, delay = float(np.nanmean(used)), None, 0
        if regressor.name in spec.series:
            position = spec.series.index(regressor.name)
            delay = regressor.lag - spec.each("lag")[position]
            source = position if delay >= 0 else None
        weight = self.estimate(target, regressor.label, side)
        column = transform.apply(raw)
        return Term(
            regressor, target, side, weight, transform, column, usual, source, delay, column
        )
