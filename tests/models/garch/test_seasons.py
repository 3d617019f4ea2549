"""A variance by month or week, daily harmonics, and periodic GARCH."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from models import ModelError, Spec, fit
from models.fitting import at_parameters, nests, process_of
from models.forecasting.ahead import forecast
from models.garch.simulation.given import simulate_at
from models.model_names import describe
from models.registry import family_of
from models.series.cycles import MONTHS

PERIODIC = Spec(model="periodic", series=("y",))
SEASONS = {
    "Mar-May": (0.1, 0.05, 0.85),
    "Jun-Aug": (0.8, 0.45, 0.6),
    "Sep-Nov": (0.22, 0.2, 0.6),
    "Dec-Feb": (0.3, 0.3, 0.2),
}
TRUTH = {"mu": 0.0} | {
    f"{stem}_{name}": values[i]
    for i, stem in enumerate(("omega", "alpha", "beta"))
    for name, values in SEASONS.items()
}
PLAIN = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def dated(steps, freq="D"):
    return pd.DataFrame(index=pd.date_range("1950-04-17", periods=steps, freq=freq))


def recovered(spec, truth, frame):
    found = fit(frame, spec)
    assert found.converged and set(found.params) == set(truth)
    for name, value in truth.items():
        assert abs(found.estimates[name] - value) < 3.5 * found.params[name].se, name
    return found


def test_a_variance_by_month_is_recovered_and_forecast():
    spec = Spec(series=("y",), variance_by="month")
    truth = PLAIN | {f"var.{m}": np.log(9) * (m in MONTHS[5:8]) for m in MONTHS[1:]}
    frame = simulate_at(spec, truth, dated(7300))[:"1969-05-29"]
    spread = frame["y"].groupby(frame.index.month).std()
    assert spread[6] / spread[5] == approx(3, rel=0.2)
    found = recovered(spec, truth, frame)
    widths = np.ptp(forecast(found, 4, frame).quantiles[:, :, 0], axis=0)
    assert widths[2] / widths[1] == approx(3, rel=0.25)
    assert "a variance for each month" in describe(spec)
    assert r"[\text{Jun}]" in " ".join(family_of(spec).equations(found)[0])


def test_a_variance_by_week_is_each_week_s_mean_square():
    frame = dated(1500).assign(y=np.random.default_rng(0).normal(size=1500))
    found = fit(frame, Spec(model="constant", mean="zero", variance_by="week"))
    weeks = np.minimum((frame.index.day_of_year - 1) // 7, 51)
    squares = (frame["y"] ** 2).groupby(weeks).transform("mean")
    assert found.variance[:, 0] == approx(squares.to_numpy(), rel=1e-3)


def test_daily_harmonics_are_recovered_and_forecast():
    spec = Spec(series=("y",), daily_harmonics=1, variance_daily_harmonics=1)
    waves = {"sin1_daily": 3.0, "cos1_daily": 0.0, "var.sin1_daily": 0.0, "var.cos1_daily": -1.0}
    frame = simulate_at(spec, PLAIN | waves, dated(4800, "h"))
    hours = frame["y"].groupby(frame.index.hour)
    assert hours.mean()[6] == approx(3, abs=0.3)
    assert hours.std()[12] / hours.std()[0] == approx(np.e, rel=0.2)
    ahead = forecast(recovered(spec, PLAIN | waves, frame), 24, frame).quantiles[:, :, 0]
    assert np.median(ahead, axis=0)[[6, 18]] == approx([3, -3], abs=0.3)


def test_periodic_garch_is_recovered():
    found = recovered(PERIODIC, TRUTH, simulate_at(PERIODIC, TRUTH, dated(30_000)))
    kept = np.prod([alpha + beta for _, alpha, beta in SEASONS.values()]) ** 0.25
    assert found.persistence[0].value == approx(kept, abs=0.03)


def test_periodic_garch_follows_its_equation_in_the_record_and_ahead():
    frame = simulate_at(PERIODIC, TRUTH, dated(800))
    frame[300:420] = np.nan
    given, y = at_parameters(frame, PERIODIC, TRUTH), frame["y"].to_numpy()
    by_hand = [square := np.nanmean(y**2)]
    for value, month in zip(y, frame.index.month, strict=True):
        omega, alpha, beta = list(SEASONS.values())[(month - 3) % 12 // 3]
        by_hand.append(omega + alpha * square + beta * by_hand[-1])
        square = by_hand[-1] if np.isnan(value) else value**2
    assert given.variance[:, 0] == approx(by_hand[1:])
    assert process_of(given).expected_cells(299, 120)[:, 0] == approx(by_hand[301:421])


def test_finer_seasons_nest_coarser_ones():
    halves = Spec(model="periodic", seasons=(6, 12), series=("y",))
    assert nests(PERIODIC, halves) and nests(halves, Spec(series=("y",)))
    assert not nests(PERIODIC, Spec(model="periodic", seasons=(5, 11), series=("y",)))
    assert not nests(
        Spec(series=("y",), variance_harmonics=2), Spec(series=("y",), variance_by="month")
    )


@pytest.mark.parametrize(
    ("steps", "freq", "fields", "cause"),
    [
        (200, "D", {"variance_by": "month"}, "has 0 in Jan"),
        (200, "MS", {"variance_by": "week"}, "at most a week apart"),
        (200, "MS", {"variance_by": "month", "variance_harmonics": 1}, "Keep one"),
        (200, "D", {"daily_harmonics": 1}, "need hourly data"),
        (200, "h", {"variance_daily_harmonics": 12}, "at most 11"),
        (200, "h", {"model": "carma", "daily_harmonics": 1}, "only annual harmonics"),
        (200, "D", {"model": "periodic"}, "Dec-Feb has 0 values"),
        (200, "YS", {"model": "periodic"}, "at most a month apart"),
        (200, "D", {"model": "periodic", "seasons": (6, 13)}, "from 1 to 12"),
        (200, "D", {"seasons": (6, 10)}, "Only periodic"),
    ],
)
def test_what_the_dates_cannot_carry_is_refused(steps, freq, fields, cause):
    frame = dated(steps, freq).assign(y=np.random.default_rng(0).normal(size=steps))
    with pytest.raises(ModelError, match=cause):
        fit(frame, Spec(**fields))
