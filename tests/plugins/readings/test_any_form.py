"""Random series in random forms, whole and cut into many pieces."""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from mrvkit import InputError, Snapshot
from support import wind_project

STAMPS = (
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d{0}%H:%M"),
    *("%d.%m.%Y{0}%H:%M:%S", "%d %b %Y %H:%M", "%Y-%m-%dT%H:%M:%S%z"),
)
# Each runs past the twelfth of a month, and the last two have a change of the clock.
DAYS = (("2024-04-12", "2024-04-14"), ("2024-03-30", "2024-04-01"), ("2024-10-26", "2024-10-28"))


LAYOUTS = ("start", "end", "range", "start and end", "slots", "register", "daily counter", "tariffs", "units", "uneven")
HEADINGS = {
    "utf-8": "发电量",
    "utf-16": "Out",
    "gbk": "发电量",
    "cp949": "발전량",
    "cp1251": "Выработка",
    "big5": "發電量",
}


@pytest.fixture
def in_pieces(monkeypatch):
    """Cuts every file as a large one is cut."""

    def chunks(file):
        return (file._held[0][at : at + 3001] for at in range(0, file.size, 3001))

    return lambda: monkeypatch.setattr(Snapshot, "chunks", chunks)


def random_file(rng, layout):
    """The file, its keys, and its amount on each day."""
    days, name = rng.choice(DAYS), rng.choice(["UTC", "Europe/Berlin"])
    zone, step = ZoneInfo(name), timedelta(minutes=rng.choice([5, 15, 30, 60]))
    first, last = (datetime.fromisoformat(day).replace(tzinfo=zone) for day in days)
    first, last = first.astimezone(UTC), (last + timedelta(days=1)).astimezone(UTC)
    delimiter, mark, grouped = rng.choice(",;\t"), rng.choice(".,"), rng.random() < 0.3
    is_one_cell = layout in ("range", "start and end", "uneven")
    pattern = rng.choice([each for each in STAMPS if not is_one_cell or "{" not in each]).format(delimiter)
    places, (encoding, heading) = rng.choice([1, 2, 4, 13]), rng.choice(list(HEADINGS.items()))
    is_counter, rows, amounts, counter = layout in ("register", "daily counter"), [], {}, 0
    losses = 0 if is_counter or layout == "slots" else rng.choice([0, 0.1])
    start, slot = first, 0
    while start < last:
        end = min(start + step * (rng.choice([1, 2, 3]) if layout == "uneven" else 1), last)
        local, until = start.astimezone(zone), end.astimezone(zone)
        if layout == "uneven" and local.date() != (until - timedelta(seconds=1)).date():
            until = until.replace(hour=0, minute=0)
            end = until.astimezone(UTC)
        value = Decimal(rng.randrange(1, 10 ** (places + 4))).scaleb(-places)
        if local.date() not in amounts:
            slot, counter = 0, 0 if layout == "daily counter" else counter
        slot, counter, is_lost = slot + 1, counter + value, rng.random() < losses
        amounts[local.date()] = amounts.get(local.date(), 0) + (0 if is_lost else value)
        label = {"tariffs": "Day" if 7 <= local.hour < 22 else "Night", "units": rng.choice(["kWh", "MWh"])}
        shown = counter + 500 * (layout == "register") if is_counter else value
        shown = shown / 1000 if layout == "units" and label["units"] == "MWh" else shown
        text = f"{shown:E}" if rng.random() < 0.01 else f"{shown:,f}" if grouped else f"{shown:f}"
        text = text.translate(str.maketrans(".,", ",.")) if mark == "," else text
        if is_counter and slot == 9:
            text = "0"
        begun, ended = local.strftime(pattern), until.strftime(pattern)
        if layout == "register" and not rows:
            rows.append(delimiter.join([begun, "500", "ok"]))
        stamp = {"range": f"{begun} - {ended}", "start and end": begun + delimiter + ended}.get(layout, begun)
        stamp = ended if is_counter or layout in ("end", "uneven") else stamp
        stamp = f"{local:%Y/%m/%d}{delimiter}{slot}" if layout == "slots" else stamp
        cell = rng.choice(["", "-", "N/A"]) if is_lost else f'"{text}"'
        rows.append(delimiter.join([stamp, cell, label.get(layout, "ok")]))
        start = end
    if name == "UTC" or "%z" in pattern:
        rows += rng.sample(rows, rng.choice([0, 2]))
        rng.choice([list.copy, list.reverse, rng.shuffle])(rows)
    times = ["Date", "Time"] if delimiter in pattern else ["Time"]
    times = {"slots": ["Date", "Period"], "start and end": ["From", "To"]}.get(layout, times)
    unit = "" if layout == "units" else rng.choice([" (kWh)", " [kWh]", " {kWh}", " in kWh"])
    head = [*rng.choice([[], ["Plant A", ""]]), delimiter.join([*times, heading + unit, "Label"])]
    foot = rng.choice([[], ["", delimiter.join(["Total", *[""] * (len(times) - 1), "1", ""])]])
    keys = {"days": days, "timezone": name} | {
        "end": {"stamp": "end"} if name != "UTC" else {},
        "register": {"kind": "register"},
        "daily counter": {"kind": "register", "resets": "daily"},
        "tariffs": {"where": {"Label": ["Day", "Night"]}},
        "uneven": {"interval": "irregular", "stamp": "end"},
    }.get(layout, {})
    return rng.choice(["\n", "\r\n"]).join([*head, *rows, *foot]).encode(encoding), keys, tuple(amounts.values())


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_form_gives_the_amounts_that_were_written(read, in_pieces, layout, seed):
    data, keys, amounts = random_file(random.Random(f"{layout} {seed}"), layout)
    whole = read(data, **keys)
    in_pieces()
    cut = read(data, **keys)
    # Nothing says when the first of the uneven readings began.
    known = slice(layout == "uneven", None)
    assert (whole.rows("day", "low")[known], whole.unit.text, whole.alerts("low")) == (amounts[known], "kWh", [])
    for interval in ("hour", "day", "month"):
        assert abs(sum(whole.rows(interval, "high")) - whole.figure("high")) < Decimal("1e-18")
    assert cut.rows("hour", "high") == whole.rows("hour", "high")
    records = [meter.record("high") for meter in (whole, cut)]
    assert [key for key in records[0] if records[0][key] != records[1][key]] == ["summary", "files", "forms"]


