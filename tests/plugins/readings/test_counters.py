"""Registers with false readings, counters that reset, and the alerts for those that are not declared."""

from datetime import date, datetime, timedelta

import pytest

THREE_DAYS = ("2024-04-01", "2024-04-03")
DAILY = {"kind": "register", "resets": "daily", "days": THREE_DAYS}


def hourly(values, heading="kWh"):
    rows = (f"{datetime(2024, 4, 1) + timedelta(hours=at)},{value}\n" for at, value in enumerate(values))
    return f"time,{heading}\n" + "".join(row for row in rows if "None" not in row)


def register(**changed):
    """Gains 10 each hour for two days, but for the readings named as h5=0."""
    return [changed.get(f"h{hour}", 9000 + 10 * hour) for hour in range(49)]


def solar(*peaks):
    """Each day climbs by its peak for the 12 hours from 06:00."""
    return [peak * min(max(hour - 6, 0), 12) for peak in peaks for hour in range(24)]


def sides(meter):
    return meter.figure("low"), meter.figure("high")


@pytest.mark.parametrize("keys", [{}, {"rollover": 10000}])
@pytest.mark.parametrize(
    "changed",
    [{"h5": 0}, {"h5": 9039.9}, {"h5": 0, "h6": 0, "h7": 0, "h30": 0}, {"h5": 12}, {"h5": 9900}, {"h5": 0, "h6": 9035}],
)
def test_a_false_reading_of_a_register_is_left_out_and_recorded(read, changed, keys):
    meter = read(hourly(register(**changed)), kind="register", **keys)
    assert (sides(meter), meter.alerts("low")) == ((480, 480), [])
    assert "left out as a logger's zero, a dip or a spike" in meter.warnings("low")[0]
    assert "The first is on 1 April 2024, 05:00" in meter.warnings("low")[0]


@pytest.mark.parametrize(
    ("changed", "known"),
    [({"h0": 0, "h1": 0}, 460), ({"h47": 0, "h48": 0}, 460), ({"h48": 9469}, 470), ({"h0": 4294967295}, 470)],
)
def test_a_false_reading_at_an_end_leaves_a_gap(read, changed, known):
    assert sides(read(hourly(register(**changed)), kind="register")) == (known, 480)


def test_a_new_meter_starts_at_zero(read):
    assert sides(read(hourly(range(0, 490, 10)), kind="register")) == (480, 480)


def test_a_register_that_climbs_from_zero_again_is_refused(refusal):
    assert "add resets" in refusal(hourly(solar(10, 20, 30)), kind="register", days=THREE_DAYS)


@pytest.mark.parametrize(
    ("values", "keys"),
    [
        (register(h5=4294967295), {"kind": "register"}),
        (register(h48=4294967295), {"kind": "register"}),
        ([value + 500_000 * (hour > 20) for hour, value in enumerate(register())], {"kind": "register"}),
        ([5, 6, 4294967295, 7] * 12, {}),
        ([0] * 47 + [4294967.295], {}),
        ([5, 6, 4, 7] * 11 + [5, 65535, 65535, 7], {}),
        ([5, 6, 4, 7] * 11 + [5, 6, 6000, 7], {"unit": "kW"}),
    ],
)
def test_a_spike_is_an_alert(read, values, keys):
    assert "far above" in read(hourly(values, keys.get("unit", "kWh")), **keys).alerts("low")[0]


@pytest.mark.parametrize(
    ("values", "keys"),
    [
        ([0] * 46 + [500, 400], {}),
        ([hour % 7 for hour in range(48)], {}),
        ([0.2, 0.1] * 20 + [500, 480, 510, 490, 0.1, 0.2, 0.1, 0.2], {}),
        ([5, 6, 4, 7] * 11 + [5, 65535, 6, 7], {"missing": "65535"}),
        ([0, 0, 0, 0, 0, 0, 1, 9, 30, 55, 80, 95, 99, 94, 80, 52, 28, 8, 1, 0, 0, 0, 0, 0] * 2, {}),
        ([9000 + (hour if hour < 4 or hour > 44 else 3) for hour in range(49)], {"kind": "register"}),
    ],
)
def test_ordinary_readings_raise_no_alert(read, values, keys):
    assert read(hourly(values), **keys).alerts("low") == []


@pytest.mark.parametrize(
    "values", [register(), register(h5=0), register(h5=8000), register(h5=0, h29=0), solar(10, 20), solar(10, 0)]
)
def test_an_undeclared_counter_is_an_alert(read, values):
    assert 'add kind = "register"' in read(hourly(values)).alerts("low")[0]


def test_a_heading_gives_away_a_counter_with_few_readings(read):
    text = "date,Cumulative (kWh)\n2024-04-01,5000\n2024-04-02,5100\n"
    assert read(text).alerts("low") and not read(text.replace("Cumulative", "Supplied")).alerts("low")


def test_a_few_readings_that_creep_up_are_an_alert(read):
    text = "date,kWh\n2024-04-01,500000\n2024-04-02,510000\n2024-04-03,521000\n2024-04-04,533000\n"
    assert read(text).alerts("low")


