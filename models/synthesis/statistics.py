"""What hydrologists ask of a synthetic record, and how large an error in each would matter."""

import calendar
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.series.timeaxis import STEPS_PER_YEAR, Step
from models.synthesis.years import Years

# A step is dry in this lowest share of the observed values, which for daily rain means none.
DRY_SHARE = 0.2
YIELDS = (50, 80)
MONTHLY = _MONTHLY_MEANS, _MONTHLY_SPREADS = "monthly means", "monthly spreads"
_WEEK: dict[Step, int] = {"hour": 7 * 24, "day": 7}
_LONG_LAG: dict[Step, int] = {"hour": 24, "day": 10}
_FEWEST_YEARS = 5


class Statistic(NamedTuple):
    """`group` names it in a sentence. An error up to `tolerance` per cent is too small to matter.

    A level is a value of the series, a spread is in its units too, a length counts steps, and a
    share or correlation is off by points.
    """

    name: str
    series: str
    group: str
    kind: Literal["level", "spread", "length", "share"]
    tolerance: float
    basic: bool = False


Found = Iterator[tuple[Statistic, Floats]]


@dataclass(frozen=True, eq=False)
class Observed:
    """The record, and the yardsticks that it sets for all others. `months` count from 0."""

    values: Floats  # (steps, k)
    series: tuple[str, ...]
    step: Step
    months: Ints

    @property
    def years(self) -> Years:
        return Years.of(len(self.values), self.step)

    def statistics(self, records: Floats) -> dict[Statistic, Floats]:
        """Of records (count, steps, k) on the observed dates, with the observed gaps."""
        records, found = records + 0 * self.values, dict[Statistic, Floats]()
        parts = [self._distribution, self._sequence, self._storage]
        if STEPS_PER_YEAR.get(self.step, 1) > 1:
            parts += [self._extremes, self._season]
        for i, part in itertools.product(range(len(self.series)), parts):
            found |= part(np.ascontiguousarray(records[..., i]), self.values[:, i], self.series[i])
        return found | dict(self._links(records))

    def _distribution(self, values: Floats, seen: Floats, name: str) -> Found:
        values = values[:, np.isfinite(seen)]
        yield Statistic("Mean", name, "mean", "level", 10, True), values.mean(axis=1)
        spread = Statistic("Standard deviation", name, "spread", "spread", 15, True)
        yield spread, values.std(axis=1)
        times = [time for time in (1, 10, 50, 90) if time * values.shape[1] >= 200]
        levels = np.quantile(values, 1 - np.array(times) / 100, axis=1)
        for time, level in zip(times, levels, strict=True):
            title = f"Exceeded {time} % of the time"
            yield Statistic(title, name, "duration curve", "level", 25), level
        if np.nanmin(seen) == 0:
            dry = Statistic("Share of zeros", name, "share of zeros", "share", 3, True)
            yield dry, (values <= 0).mean(axis=1)

    def _sequence(self, values: Floats, seen: Floats, name: str) -> Found:
        for lag, tolerance in ((1, 5), (_LONG_LAG.get(self.step, 2), 10)):
            title = f"Lag-{lag} autocorrelation"
            own = Statistic(title, name, "autocorrelation", "share", tolerance)
            yield own, _correlation(values[:, lag:], values[:, :-lag])
        changes = np.diff(values, axis=1)
        clustering = Statistic("Clustering of changes", name, "clustering of changes", "share", 15)
        yield clustering, _correlation(np.abs(changes[:, 1:]), np.abs(changes[:, :-1]))
        # The steepest are taken, since a gauge's rounding decides which small ones count at all.
        ranked = np.sort(changes[:, np.isfinite(np.diff(seen))], axis=1)
        if count := ranked.shape[1] // 20:
            for word, steepest in (("rises", ranked[:, -count:]), ("falls", -ranked[:, :count])):
                own = Statistic(f"Steepest 5 % of {word}", name, "rise and fall", "spread", 25)
                yield own, steepest.mean(axis=1)
        spells = _spells(values <= np.nanquantile(seen, DRY_SHARE))
        yield Statistic("Longest dry spell", name, "dry spells", "length", 50), spells.max(axis=1)
        if STEPS_PER_YEAR.get(self.step, 1) > 12:
            longest = _whole(self.years.reduce(np.fmax, spells + 0 * seen))
            if longest.shape[1] >= _FEWEST_YEARS:
                own = Statistic("Longest dry spell of a year", name, "dry spells", "length", 25)
                yield own, longest.mean(axis=1)

    def _storage(self, values: Floats, seen: Floats, name: str) -> Found:
        if np.nanmin(seen) >= 0 and len(self.years) >= _FEWEST_YEARS:
            for share in YIELDS:
                own = Statistic(f"Storage for {share} % yield", name, "storage", "length", 25)
                yield own, storage(values / np.nanmean(seen), share / 100)

    def _extremes(self, values: Floats, seen: Floats, name: str) -> Found:
        lowest = "7-day low" if self.step in _WEEK else f"lowest {self.step}"
        for word, group, extremes, side in (
            ("annual maximum", "annual maxima", self.highs(values), 1),
            (lowest, "annual lows", self.lows(values), -1),
        ):
            for period in (2, 10):
                if extremes.shape[1] >= max(period, _FEWEST_YEARS):
                    basic = period == 2 and side > 0
                    own = Statistic(f"{period}-year {word}", name, group, "level", 25, basic)
                    yield own, side * np.quantile(side * extremes, 1 - 1 / period, axis=1)
        if (means := _whole(self.years.means(values))).shape[1] >= _FEWEST_YEARS:
            own = Statistic(
                "Spread of yearly means", name, "spread from year to year", "spread", 25
            )
            yield own, means.std(axis=1)

    def _season(self, values: Floats, seen: Floats, name: str) -> Found:
        for month, title in enumerate(calendar.month_name[1:]):
            if (own := values[:, (self.months == month) & np.isfinite(seen)]).shape[1] > 2:
                mean = Statistic(f"{title}'s mean", name, _MONTHLY_MEANS, "level", 25)
                yield mean, own.mean(axis=1)
                spread = Statistic(f"{title}'s spread", name, _MONTHLY_SPREADS, "spread", 40)
                yield spread, own.std(axis=1)

    def _links(self, records: Floats) -> Found:
        if len(self.series) == 1:
            return
        scores = np.nan_to_num(_standardised(records))
        known = np.isfinite(self.values) * 1.0
        same = scores.mT @ scores / (known.T @ known)
        later = scores[:, :-1].mT @ scores[:, 1:] / (known[:-1].T @ known[1:])
        for (i, first), (j, second) in itertools.combinations(enumerate(self.series), 2):
            for title, matrix in (("Cross-correlation", same), ("Lag-1 cross-correlation", later)):
                link = Statistic(title, f"{first} and {second}", "link", "share", 10, True)
                yield link, matrix[:, i, j]

    def highs(self, values: Floats) -> Floats:
        """(records, whole years): each year's largest."""
        return _whole(self.years.reduce(np.fmax, values))

    def lows(self, values: Floats) -> Floats:
        """Each year's lowest mean over seven days, or its lowest step where those are longer."""
        width = min(_WEEK.get(self.step, 1), values.shape[1])
        windows = np.lib.stride_tricks.sliding_window_view(values, width, axis=1)
        means = np.pad(windows.mean(axis=2), ((0, 0), (width - 1, 0)), constant_values=np.nan)
        return _whole(self.years.reduce(np.fmin, means))


