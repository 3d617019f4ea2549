"""Several rows for one date."""

import numpy as np
import pandas as pd
import pytest

from ingest import Ambiguity

DAYS = pd.date_range("2001-01-01", "2001-01-31")
EARLY, LATE = np.random.default_rng(0).integers(20, 99, (2, 31)) * 2
MEAN = ((EARLY + LATE) // 2).tolist()


def days(form):
    values = zip(DAYS.strftime("%F"), EARLY, LATE, MEAN, strict=True)
    return "".join(form.format(d=d, a=a, b=b, m=m) + "\n" for d, a, b, m in values)


def test_variables_that_take_turns(seen):
    text = "date,hour,tmax,rain\n" + days("{d},0000,{a},\n{d},1200,,{b}")
    assert seen(text) == ("2001-01-01", {"tmax": list(EARLY), "rain": list(LATE)})
    assert seen(text, step="month", aggregate="sum")[1]["rain"] == [LATE.sum()]


def test_a_daily_reading_among_others_is_whole(seen):
    text = "date,time,level,rain\n" + days("{d},00:00,{a},\n{d},12:00,{b},{b}")
    with pytest.raises(Ambiguity, match="several readings"):
        seen(text)
    assert seen(text, aggregate="sum")[1] == {"level": list(EARLY + LATE), "rain": list(LATE)}


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("date,time,q", "{d},07:00,{a}\n{d},17:00,{b}\n{d},,{m}"),
        ("date,hour,q", "{d},mean,{m}\n{d},7,{a}\n{d},17,{b}"),
        ("date,q", "{d} 07:00,{a}\n{d} 17:00,{b}\n{d},{m}"),
        ("date,time,kind,q", "{d},07:00,read,{a}\n{d},17:00,read,{b}\n{d},00:00,daily mean,{m}"),
    ],
)
def test_readings_beside_their_mean(head, form, seen):
    assert seen(f"{head}\n{days(form)}") == ("2001-01-01", {"q": MEAN})


def test_a_reading_with_no_time_is_not_taken_for_the_mean(read):
    with pytest.raises(Ambiguity):
        read("date,q\n" + days("{d},{a}\n{d} 08:00,{b}\n{d} 16:00,{m}"))


def month(version, hour, values):
    return f"77;{version};01/01/2001;{hour};{int(not hour)};{';'.join(map(str, values))}\n"


def test_readings_and_means_with_days_across(seen):
    text = "Site;Level;Date;Hour;IsMean;" + ";".join(f"Stage{n:02}" for n in range(1, 32)) + "\n"
    text += month(1, "01/01/1900 07:00:00", EARLY) + month(1, "01/01/1900 17:00:00", LATE)
    text += month(1, "", MEAN)
    assert seen(text) == ("2001-01-01", {"Stage": MEAN})
    checked = [value + 1 for value in MEAN]
    assert seen(text + month(2, "", checked))[1] == {"Level 1": MEAN, "Level 2": checked}
