"""Headings that rule a unit or a time out, and files that mix months with shorter readings."""

from datetime import date, datetime, timedelta

import pytest

YEAR = ("2024-01-01", "2024-12-31")
DAYS = [date(2024, 1, 1) + timedelta(days=at) for at in range(366)]
ROWS = "\n2024-04-01,1\n2024-04-02,2\n"


@pytest.mark.parametrize(
    ("header", "right"),
    [
        *(
            (f"Date,{name}", "kWh")
            for name in ("kWh delivered", "KWH_Export", "Out kwh total", "EnergykWh", "电量(度)")
        ),
        *((f"Date,{name}", "Wh") for name in ("EnergyWh", "energy_wh", "Out (watt-hours)", "Энергия (Вт·ч)")),
        *((f"Date,{name}", "MWh") for name in ("Out (10³ kWh)", "Out x1000 (kWh)", "mwh out", "Megawatt hours")),
        ("Date,Inverter SG1000 (kWh)", "kWh"),
        ("TOA5,CR1000\nTIMESTAMP,Out\nTS,kWh", "kWh"),
        ("All values in kWh\n\nDate,Out", "kWh"),
    ],
)
def test_a_unit_among_other_words_rules_out_another(read, header, right):
    assert read(header + ROWS, unit=right).alerts("low") == []
    assert "taken as GWh" in read(header + ROWS, unit="GWh").alerts("low")[0]


@pytest.mark.parametrize("heading", ["Battery 5 MWh out", "Out at price per MWh paid", "Whole site", "MWh/day peak"])
def test_a_unit_that_is_not_the_columns_rules_out_nothing(read, heading):
    assert read(f"Date,{heading}{ROWS}", unit="kWh").alerts("low") == []


def test_a_factor_of_ten_in_a_heading(read):
    assert "counts in 10 kWh" in read("Date,Out (x10 kWh)" + ROWS, unit="kWh").alerts("low")[0]
    assert read("Date,Out (x10 kWh)" + ROWS, unit="kWh", multiplier=10).alerts("low") == []


def test_a_bills_own_date_does_not_say_which_month_it_covers(read):
    text, days = "Invoice date,kWh\n2024-01-01,9\n2024-02-01,1\n2024-03-01,2\n", ("2024-01-01", "2024-02-29")
    assert "dated like bills" in read(text, days=days).alerts("low")[0]
    assert read(text, days=days, stamp="end").figure("high") == 3


def test_a_bill_runs_from_its_previous_reading_to_its_current_one(read):
    text = "Previous read date,Current read date,kWh\n2024-01-15,2024-02-14,9\n2024-02-14,2024-03-18,5\n"
    assert read(text, days=("2024-01-15", "2024-03-17")).figure("high") == 14


def test_stamps_at_the_end_of_an_interval_that_changes(read):
    minutes = [*range(60, 1440, 60), *range(1440, 2881, 15)]
    meter = read("Time,kW\n" + "".join(f"{datetime(2024, 4, 1) + timedelta(minutes=at)},6\n" for at in minutes))
    assert (meter.figure("low"), meter.figure("high")) == (288, 288)


@pytest.mark.parametrize("keys", [{}, {"timezone": "Europe/Berlin"}])
@pytest.mark.parametrize("label", ["first", "last"])
@pytest.mark.parametrize("monthly", [range(1, 7), range(1, 12), range(1, 4), range(7, 13), range(10, 13)])
def test_a_file_that_changes_between_months_and_days(read, monthly, label, keys):
    """Each day has 2 kWh."""
    months = [[day for day in DAYS if day.month == month] for month in range(1, 13)]
    rows = [(days[0 if label == "first" else -1], 2 * len(days)) for days in months if days[0].month in monthly]
    rows += [(day, 2) for day in DAYS if day.month not in monthly]
    meter = read("Date,kWh\n" + "".join(f"{day},{value}\n" for day, value in sorted(rows)), days=YEAR, **keys)
    assert meter.rows("month", "low") == meter.rows("month", "high") == tuple(2 * len(days) for days in months)
    assert f"on 1 {date(2024, monthly.stop % 13 or monthly.start, 1):%B} 2024" in meter.warnings("low")[0]


def test_months_that_are_missing_from_daily_readings_stay_gaps(read):
    days = [day for day in DAYS if day.month not in (1, 5, 9) or day.day == 1]
    meter = read("Date,kWh\n" + "".join(f"{day},2\n" for day in days), days=YEAR)
    assert (meter.figure("low"), meter.figure("high")) == (2 * len(days), 732)


def test_a_file_of_months_last_days_does_not_shift_the_days_of_the_next_file(read):
    months = "".join(f"{date(2024, month, 1) - timedelta(days=1)},{month % 2}\n" for month in range(2, 13))
    days = "".join(f"{day},2\n" for day in DAYS[-31:])
    assert read("Date,kWh\n" + months, "Date,kWh\n" + days, days=YEAR).figure("high") == 5 + 62


def test_an_error_offers_only_what_is_known(refusal):
    assert "write 'Europe/Berlin', if" in refusal("Date,kWh" + ROWS, timezone="europe/berlin")
    assert "add encoding" in refusal(f"Дата,Выработка{ROWS}".encode("cp866"), column="Выработка")
    assert "\"#3\" for 'Out (MWh)'" in refusal("Date,Out (kWh),Out (MWh)\n2024-04-01,1,2\n", column="Out")
