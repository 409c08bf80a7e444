"""Each message about a meter file has a code, its input's key, and the days that it concerns."""

from datetime import date, timedelta

import pytest

from mrvkit import InputError, calculate
from support import wind_project

KEY = "inputs.electricity_generated"


def april(first, last=None):
    return date(2024, 4, first), date(2024, 4, last or first)


def daily(*values):
    return "date,Meter (MWh)\n" + "".join(f"2024-04-{day:02},{value}\n" for day, value in enumerate(values, 1))


def said(meter):
    return [(notice.code, notice.severity, notice.days) for notice in meter.notices("low")]


@pytest.mark.parametrize(
    ("values", "keys", "code", "severity", "days"),
    [
        ((5, "", "", 4, "", 6), "", "data-gap", "warning", (april(2, 3), april(5))),
        (
            (5, 4, 6, 4, 5, 6),
            ', cross_check = { value = "40 MWh", tolerance = "1 %" }',
            "cross-check-failed",
            "warning",
            (),
        ),
        (
            (5, 4, 6, 4, 5, 6),
            ', calibration = { error = "1 %", valid = [{ start = 2023-04-05, end = 2024-04-04 }] }',
            "late-calibration",
            "warning",
            (april(5, 6),),
        ),
        ((5, 4, 9000, 4, 5, 4), "", "spike-in-readings", "alert", (april(3),)),
    ],
)
def test_a_notice_reaches_the_entry_with_its_code_key_and_days(tmp_path, values, keys, code, severity, days):
    (tmp_path / "m.csv").write_text(daily(*values))
    generated = f'{{ readings = "m.csv"{keys} }}'
    project = wind_project(tmp_path / "p.toml", start="2024-04-01", end="2024-04-06", generated=generated)
    (notice,) = [notice for notice in calculate(project).notices if notice.code == code]
    assert (notice.severity, notice.keys, notice.days) == (severity, (KEY,), days)


def test_alerts_come_first_and_the_plain_lists_have_the_same_texts(read):
    meter = read(daily(5, 4, 9000, "", 5, 4), days=("2024-04-01", "2024-04-06"))
    alert, warning = meter.notices("low")
    assert (alert.code, warning.code) == ("spike-in-readings", "data-gap")
    assert (meter.alerts("low"), meter.warnings("low")) == ([alert.text], [warning.text])
    assert list(meter.record("low")["checks"][0]) == ["name", "passed", "detail"]


def test_days_are_on_the_sites_clock(read):
    """The hour from 20:00 UTC on 1 April is in the morning of 2 April in Tokyo."""
    hours = [(day, hour) for day in ("03-31", "04-01", "04-02") for hour in range(24)]
    rows = [f"2024-{day}T{hour:02}:00Z,{-1 if (day, hour) == ('04-01', 20) else 1}\n" for day, hour in hours]
    meter = read("Time,MWh\n" + "".join(rows), timezone="Asia/Tokyo")
    assert said(meter) == [("negative-readings", "warning", (april(2),))]


def test_readings_on_days_that_follow_each_other_are_one_stretch(read):
    meter = read(daily(99, 98, 5, 97, 4, 5), capacity="1 MW", days=("2024-04-01", "2024-04-06"))
    assert said(meter) == [("readings-over-capacity", "warning", (april(1, 2), april(4)))]


def test_only_the_first_hundred_stretches_are_kept(read):
    days = [date(2024, 1, 1) + timedelta(days=at) for at in range(366)]
    text = "date,MWh\n" + "".join(f"{day},{'' if at % 3 == 1 else 1}\n" for at, day in enumerate(days))
    meter = read(text, days=("2024-01-01", "2024-12-31"))
    assert said(meter) == [("data-gap", "warning", tuple((day, day) for day in days[1:300:3]))]


def test_a_reading_past_the_period_names_all_its_days(read):
    meter = read("month,MWh\n2024-03,31\n2024-04,30\n", days=("2024-03-01", "2024-04-10"))
    assert said(meter) == [("reading-past-period", "warning", (april(1, 30),))]


def test_a_register_names_the_day_of_a_reading_that_is_left_out(read):
    meter = read(daily(500, 510, 0, 530, 540), kind="register", days=("2024-04-01", "2024-04-04"))
    assert said(meter) == [("false-register-readings", "warning", (april(3),))]


def test_stamps_that_are_moved_to_their_marks_are_an_assumption(read):
    rows = [f"2024-04-{day:02} {hour:02}:00:{hour % 3:02},1\n" for day in (1, 2) for hour in range(24)]
    meter = read("Time,MWh\n" + "".join(rows))
    assert said(meter) == [("uneven-stamps", "assumption", ())]
    assert meter.warnings("low") == ["the stamps are a little uneven, and each is moved to its nearest mark"]


@pytest.mark.parametrize(
    ("files", "keys", "code", "wanted"),
    [
        ([daily(1, 2) + "2024-04-02,3\n"], {}, "repeated-reading", ""),
        (["date,Meter,MWh\n2024-04-01,A,1\n2024-04-01,B,2\n"], {}, "", ""),
        (["Name,MWh\nA,1\nB,2\n"], {}, "no-time-column", ""),
        (["date,MWh\n2024-04-01,1\n", "Start,End,MWh\n2024-04-02,2024-04-03,1\n"], {}, "no-time-column", ""),
        (["date;MWh\n2024-04-01;1,234\n2024-04-02;2,345\n"], {}, "no-decimal-mark", ""),
        ([daily(1, 2)], {"days": ("2024-04-01", "2024-04-08")}, "too-few-readings", "25 %"),
        ([daily(1, 2)], {"days": ("2024-05-01", "2024-05-08")}, "too-few-readings", ""),
        (
            [daily(1, 2)],
            {"days": ("2024-04-01", "2024-04-04"), "kind": "register"},
            "too-few-register-readings",
            "25 %",
        ),
        ([daily(1, 2)], {"cross_check": {"value": "3 MWh"}}, "missing", ""),
        ([daily(1, 2)], {"column": "Other"}, "unknown-heading", ""),
    ],
)
def test_a_refusal_has_a_code_and_says_what_is_wanted(read, files, keys, code, wanted):
    with pytest.raises(InputError) as caught:
        read(*files, **keys)
    assert [(problem.code, problem.wanted) for problem in caught.value.problems] == [(code, wanted)]