def held(values):
    """As an inverter that shows yesterday's total until it wakes."""
    return [values[at - at % 24 - 1] if at > 23 and at % 24 < 6 else value for at, value in enumerate(values)]


@pytest.mark.parametrize(
    "written",
    [
        list,
        held,
        lambda values: [values[at - 1] if at and not at % 24 else value for at, value in enumerate([*values, 0])],
        lambda values: [value if 6 < at % 24 < 20 else None for at, value in enumerate(values)],
        lambda values: [value if at % 24 < 21 else 0 for at, value in enumerate(values)],
        lambda values: [0 if at % 24 == 12 else value for at, value in enumerate(values)],
        lambda values: [70 if at < 5 else value for at, value in enumerate(held(values))],
    ],
)
@pytest.mark.parametrize("peaks", [(10, 20, 30), (30, 1, 20), (10, 10, 10), (10, 0, 10)])
def test_a_daily_counter_gives_each_days_total(read, written, peaks):
    meter = read(hourly(written(solar(*peaks))), **DAILY)
    assert meter.rows("day", "low") == meter.rows("day", "high") == tuple(12 * peak for peak in peaks)
    assert meter.alerts("low") == []


def test_what_a_running_counter_gained_before_its_reset_is_a_gap(read):
    assert sides(read(hourly([10 * (hour % 24) for hour in range(72)]), **DAILY)) == (690, 720)


def test_a_reset_that_is_not_due_is_an_alert(read):
    values = solar(10, 10, 10)
    values[36:38] = 0, 3
    assert "starts again on 2 April 2024, 12:00" in read(hourly(values), **DAILY).alerts("low")[0]


def test_a_missing_day_of_a_counter_is_a_gap(read):
    values = [None if 24 <= at < 48 else value for at, value in enumerate(solar(10, 20, 30))]
    meter = read(hourly(values), **DAILY)
    assert (meter.rows("day", "low"), meter.record("low")["gap_count"]) == ((120, 0, 360), 1)


def test_a_counter_that_is_read_once_a_day(read):
    assert read("date,kWh\n2024-04-01,5\n2024-04-02,9\n2024-04-03,4\n", **DAILY).rows("day", "high") == (5, 9, 4)
    days = [date(2024, 1, 1) + timedelta(days=at) for at in range(91)]
    text = "date,Month to date (kWh)\n" + "".join(f"{day},{day.day * day.month}\n" for day in days)
    quarter = {"days": ("2024-01-01", "2024-03-31")}
    assert read(text, kind="register", resets="monthly", **quarter).rows("month", "high") == (31, 58, 93)
    assert read(text, **quarter).alerts("low")


def test_a_counter_that_does_not_reset_as_declared_is_refused(refusal):
    assert "does not return to zero daily" in refusal(hourly(register()), kind="register", resets="daily")
    assert 'add kind = "register"' in refusal(hourly(register()), resets="daily")


@pytest.mark.parametrize(("first", "known"), [(0, (720, 720)), (2, (700, 720))])
def test_a_counter_that_resets_at_another_hour_than_midnight(read, first, known):
    """It gains 10 each hour, and shows its whole day's 240 at 15:00."""
    values = [None if hour < first else 10 * ((hour + 8) % 24 + 1) for hour in range(73)]
    assert sides(read(hourly(values), **DAILY)) == known
    assert read(hourly(values[:60]), **DAILY).rows("day", "low")[1:] == (240, 110)


@pytest.mark.parametrize("value", [lambda day: 10 * day.day, lambda day: 10 * day.toordinal()])
def test_daily_readings_of_a_counter_that_does_not_reset_daily_are_an_alert(read, value):
    days = [date(2024, 3, 1) + timedelta(days=at) for at in range(61)]
    text = "date,kWh\n" + "".join(f"{day},{value(day)}\n" for day in days)
    assert "correct resets" in read(text, **DAILY).alerts("low")[0]
    assert read("date,Today (kWh)\n2024-04-01,5\n2024-04-02,9\n2024-04-03,12\n", **DAILY).alerts("low") == []


def test_rising_readings_at_both_ends_of_the_period_are_an_alert(read):
    text = "date,kWh\n2024-04-01,5100\n2024-04-02,5900\n2024-04-03,6500\n"
    assert 'add kind = "register"' in read(text).alerts("low")[0]
    assert read(text, days=THREE_DAYS).alerts("low") == []


def test_a_register_with_its_newest_reading_first_through_the_hour_that_is_repeated(read):
    times = [datetime(2024, 10, 27) + timedelta(minutes=30 * at) for at in (*range(6), *range(4, 49))]
    text = "time,kWh\n" + "".join(reversed([f"{time},{900 + at}\n" for at, time in enumerate(times)]))
    meter = read(text, kind="register", timezone="Europe/Berlin", days=("2024-10-27",) * 2)
    assert (sides(meter), meter.warnings("low")) == ((50, 50), [])
