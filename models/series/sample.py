"""From a frame and a Spec to the arrays that a likelihood reads."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats
from models.errors import ModelError
from models.series import cycles, timeaxis
from models.series.transforms import Transform, settle_transform
from models.spec import Regressor, Spec


@dataclass(frozen=True, eq=False)
class Columns:
    """Named explanatory columns (n, T), NaN where unknown."""

    names: tuple[str, ...]
    values: Floats


@dataclass(frozen=True, eq=False)
class Sample:
    """The series of one spec over the span that they share.

    Every constant is settled on the first `calibrated` steps, so that later ones are truly held
    out. `allowed` can withhold steps from scoring, to give several models one common sample.
    """

    spec: Spec
    index: pd.Index
    step: timeaxis.Step
    values: Floats  # (T, k), in the file's units
    observed: Floats  # (T, k), transformed
    transforms: tuple[Transform, ...]
    mean_columns: tuple[Columns, ...]
    variance_columns: tuple[Columns, ...]
    correlation_columns: Columns
    calibrated: int
    allowed: Flags


def build_sample(frame: pd.DataFrame, spec: Spec, hold_out: bool = False) -> Sample:
    """With `hold_out`, the sample runs on past the spec's end, to the end of the frame."""
    frame = timeaxis.regular(frame)
    step = timeaxis.step_of(frame.index)
    columns = {name: _numbers(frame, name) for name in spec.columns}
    lagged = np.column_stack(
        [
            _shift(columns[name], lag)
            for name, lag in zip(spec.series, spec.each("lag"), strict=True)
        ]
    )
    period = _period(frame.index, spec.start, spec.end)
    span = _shared_span(lagged, period, spec.series)
    rows = span
    if hold_out:
        rows = _shared_span(lagged, slice(span.start, len(frame)), spec.series)
    index, values = frame.index[rows], lagged[rows]

    parts = [spec.of(i) for i in range(len(spec.series))]
    transforms = tuple(_transform(part, lagged[span, i]) for i, part in enumerate(parts))

    def explanatory(part: Spec, regressors: tuple[Regressor, ...], side: int) -> Columns:
        names = list(cycles.cycle_symbols(part, side))
        waves = list(cycles.cycle_columns(part, side, index, step).T)
        for regressor in regressors:
            if regressor.name == part.series[0] and regressor.lag <= part.each("lag")[0]:
                raise ModelError(f"“{regressor.name}” cannot explain itself at the same step.")
            shifted = _shift(columns[regressor.name], regressor.lag)
            transform = settle_transform(regressor.name, shifted[span], regressor.transform)
            names.append(regressor.label)
            waves.append(_applied(transform, shifted[rows]))
        return Columns(tuple(names), np.array(waves).reshape(len(names), len(index)))

    return Sample(
        spec=_settled(spec, transforms),
        index=index,
        step=step,
        values=values,
        observed=np.column_stack([_applied(t, values[:, i]) for i, t in enumerate(transforms)]),
        transforms=transforms,
        mean_columns=tuple(explanatory(p, p.regressors, cycles.MEAN) for p in parts),
        variance_columns=tuple(
            explanatory(p, p.variance_regressors, cycles.LOG_VARIANCE) for p in parts
        ),
        correlation_columns=explanatory(spec, spec.correlation_regressors, cycles.CORRELATION),
        calibrated=span.stop - span.start,
        allowed=np.ones(len(index), dtype=bool),
    )


def _numbers(frame: pd.DataFrame, name: str) -> Floats:
    labels = [str(label) for label in frame.columns]
    if name not in labels:
        raise ModelError(f"There is no series “{name}”. The series are: {', '.join(labels)}.")
    if labels.count(name) > 1:
        raise ModelError(f"Several series are called “{name}”. Rename all but one.")
    try:
        values = frame.iloc[:, labels.index(name)].to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise ModelError(f"“{name}” holds something other than numbers.") from None
    if np.isinf(values).any():
        raise ModelError(f"“{name}” holds infinite values. Mark them as missing.")
    return values


def _shift(values: Floats, lag: int) -> Floats:
    shifted = np.full(len(values), np.nan)
    shifted[lag:] = values[: max(len(values) - lag, 0)]
    return shifted


def _period(index: pd.Index, start: str | None, end: str | None) -> slice:
    """The rows from the beginning of `start` to the close of `end`: "1988" ends in December."""
    first = 0 if start is None else index.searchsorted(_edge(index, start, closing=False))
    stop = len(index) if end is None else index.searchsorted(_edge(index, end, closing=True))
    if first >= stop:
        step = timeaxis.step_of(index)
        held = "no rows"
        if len(index):
            held = f"{timeaxis.label(index[0], step)} to {timeaxis.label(index[-1], step)}"
        raise ModelError(
            f"There are no data from {start or 'the start'} to {end or 'the end'}. "
            f"The record holds {held}."
        )
    return slice(int(first), int(stop))


def _edge(index: pd.Index, text: str, closing: bool) -> np.datetime64 | int:
    dated = isinstance(index, pd.DatetimeIndex)
    try:
        if not dated:
            return int(text) + closing
        moment = np.datetime64(text.strip())
        if np.isnat(moment) or len(text.strip().split("-")[0]) != 4:
            raise ValueError(text)
        return (moment + int(closing)).astype("datetime64[s]")
    except ValueError:
        form = "as 1979, 1979-06 or 1979-06-30" if dated else "a step number: there are no dates"
        raise ModelError(f"“{text}” is not a date of this record. Write {form}.") from None


def _shared_span(values: Floats, period: slice, names: tuple[str, ...]) -> slice:
    valid = np.isfinite(values[period])
    for name, column in zip(names, valid.T, strict=True):
        if not column.any():
            raise ModelError(f"“{name}” has no values in this period. Choose another period.")
    together = np.flatnonzero(valid.all(axis=1))
    if not len(together):
        raise ModelError(
            f"{' and '.join(f'“{name}”' for name in names)} are never observed at the same step, "
            "so their link cannot be estimated. Choose records that overlap."
        )
    return slice(period.start + int(together[0]), period.start + int(together[-1]) + 1)


def _transform(part: Spec, values: Floats) -> Transform:
    name = part.series[0]
    valid = values[np.isfinite(values)]
    if len(valid) > 1 and valid.min() == valid.max():
        raise ModelError(
            f"“{name}” is constant ({valid[0]:g} throughout), so it has no variance to model. "
            "Choose another series or period."
        )
    kind, offset, power = (part.each(field)[0] for field in ("transform", "offset", "power"))
    return settle_transform(name, values, kind, offset, power)


def _applied(transform: Transform, values: Floats) -> Floats:
    """A held-out value outside the transform's domain becomes a gap."""
    transformed = transform.apply(values)
    return np.where(np.isfinite(transformed), transformed, np.nan)


def _settled(spec: Spec, transforms: tuple[Transform, ...]) -> Spec:
    return replace(
        spec,
        offset=tuple(t.offset or None for t in transforms),
        power=tuple(t.power if t.kind == "boxcox" else "normality" for t in transforms),
    )
