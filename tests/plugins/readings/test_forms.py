"""Each form of file gives the total of a clean one, or an error that names the key that settles the doubt."""

import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import openpyxl
import polars as pl
import pytest

CLEAN = "date,Supplied (kWh)\n2024-04-01,1200.5\n2024-04-02,34\n"
TOTAL = Decimal("1234.5")
MID_APRIL = ("2024-04-12", "2024-04-13")
YEAR = ("2024-01-01", "2024-12-31")


def lines(*rows):
    return "\n".join(rows) + "\n"


def total(meter):
    assert not meter.needs_filling, meter.warnings("low")
    return meter.figure("low")


@pytest.mark.parametrize(
    ("encoding", "heading"),
    [
        ("utf-8", "発電量"),
        ("utf-8-sig", "Supplied"),
        ("utf-16", "発電量"),
        ("utf-16-le", "Supplied"),
        ("utf-16-be", "Supplied"),
        ("cp932", "発電量"),
        ("cp874", "พลังงาน"),
        ("cp1252", "Énergie livrée"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(read, encoding, heading, ending):
    data = CLEAN.replace("Supplied", heading).replace("\n", ending).encode(encoding)
    assert total(read(data, column=heading)) == TOTAL


@pytest.mark.parametrize(
    "text",
    [
        "date;kWh\n2024-04-01;1200,5\n2024-04-02;34\n",
        "date;kWh\n2024-04-01;1.200,5\n2024-04-02;34\n",
        "date;kWh\n2024-04-01;1\u202f200,5\n2024-04-02;34\n",
        "date\tkWh\n2024-04-01\t1,200.5\n2024-04-02\t34\n",
        "date|kWh\n2024-04-01|1'200.5\n2024-04-02|34\n",
        'date,kWh\n2024-04-01, "1,200.50"\n2024-04-02,+34\n',
        'date,kWh\n2024-04-01,"1200,5"\n2024-04-02,34\n',
        "date,kWh\n２０２４－０４－０１,１２００．５\n2024-04-02,３４\n",
        "date,kWh\n2024-04-01,1.2005E+03\n2024-04-02,340e-1",
        "sep=;\ndate;kWh\n2024-04-01;1200.5\n2024-04-02;34\n",
        "date,kWh,\n2024-04-02,34,\n,,\n2024-04-01,1200.5,\n",
        "Plant A,,\nExported,2024-05-01,\n\nDate,Supplied\n,kWh\n2024-04-01,1200.5\n\n2024-04-02,34\nTotal,1234.5\n",
        "Site,Plant A\nMeter,7\ndate,kWh\n2024-04-01,1200.5\ndate,kWh\n2024-04-02,34\n合計,1234.5\nEnd of report\n",
        "date,kWh\n2024-04-01,1200.5\n2024-04-02,34\n,1234.5\n",
        "Year,Month,Day,Supplied_kWh\n2024,4,1,1200.5\n2024,4,2,34\n",
        'date,kWh,Note\n2024-04-01,1200.5,"checked\nby the shift"\n2024-04-02,34,\n',
    ],
)
def test_numbers_and_layouts(read, text):
    meter = read(text)
    assert (total(meter), meter.unit.text) == (TOTAL, "kWh")


def test_headings_in_another_case_or_with_spaces(read, refusal):
    assert total(read(CLEAN.replace("Supplied", "  SUPPLIED "), column="Supplied", time="Date")) == TOTAL
    assert "write 'Supplied (kWh)'" in refusal(CLEAN, column="Suplied (kWh)")


@pytest.mark.parametrize("marker", ["", "-", "—", "N/A", "#N/A", "NaN"])
def test_a_missing_value_is_a_gap(read, marker):
    meter = read(CLEAN.replace("34", marker))
    assert (meter.figure("low"), meter.figure("high")) == (Decimal("1200.5"), 2401)


def test_a_code_for_no_reading(read):
    assert read(CLEAN.replace("34", "9999.0"), missing="9999").figure("low") == Decimal("1200.5")


@pytest.mark.parametrize(
    "spelling",
    [
        *("2024/4/{}", "{}/04/2024", "{}.4.2024", "4/{}/2024", "{}/04/24", "{}-Apr-24", "{} April 2024", "202404{}"),
        *('"Apr {}th, 2024"', "2024年4月{}日", "令和6年4月{}日", "{}/04/2567", "{} เม.ย. 2567", "{} de abril de 2024"),
        *("2024-04-{}T00:00:00", "4/{}/2024 12:00 AM", "Fri {} Apr 2024"),
    ],
)
def test_dates(read, spelling):
    meter = read(lines("date,kWh", spelling.format(12) + ",1", spelling.format(13) + ",2"), days=MID_APRIL)
    assert meter.rows("day", "high") == (1, 2)


def test_excel_serials(read):
    assert read("date,kWh\n45383,1\n45384,2\n").rows("day", "high") == (1, 2)
    hours = lines("time,kWh", *(f"{45383 + hour / 24:.5f},{hour}" for hour in range(48)))
    assert read(hours).rows("hour", "high") == tuple(range(48))


@pytest.mark.parametrize(
    ("text", "key", "value", "expected"),
    [
        ("date,kWh\n01/04/2024,1\n02/04/2024,2\n", "date_format", "DMY", 3),
        ("date,kWh\n04/01/2024,1\n04/02/2024,2\n", "date_format", "%m/%d/%Y", 3),
        ("date,kWh\n2024#092,1\n2024#093,2\n", "date_format", "%Y#%j", 3),
        ('date,kWh\n2024-04-01,"1,234"\n2024-04-02,2\n', "decimal", ".", 1236),
        ("date;kWh\n2024-04-01;1.234\n2024-04-02;2\n", "decimal", ",", 1236),
        ("date,kWh,Other\n2024-04-01,1,5\n2024-04-02,2,5\n", "column", "kWh", 3),
        ("date,Supplied\n2024-04-01,1\n2024-04-02,2\n", "unit", "kWh", 3),
        ("date,Supplied in 1000 kWh\n2024-04-01,1\n2024-04-02,2\n", "unit", "MWh", 3),
        ("Read,Billed,kWh\n2024-04-01,2024-05-01,1\n2024-04-02,2024-05-01,2\n", "time", "Read", 3),
        ("date,kWh\n2024-04-01,1\n2024-04-02,fault\n", "missing", "fault", 1),
        ("date,Meter,kWh\n2024-04-01,A,1\n2024-04-01,B,1\n2024-04-02,A,2\n", "where", {"meter": "a"}, 3),
        ("time,kWh\n2024-04-01 00:00,3\n", "interval", "2 days", 3),
    ],
)
def test_a_doubt_names_the_key_that_settles_it(read, refusal, text, key, value, expected):
    assert key in refusal(text).partition("Fix:")[2]
    assert read(text, **{key: value}).figure("low") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("1200.5", "1,200.5"), "line 2: the row has 3 cells"),
        (CLEAN + "2024-04-02,35\n", "line 4: '2024-04-02' has two values"),
        (CLEAN + "2024-04-31,35\n", "line 4: '2024-04-31' is not a date"),
        (CLEAN.replace("34", '"3,4"'), "is not a number where '.' is the decimal mark"),
        (CLEAN.replace("34", "1e400"), "is not a number"),
        (CLEAN.replace("34", "10²"), "is not a number"),
        (CLEAN + "\n\ndate,Gas\n2024-04-03,1\n", "a second table"),
        ("date,kWh\n13/04/2024,1\n04/14/2024,2\n", "not in one order"),
        ('date,kWh,Note\n2024-04-01,1,"a\n2024-04-02,2,b\n', "quotation mark"),
        ("", "no header"),
        ("date,kWh\n", "no header"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "cannot be read"),
    ],
)
def test_a_faulty_file_is_refused(refusal, text, cause):
    assert cause in refusal(text)


