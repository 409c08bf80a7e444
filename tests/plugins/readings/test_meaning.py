"""Where a file says what its readings mean: their unit, the time that each covers, and whose they are."""

import io
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter

from mrvkit import calculate

TWO_MONTHS = ("2024-01-01", "2024-02-29")
BILLS = "2023-12-14,10\n2024-01-15,32\n2024-02-13,58\n2024-03-15,93\n"


def lines(*rows):
    return "\n".join(rows) + "\n"


def series(count, minutes, first=0):
    return [datetime(2024, 4, 1) + timedelta(minutes=minutes * (at + first)) for at in range(count)]


def sides(meter):
    return meter.figure("low"), meter.figure("high")


IN_KWH = [
    *(f"Date,{heading}\n2024-04-01,1\n2024-04-02,2\n" for heading in (
        "Out{kWh}", "Out <kWh>", "電力量【kWh】", "電力量（ｋＷｈ）", "Out (kWh) net", "Out [kWh] (meter 2)",
        "Out / kWh", "Out in KWH", "电量(千瓦时)", '"Выработка, кВт·ч"',
        "Out\n,kWh", "Out\n,Energy (kWh)", "Out\n,Sum\n,[kWh]",
    )),
    "Date,Out,Unit\n2024-04-01,1,kWh\n2024-04-02,2,KWH\n",
    "Date,UOM,Out\n2024-04-01,kWh,1\n2024-04-02,,2\n",
    "Date,Out,\n2024-04-01,1,kWh\n2024-04-02,2,kWh\n",
    "Date,Out\n2024-04-01,1 kWh\n2024-04-02,2kWh\n",
    "Unit: kWh\nDate,Out\n2024-04-01,1\n2024-04-02,2\n",
    ",kWh\nDate,Out\n2024-04-01,1\n2024-04-02,2\n",
]  # fmt: skip


@pytest.mark.parametrize("text", IN_KWH)
def test_the_files_unit_is_found_and_another_is_an_alert(read, text):
    meter = read(text)
    assert (meter.figure("high"), meter.unit.text, read(text, unit="kWh").alerts("low")) == (3, "kWh", [])
    assert "in kWh, but they are taken as MWh" in read(text, unit="MWh").alerts("low")[0]


@pytest.mark.parametrize(
    ("heading", "keys", "is_alert"),
    [
        ("Out (Wh)", {"unit": "kWh", "multiplier": "0.001"}, False),
        ("Out (kW)", {"unit": "kWh"}, True),
        ("Out (KVARH)", {"unit": "kWh"}, True),
        ("Out (day)", {"unit": "kWh"}, False),
        ("Out (1000 kWh)", {"unit": "kWh"}, True),
        ("Out (1000 kWh)", {"unit": "MWh"}, False),
        ("Out (万kWh)", {"unit": "MWh"}, True),
        ("Out (万kWh)", {"unit": "MWh", "multiplier": 10}, False),
    ],
)
def test_only_a_real_contradiction_is_an_alert(read, heading, keys, is_alert):
    assert bool(read(f"Date,{heading}\n2024-04-01,1\n2024-04-02,2\n", **keys).alerts("low")) == is_alert


def test_each_row_in_its_own_unit(read, refusal):
    text = "Date,Out,Unit,Cost\n2024-04-01,950,kWh,3\n2024-04-02,1.2,MWh,4\n"
    assert read(text, column="Out").figure("low") == read(text, column="Out", unit="kWh").figure("low") == 2150
    assert "different units" in refusal(text.replace("MWh", "kvarh"), column="Out")
    assert "does not say what unit" in refusal(text, column="Cost")


def test_no_error_suggests_a_value_that_may_be_wrong(refusal):
    assert "Wh" not in refusal("Date,Out\n2024-04-01,1\n2024-04-02,2\n")
    assert 'time = "' not in refusal("Read,Billed,kWh\n2024-04-01,2024-05-01,1\n2024-04-02,2024-05-01,2\n")
    assert 'stamp = "end"' in refusal("Date,kWh\n" + BILLS)


def test_a_bill_covers_the_time_before_its_reading(read):
    keys = {"interval": "irregular", "days": TWO_MONTHS}
    named = read("Read date,MWh\n" + BILLS, **keys)
    assert (named.figure("high"), named.alerts("low")) == (14 + 58 + 17 * 3, [])
    assert 'add stamp = "end" or' in read("Date,MWh\n" + BILLS, **keys).alerts("low")[0]
    assert read("Date,MWh\n" + BILLS, stamp="end", **keys).figure("high") == 123
    monthly = "Reading date,MWh\n2024-01-01,9\n2024-02-01,1\n2024-03-01,2\n"
    assert read(monthly, days=TWO_MONTHS).rows("month", "high") == (1, 2)