def minutes(**changed):
    """A day of readings of 1, but for those named as m600="..."."""
    rows = (f"{datetime(2024, 4, 1) + timedelta(minutes=at)},A,1" for at in range(1440))
    return "time,Meter,kWh\n" + "".join(changed.get(f"m{at}", row) + "\n" for at, row in enumerate(rows))


@pytest.mark.parametrize(
    ("row", "keys", "expected"),
    [
        ("10:00:00,A,0.00000049", {}, "0.00000049"),
        ("10:00:00,A,1_000", {}, "line 602: '1_000', at '2024-04-01 10:00:00', is not a number"),
        ("10:00:00,A,-4", {}, -4),
        ("10:00:00,A,.-4", {}, "is not a number"),
        ("10:00:00,A,7", {"capacity": "300 kW"}, 0),
        ("10:00:00,A,9999", {"missing": "9999"}, 0),
        ("10:00:00,A,1,234", {}, "line 602: the row has 4 cells"),
        ("10:00:00,A", {}, 0),
        ("10:01:00,A,2", {}, "line 603: '2024-04-01 10:01:00' has two values"),
        ("10:00:00+09:00,A,2", {}, "some stamps have an offset"),
        ("10:00:00,B,2", {"where": {"Meter": "a"}}, 0),
        ("10:00,A,2", {}, 2),
        ("09:60:00,A,2", {}, "is not a date or a time"),
        ("10:0x:00,A,2", {}, "is not a date or a time"),
        ("10:00:30,A,2", {}, "it is not clear how long"),
        ("10:00:00,A,12345678901.5", {}, "12345678901.5"),
        ("10:00:00,A,1.2345678901234567890123", {}, "1.2345678901234567890123"),
        ("10:00:00,A,1.2.3", {}, "is not a number"),
        ("10:00:00,A,.5", {}, "0.5"),
        ("10:00:00,A,5.", {}, 5),
        ("10:00:00,A,2e1", {}, 20),
        ("10:00:00,A,２", {}, 2),
        ('10:00:00,A,"2,5"', {}, "2.5"),
        ('10:00:00,A,"2,500"', {}, "could be 2500 or 2.500"),
        ('10:00:00, "A,5", 2', {}, 2),
        ('10:00:00,5" pipe,2', {}, 2),
        ('10:00:00,"' + "A\n" * 40 + '",2', {}, 2),
        ('10:00:00,"A,2\n2024-04-01 10:00:00,A",3', {}, "line 602: a quotation mark is never closed"),
        ("10:00:00,A\0,2", {}, "not a table"),
    ],
)
def test_an_odd_row_far_down_a_file_is_read_or_refused(read, in_pieces, row, keys, expected):
    for _ in range(2):
        try:
            meter = read(minutes(m600=f"2024-04-01 {row}"), column="kWh", days=("2024-04-01",) * 2, **keys)
        except InputError as error:
            assert expected in str(error)
        else:
            assert meter.figure("low") == 1439 + Decimal(expected)
        in_pieces()