def hourly(spell, first=0):
    """Two days, in which the nth hour's reading is n."""
    return [f"{spell(datetime(2024, 4, 1) + timedelta(hours=hour + first))},{hour}" for hour in range(48)]


def to_24(moment):
    before = moment - timedelta(hours=1)
    return f"{before:%Y%m%d},{before.hour + 1}:00"


@pytest.mark.parametrize(
    ("heading", "rows", "options"),
    [
        ("Date,Time", hourly(lambda at: f"{at:%Y/%m/%d,%H:%M}"), {}),
        ("Date,Time", hourly(lambda at: f"{at:%Y/%m/%d,%H%M}"), {}),
        ("Date,Time", hourly(lambda at: f"{at:%Y/%m/%d},{at.hour}:00-{at.hour + 1}:00"), {}),
        ("Date,Time", hourly(lambda at: f"{at:%Y/%m/%d,%H:%M}" if not at.hour else f",{at:%H:%M}"), {}),
        ("Date,Hour", hourly(lambda at: f"{at:%Y/%m/%d},{at.hour + 1}"), {}),
        ("Date,Time", hourly(to_24, 1), {"stamp": "end"}),
        ("Date,Time", hourly(to_24, 1), {}),
        ("Time", hourly(str, 1), {"stamp": "end"}),
        ("Time", hourly(lambda at: f"{at:%Y-%m-%d %H}:59:59"), {}),
        ("Time", hourly(lambda at: f"{at - timedelta(hours=1):%Y-%m-%d} {at:%H:%M}", 1), {}),
        ("Time", hourly(lambda at: f"{at:%d %b %Y %I:%M %p}")[::-1], {}),
        ("Time", hourly(lambda at: f"{at:%Y%m%d%H%M}"), {}),
        ("Time", hourly(lambda at: f"{at:%Y}年{at:%m}月{at:%d}日{at:%H}時{at:%M}分"), {}),
        ("Time", hourly(lambda at: at + timedelta(seconds=at.hour % 5 - 2)), {}),
        ("Time", hourly(lambda at: f"{at:%Y-%m-%dT%H:%M:%S}.000+09:00"), {}),
        ("Time", hourly(lambda at: f"{at:%Y-%m-%dT%H:%M}Z", -9), {"timezone": "Asia/Tokyo"}),
        ("Time", hourly(lambda at: (at - datetime(1970, 1, 1)) // timedelta(seconds=1)), {}),
        (
            "Start date,Start time,End date,End time",
            hourly(lambda at: f"{at:%Y-%m-%d,%H:%M},{at + timedelta(hours=1):%Y-%m-%d,%H:%M}"),
            {},
        ),
        ("From,To", hourly(lambda at: f"{at},{at + timedelta(hours=1)}"), {}),
    ],
)
def test_times(read, heading, rows, options):
    assert read(lines(f"{heading},kWh", *rows), **options).rows("hour", "high") == tuple(range(48))


@pytest.mark.parametrize("headings", [range(24), range(1, 25), [f"{hour:02}:00" for hour in range(24)]])
def test_hours_as_columns(read, headings):
    days = (f"2024-04-0{day + 1},{','.join(str(day * 24 + hour) for hour in range(24))},999" for day in range(2))
    meter = read(lines("Load report", f"Date,{','.join(map(str, headings))},Total", *days), unit="kW")
    assert meter.rows("hour", "high") == tuple(range(48))


def test_the_hour_that_summer_time_repeats(read, refusal):
    autumn = {"days": ("2024-10-27", "2024-10-27")}
    hours = [*((hour, 2) for hour in range(3)), *((hour, 1) for hour in range(2, 24))]
    bare = lines("time,kW", *(f"2024-10-27 {hour:02}:00,{10 * offset}" for hour, offset in hours))
    offsets = lines("time,kW", *(f"2024-10-27 {hour:02}:00+0{offset}:00,{10 * offset}" for hour, offset in hours))
    assert "timezone" in refusal(bare, **autumn)
    for meter in (read(bare, timezone="Europe/Berlin", **autumn), read(offsets, **autumn)):
        assert meter.rows("hour", "high") == (20, 20, 30, *[10] * 21)


def test_the_hour_that_summer_time_skips_is_no_gap(read, refusal):
    spring = {"days": ("2024-03-31", "2024-03-31"), "timezone": "Europe/Berlin"}
    rows = [f"2024-03-31 {hour:02}:00,1" for hour in range(24)]
    assert total(read(lines("time,kW", *rows[:2], *rows[3:]), **spring)) == 23
    assert "summer time skips it" in refusal(lines("time,kW", *rows), **spring)


@pytest.mark.parametrize(
    "spell",
    [
        lambda month: f"2024-{month:02}",
        lambda month: f"2024年{month}月",
        lambda month: f"{date(2024, month, 1):%b-%y}",
        lambda month: date(2024, month, 1),
        lambda month: date(2024 + month // 12, month % 12 + 1, 1) - timedelta(days=1),
        lambda month: datetime(2024 + month // 12, month % 12 + 1, 1) - timedelta(days=1),
        lambda month: f"{date(2024 + month // 12, month % 12 + 1, 1) - timedelta(days=1)} 24:00",
    ],
)
def test_months(read, spell):
    meter = read(lines("month,MWh", *(f"{spell(month)},{month}" for month in range(1, 13))), days=YEAR)
    assert (meter.finest, meter.rows("month", "high")) == ("month", tuple(range(1, 13)))


def test_years(read):
    assert total(read("Year,MWh\n2023,5\n2024,7\n2025,9\n", days=YEAR)) == 7


@pytest.mark.parametrize(("partial", "expected"), [("first", 160), ("last", 170), ("both", 190), ("none", 140)])
def test_a_month_that_is_already_partial_is_not_prorated_again(read, partial, expected):
    months, days = "Month,MWh\n2024-04,30\n2024-05,100\n2024-06,60\n", ("2024-04-21", "2024-06-15")
    meter = read(months, days=days, already_partial=partial)
    assert (total(meter), sum(meter.rows("month", "low")), meter.warnings("low")) == (expected, expected, [])
    assert 'already_partial = "first"' in read(months, days=days).warnings("low")[0]


def test_bills_of_uneven_length_count_by_their_share_of_the_period(read):
    meter = read("From,To,kWh\n2024-03-23,2024-04-01,100\n2024-04-02,2024-04-21,60\n")
    assert total(meter) == 13
    assert "runs past the period" in meter.warnings("low")[0]


def test_uneven_stamps(read, refusal):
    text = "time,kW\n2024-04-01 00:00,1\n2024-04-01 07:00,2\n2024-04-02 11:00,3\n2024-04-03 00:00,4\n"
    assert 'interval = "irregular"' in refusal(text)
    assert total(read(text, interval="irregular")) == 7 * 1 + 28 * 2 + 13 * 3


def test_averages_of_power_and_flow(read):
    power, flow = read(CLEAN.replace("kWh", "MW")), read(CLEAN.replace("kWh", "l/min"), wanted="m3")
    assert (total(power), power.unit.text) == (TOTAL * 24, "MWh")
    assert (total(flow), flow.unit.text) == (TOTAL * 1440, "l")


def test_several_files_columns_and_meters_are_added_up(read):
    first, second = "date,A,B\n2024-04-01,1,2\n", "B;date;A\n20,5;2024-04-02;10\n"
    assert total(read(first, second, column=["A", "B"], unit="kWh", multiplier=2)) == 67
    long = "date,Meter,kWh\n2024-04-01,1,1\n2024-04-01,2,2\n2024-04-02,1,4\n2024-04-02,2,8\n2024-04-02,3,16\n"
    assert total(read(long, where={"Meter": [1, 2]})) == 15


def test_files_at_different_intervals(read):
    halves = (f"{datetime(2024, 4, 2) + timedelta(minutes=30 * half)},2" for half in range(48))
    assert total(read(lines("time,kW", *hourly(str)[:24]), lines("time,kW", *halves))) == 276 + 48


def test_sums_are_exact(read):
    text = "date,kWh\n2024-04-01,100000000000000000\n2024-04-02,0.0000000000000001\n"
    assert total(read(text)) == Decimal("100000000000000000.0000000000000001")


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the meters"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def test_xlsx(read, refusal):
    rows = [["Plant A"], [], ["Date", "kWh"], [date(2024, 4, 1), 1.234], [datetime(2024, 4, 2), 0.1 + 0.2]]
    assert total(read(workbook(April=rows), country="DEU")) == Decimal("1.534")
    both = workbook(A=rows, B=[["Date", "Time", "kWh"], *([date(2024, 4, 1), time(hour), 1] for hour in range(24))])
    assert "add sheet" in refusal(both)
    assert read(both, sheet="b").figure("low") == 24


@pytest.mark.parametrize("name", ["two-days.xls", "two-days.ods"])
def test_older_and_open_spreadsheets(read, name):
    assert total(read(Path(__file__).with_name(name))) == TOTAL


def test_parquet(read, tmp_path):
    times = [datetime(2024, 3, 31, 15, tzinfo=UTC), datetime(2024, 4, 1, 15, tzinfo=UTC)]
    pl.DataFrame({"time": times, "kWh": [1200.2, 34 + 0.1 + 0.2]}).write_parquet(tmp_path / "m.parquet")
    assert total(read(tmp_path / "m.parquet", timezone="Asia/Tokyo")) == TOTAL


def test_a_spreadsheet_that_would_fill_the_memory_is_refused(refusal):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(data)
    assert "more than 50,000,000 cells" in refusal(data.getvalue())
    cell = '<table:table-cell table:number-columns-repeated="9000" office:value="1"/>'
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f'<table:table-row table:number-rows-repeated="9000">{cell}')
    assert "more than 50,000,000 cells" in refusal(data.getvalue())