@pytest.mark.parametrize(("heading", "first", "count"), [("Time", 1, 48), ("Interval End", -2, 60), ("EndTime", 0, 50)])
def test_stamps_at_the_end_of_each_interval(read, heading, first, count):
    text = lines(f"{heading},kWh", *(f"{at},{at.hour}" for at in series(count, 60, first)))
    meter = read(text)
    assert meter.rows("hour", "high") == (*range(1, 24), 0) * 2
    assert 'add stamp = "end" to confirm' in meter.warnings("low")[0]
    assert read(text, stamp="start").rows("hour", "low")[1] == 1


@pytest.mark.parametrize(
    "cell",
    [
        *("{:%d/%m/%Y} - {:%d/%m/%Y}", "{:%d %b %Y} to {:%d %b %Y}", "{:%Y/%m/%d}～{:%Y/%m/%d}", "{}/{}"),
        *("{:%d.%m.%Y}-{:%d.%m.%Y}", "{:%m/%d/%y}-{:%m/%d/%y}", "{:%b %d, %Y} – {:%b %d, %Y}"),
    ],
)
def test_a_billing_period_in_one_cell(read, cell):
    periods = [(date(2024, 1, 1), date(2024, 1, 20)), (date(2024, 1, 21), date(2024, 2, 29))]
    text = lines("Billing period,kWh", *(f'"{cell.format(*period)}",40' for period in periods))
    assert read(text, days=TWO_MONTHS).rows("month", "high") == (51, 29)


def test_ranges_of_hours_through_the_hour_that_is_repeated(read):
    hours = [0, 1, 2, *range(2, 24)]
    starts = [datetime(2024, 10, 27, hour) for hour in hours]
    rows = (f"{at:%d.%m.%Y %H:%M} - {at + timedelta(hours=1):%d.%m.%Y %H:%M} (CET/CEST),2" for at in starts)
    assert sides(read(lines("MTU,MW", *rows), timezone="Europe/Berlin", days=("2024-10-27",) * 2)) == (50, 50)


def test_starts_and_ends_a_minute_apart(read):
    rows = (f"{at},{at + timedelta(minutes=1)},1" for at in series(2880, 1))
    assert sides(read(lines("Start,End,kWh", *rows))) == (2880, 2880)


@pytest.mark.parametrize("is_wide", [False, True])
@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
@pytest.mark.parametrize("per_hour", [1, 2, 4])
def test_numbered_slots_on_the_days_that_the_clock_changes(read, refusal, day, hours, per_hour, is_wide):
    after = date.fromisoformat(day) + timedelta(days=1)
    counts = {day: hours * per_hour, after: 24 * per_hour}
    text = lines("Date,Period,kW", *(f"{at},{slot + 1},4" for at, count in counts.items() for slot in range(count)))
    if is_wide:
        head = ",".join(map(str, range(1, 25 * per_hour + 1)))
        text = lines(f"Date,{head}", *(f"{at}{',4' * count}" for at, count in counts.items()))
    keys = {"days": (day, str(after)), "unit": "kW"}
    assert read(text, timezone="Europe/Madrid", **keys).rows("day", "high") == (4 * hours, 96)
    if hours == 25:
        assert "add timezone" in refusal(text, **keys)