def storage(inflow: Floats, draft: float) -> Floats:
    """By sequent peak: the least store that never fails the draft. A gap leaves it as it was."""
    balance = np.nancumsum(inflow - draft, axis=1)
    return (np.maximum(np.maximum.accumulate(balance, axis=1), 0) - balance).max(axis=1)


def _whole(yearly: Floats) -> Floats:
    return yearly[:, np.isfinite(yearly).all(axis=0)]


def _standardised(values: Floats) -> Floats:
    centred = values - np.nanmean(values, axis=1, keepdims=True)
    return centred / np.sqrt(np.nanmean(centred**2, axis=1, keepdims=True))


def _correlation(first: Floats, second: Floats) -> Floats:
    """A record that never changes has none."""
    known = np.isfinite(first + second).all(axis=0)
    if known.sum() < 3:
        return np.full(len(first), np.nan)
    first, second = (one[:, known] - one[:, known].mean(axis=1)[:, None] for one in (first, second))
    spreads = np.sqrt(np.vecdot(first, first) * np.vecdot(second, second))
    return np.nan_to_num(np.vecdot(first, second) / spreads)


def _spells(dry: Flags) -> Floats:
    """How long each step has been dry. A gap ends a spell."""
    total = np.cumsum(dry, axis=1)
    return (total - np.maximum.accumulate(total * ~dry, axis=1)).astype(float)
