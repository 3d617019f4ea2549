import calendar

import pytest


def test_days_with_flags_after_a_station_month_and_variable(seen):
    def line(month, variable, sign):
        days = calendar.monthrange(2001, month)[1]
        cells = [f"{sign * 100 * day:5}T 6" for day in range(1, days + 1)] + ["-9999   "] * 3
        return f"XX0000110842001{month:02}{variable}{''.join(cells[:31])}".rstrip() + "\n"

    text = "".join(line(month, *one) for month in (1, 2) for one in (("TMIN", -1), ("PRCP", 1)))
    days = [*range(100, 3200, 100), *range(100, 2900, 100)]
    series = {"XX000011084 TMIN": [-day for day in days], "XX000011084 PRCP": days}
    assert seen(text) == ("2001-01-01", series)


def test_months_after_a_station_and_year(seen):
    values = [n + 0.25 for n in range(24)]
    rows = {1961: values[:12], 1962: values[12:]}
    text = "".join(f"010101{y}{''.join(f'{v:7.2f}' for v in row)}\n" for y, row in rows.items())
    assert seen(text) == ("1961-01", {"file": values})


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("1999 929  1.5\n1999 930 -99.0\n199910 1  0.0\n199910 2  2.5\n", "1999-09-29"),
        ("Station a\n1999364001.5\n1999365-99.0\n2000001000.0\n2000002002.5\n", "1999-12-30"),
        ("19991230\n1.5\n-99.0\n0.0\n2.5\n", "1999-12-30"),
    ],
)
def test_dates_that_run_together_or_stand_only_at_the_top(text, start, seen):
    first, series = seen(text)
    assert (first, list(series.values())) == (start, [[1.5, None, 0, 2.5]])


def test_several_series_under_a_first_date(seen):
    first, series = seen("19991230\n5.5,-1.5\n6.5,0.5\n7.5,1.5\n")
    assert (first, list(series.values())) == ("1999-12-30", [[5.5, 6.5, 7.5], [-1.5, 0.5, 1.5]])