def test_a_date_with_points_has_its_day_first(read):
    assert read("Datum;kWh\n01.02.2024;1\n02.02.2024;2\n", days=("2024-02-01", "2024-02-02")).figure("high") == 3


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize(("before", "after"), [(60, 15), (15, 60), (10, 15)])
def test_an_interval_that_changes_midway(read, before, after, stamp):
    late = stamp == "end"
    times = [*series(1440 // before, before, late), *series(1440 // after, after, 1440 // after + late)]
    meter = read(lines("Time,kW", *(f"{at},6" for at in times)), stamp=stamp)
    assert (sides(meter), meter.record("low")["gaps"]) == ((288, 288), [])
    assert f"to {after} minutes on 2 April 2024, 00:00".replace("60 minutes", "1 hour") in meter.warnings("low")[0]


def test_a_few_readings_at_another_interval_count_only_at_an_end_of_the_file(read):
    start = [*series(6, 60), *series(168, 15, 24)]
    middle = [*series(24, 15), *series(6, 60, 6), *series(144, 15, 48)]
    assert [read(lines("Time,kW", *(f"{at},1" for at in times))).figure("low") for times in (start, middle)] == [
        48,
        43.5,
    ]


def test_a_title_is_not_a_row_of_units(read):
    assert read("Capacity,5 MW\nDate,Out\n2024-04-01,1\n2024-04-02,2\n", unit="kWh").alerts("low") == []


def test_tariffs_that_take_turns_are_one_meter_with_its_own_gaps(read):
    hours = [at for at in series(48, 60) if at != datetime(2024, 4, 1, 3)]
    long = lines("Time,Code,kWh", *(f"{at},{'A' if 7 <= at.hour < 22 else 'B'},2" for at in hours))
    wide = lines("Time,Day,Night", *(f"{at},{'2,' if 7 <= at.hour < 22 else ',2'}" for at in hours))
    assert sides(read(long, where={"Code": ["A", "B"]})) == (94, 96)
    assert sides(read(wide, column=["Day", "Night"], unit="kWh")) == (94, 96)


def test_two_meters_that_are_read_by_turns_stay_two(read):
    text = lines("Time,Meter,kW", *(f"{at},{at.minute},1" for at in series(100, 30, -2)))
    assert read(text, where={"Meter": [0, 30]}).figure("low") == 96


@pytest.mark.parametrize("name", ["europe/berlin", "Europe/BERLIN", "Europe\\Berlin", "localtime"])
def test_a_time_zone_must_be_spelled_exactly(refusal, name):
    assert "is not known" in refusal("date,kWh\n2024-04-01,1\n", timezone=name)


def test_a_code_page_is_named_or_follows_from_the_heading(read, refusal):
    text = "Дата,Расход (kWh)\n2024-04-01,1\n2024-04-02,2\n"
    assert read(text.encode("cp866"), column="Расход", encoding="866").figure("high") == 3
    assert read(text.replace("Дата,Расход", "Date,锅").encode("gbk"), column="锅").figure("high") == 3
    assert "not text in utf-8" in refusal(text.encode("cp1251"), encoding="utf8")


def workbook(rows, formats):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for letter, code in formats.items():
        for cell in book.active[letter][1:]:
            cell.number_format = code
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("heading", "keys", "expected"),
    [("CO2 (%)", {}, "1.5"), ("CO2", {"unit": "%"}, "1.5"), ("CO2", {}, "0.015"), ("%", {"multiplier": 100}, "1.5")],
)
def test_a_percent_cell_is_read_as_shown(read, heading, keys, expected):
    data = workbook([["Date", heading], [date(2024, 4, 1), 0.012], [date(2024, 4, 2), 0.018]], {"B": "0.0%"})
    assert read(data, wanted="", level=True, **keys).figure("low") == Decimal(expected)


def test_a_percent_cell_of_an_open_document(read):
    old, data = zipfile.ZipFile(__file__.replace("test_meaning.py", "two-days.ods")), io.BytesIO()
    with old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'value-type="float"', b'value-type="percentage"'))
    assert read(data.getvalue(), unit="%", wanted="", level=True).figure("low") == Decimal("61725")


def test_a_formula_that_was_never_calculated_is_refused(refusal):
    data = workbook([["Date", "kWh"], [date(2024, 4, 1), 5], [date(2024, 4, 2), "=B2*2"]], {})
    assert "row 3: the formula has no saved result" in refusal(data)


def test_24_00_in_a_cell_formatted_as_a_time(read):
    rows = [[date(2024, 4, day), time(hour) if hour < 24 else 1, hour] for day in (1, 2) for hour in range(1, 25)]
    assert read(workbook([["Date", "Time", "kWh"], *rows], {"B": "h:mm"})).rows("hour", "high") == (*range(1, 25),) * 2


def test_monthly_figures_on_a_sheet_of_the_project_workbook(mrv, tmp_path):
    keys = {"id": "wind", "methodology": "jmrv-renewable", "stage": "monitored", "country": "THA", "source": "A test"}
    keys |= {"period.start": "2024-01-01", "period.end": "2024-12-31", "inputs.technology": "wind"}
    keys |= {"inputs.electricity_factor": "0.5 tCO2/MWh", "inputs.electricity_generated.readings": "project.xlsx"}
    keys |= {"inputs.electricity_generated.sheet": "Monthly"}
    with xlsxwriter.Workbook(tmp_path / "project.xlsx") as book:
        inputs, monthly = book.add_worksheet("Inputs"), book.add_worksheet("Monthly")
        for row, pair in enumerate([("Key", "Value"), *keys.items()]):
            inputs.write_row(row, 0, pair)
        monthly.write_row(0, 0, ["Month", "Generated (MWh)"])
        for month in range(1, 13):
            monthly.write(month, 0, date(2024, month, 1), book.add_format({"num_format": "mmm yyyy"}))
            monthly.write(month, 1, 100 + month % 2 * 20)
        monthly.write_row(13, 0, ["Total", "=SUM(B2:B13)"])
    assert calculate(tmp_path / "project.xlsx").reductions == 660
    mrv("calc", "project.xlsx")
    assert "identical" in mrv("replay", 1).stdout