@pytest.mark.parametrize("number", ["999999999999.999999", "999999999999999999.9999999999999999"])
def test_the_largest_readings_do_not_overflow(read, number):
    meter = read(minutes().replace(",1\n", f",{number}\n").replace("kWh", "kW"), days=("2024-04-01",) * 2)
    assert abs(meter.figure("low") / 24 - Decimal(number)) < Decimal("1e-9")


@pytest.mark.parametrize("pattern", ["%m/%d/%Y %H:%M", "%d/%m/%Y %H:%M", "2567-%m-%d %H:%M"])
def test_the_last_rows_settle_the_dates_of_the_first(read, in_pieces, pattern):
    hours = [datetime(2024, 4, 1) + timedelta(minutes=30 * at) for at in range(13 * 48)]
    in_pieces()
    meter = read(
        "time,kWh\n" + "".join(f"{at:{pattern}},{at.day}\n" for at in hours), days=("2024-04-01", "2024-04-13")
    )
    assert meter.rows("day", "high") == tuple(48 * day for day in range(1, 14))


def test_parquet_files_that_share_a_reading(read, tmp_path):
    for day, name in enumerate(["a", "b"], 1):
        times = [datetime(2024, 4, day) + timedelta(minutes=at) for at in range(1441)]
        pl.DataFrame({"time": times, "kWh": 0.1 * 3}).write_parquet(tmp_path / name)
    meter = read(tmp_path / "a", tmp_path / "b")
    assert meter.figure("high") == 864
    assert "1 row is repeated exactly" in meter.warnings("high")[0]


@pytest.mark.parametrize("room", [0, 2**30])
def test_a_large_file_is_stored_and_replays(mrv, tmp_path, monkeypatch, room):
    (scratch := tmp_path / "it's [a]").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    with (tmp_path / "m.csv").open("w") as file:
        file.write("time,kWh\n")
        file.writelines(f"{datetime(2024, 1, 1) + timedelta(minutes=2 * at)},0.125\n" for at in range(366 * 720))
    monkeypatch.setattr("mrvkit.files._ROOM_IN_MEMORY", room)
    monkeypatch.setattr("mrvkit.files._CHUNKS_PACKED_AHEAD", 1)
    assert "16.47 tCO2e" in mrv("calc", wind_project("p.toml", generated='{ readings = "m.csv" }')).stdout
    (tmp_path / "m.csv").unlink()
    assert "identical" in mrv("replay", 1).stdout
    mrv("verify")
