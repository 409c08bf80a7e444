"""Random series in random forms, read row by row and through DuckDB."""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import duckdb
import pytest

from mrvkit import InputError
from mrvkit_readings import bulk, tables
from support import wind_project

STAMPS = (
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d{0}%H:%M"),
    *("%d.%m.%Y{0}%H:%M:%S", "%d %b %Y %H:%M", "%Y-%m-%dT%H:%M:%S%z"),
)
# Each runs past the twelfth of a month, and the last two have a change of the clock.
DAYS = (("2024-04-12", "2024-04-14"), ("2024-03-30", "2024-04-01"), ("2024-10-26", "2024-10-28"))


@pytest.fixture
def in_bulk(monkeypatch):
    """Makes every file count as large, and lists whether DuckDB took each."""
    taken, original = [], bulk.read_in_bulk

    def spy(*arguments):
        column = original(*arguments)
        taken.append(bool(column and column.blocks.spans))
        return column

    def switch_on():
        monkeypatch.setattr(tables, "LARGE_FILE", 0)
        monkeypatch.setattr(bulk, "read_in_bulk", spy)
        return taken

    return switch_on


def random_file(rng):
    """The file, its keys, and its total with gaps as zero and as the highest reading."""
    days, zone = rng.choice(DAYS), rng.choice(["UTC", "Europe/Berlin"])
    first, last = (datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)) for day in days)
    first, last = first.astimezone(UTC), (last + timedelta(days=1)).astimezone(UTC)
    step, is_end = timedelta(minutes=rng.choice([5, 15, 30, 60])), rng.random() < 0.3
    delimiter, mark, grouped = rng.choice(",;\t"), rng.choice(".,"), rng.random() < 0.3
    pattern, places, losses = rng.choice(STAMPS).format(delimiter), rng.choice([1, 2, 4, 13]), rng.choice([0, 0.1])
    rows, values, count = [], [], (last - first) // step
    for at in range(-3, count + 3):
        moment = (first + step * (at + is_end)).astimezone(ZoneInfo(zone))
        value = Decimal(rng.randrange(10 ** (places + 4))).scaleb(-places)
        text = f"{value:E}" if rng.random() < 0.01 else f"{value:,f}" if grouped else f"{value:f}"
        text = text.translate(str.maketrans(".,", ",.")) if mark == "," else text
        if rng.random() < losses:
            text = rng.choice(["", "-", "N/A"])
        elif 0 <= at < count:
            values.append(value)
        rows.append(f'{moment.strftime(pattern)}{delimiter}"{text}"{delimiter}ok')
    if zone == "UTC" or "%z" in pattern:
        rows += rng.sample(rows, rng.choice([0, 2]))
        if rng.random() < 0.3:
            rng.shuffle(rows)
    times = ["Date", "Time"] if delimiter in pattern else ["Time"]
    head = [*rng.choice([[], ["Plant A", ""]]), delimiter.join([*times, rng.choice(["Out", " OUT (kWh)"]), "Status"])]
    foot = rng.choice([[], ["", delimiter.join(["Total", *[""] * (len(times) - 1), "1", ""])]])
    data = rng.choice(["\n", "\r\n"]).join([*head, *rows, *foot]).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    keys = {"days": days, "timezone": zone, "stamp": "end" if is_end else "start", "column": "out", "unit": "kWh"}
    return data, keys, (sum(values), sum(values) + (count - len(values)) * max(values))


@pytest.mark.parametrize("seed", range(30))
def test_any_form_gives_the_total_that_was_written(read, in_bulk, seed):
    data, keys, expected = random_file(random.Random(seed))
    small = read(data, **keys)
    taken = in_bulk()
    large = read(data, **keys)
    assert taken == [True]
    for meter in (small, large):
        assert (meter.figure("low"), meter.figure("high")) == expected
        assert sum(meter.rows("hour", "high")) == sum(meter.rows("day", "high")) == expected[1]
    assert large.rows("hour", "high") == small.rows("hour", "high")
    records = [meter.record("high") for meter in (small, large)]
    assert [key for key in records[0] if records[0][key] != records[1][key]] == ["summary", "files", "forms"]


def minutes(**changed):
    """A day of readings of 1, but for those named as m600="..."."""
    rows = (f"{datetime(2024, 4, 1) + timedelta(minutes=at)},A,1" for at in range(1440))
    return "time,Meter,kW\n" + "".join(changed.get(f"m{at}", row) + "\n" for at, row in enumerate(rows))


@pytest.mark.parametrize(
    ("row", "keys"),
    [
        ("2024-04-01 10:00:00,A,0.00000049", {}),
        ("2024-04-01 10:00:00,A,1_000", {}),
        ("2024-04-01 10:00:00,A,-4", {}),
        ("2024-04-01 10:00:00,A,7", {"capacity": "10 kW", "multiplier": 2}),
        ("2024-04-01 10:00:00,A,9999", {"missing": "9999"}),
        ("2024-04-01 10:00:00,A,1,234", {}),
        ("2024-04-01 10:00:00,A", {}),
        ("2024-04-01 10:01:00,A,2", {}),
        ("2024-04-01 10:00:00+09:00,A,2", {}),
        ("2024-04-01 10:00:00,B,2", {"where": {"Meter": "a"}}),
        ("2024-04-01 10:00:00,it's,2", {"where": {"Meter": "it's"}, "minimum_coverage": 0, "interval": "1 min"}),
        ("1 April 2024 10:00,A,2", {}),
        ("2567-04-01 10:00:00,A,2", {}),
        ("2024-04-31 10:00:00,A,2", {}),
        ("2024-04-01 24:00:00,A,2", {}),
        ("0024-04-01 10:00:30,A,2", {}),
        ("1969-04-01 10:00:30,A,2", {}),
        ("2024-04-01 09:60:00,A,2", {}),
        ("2024-04-01 10:00:30,A,2", {}),
        ("2024-04-01 10:00+09,A,2", {}),
        ("2024-04-01 10: 0:00,A,2", {}),
        ("2024/04/01 10:00:00,A,2", {}),
        ("2024-04-01 10:00:00,A,12345678901.5", {}),
        ("2024-04-01 10:00:00,A,1.2.3", {}),
        ("2024-04-01 10:00:00,A,.5", {}),
        ("2024-04-01 10:00:00,A,5.", {}),
        ("2024-04-01 10:00:00,A,2e1", {}),
        ("2024-04-01 10:00:00,A,２", {}),
        ("2024-04-01 10:00:00,A,ten", {}),
        ('2024-04-01 10:00:00,"A,2\n2024-04-01 10:00:00,A",3', {}),
        ("2024-04-01 10:00:00,A,1,2\n2024-04-01 10:00:00,A", {}),
        ("2024-04-01 10:00:00,A\0,2", {}),
        (",A,2", {}),
    ],
)
def test_an_odd_row_far_down_a_large_file_is_read_as_in_a_small_one(read, in_bulk, monkeypatch, row, keys):
    def outcome():
        try:
            meter = read(minutes(m600=row), column="kW", **keys)
        except InputError:
            return "refused"
        return meter.rows("hour", "low"), meter.rows("hour", "high"), meter.warnings("low")

    expected = outcome()
    monkeypatch.setattr(bulk.grid, "SAMPLE_ROWS", 100)
    in_bulk()
    assert outcome() == expected


def test_large_parquet_and_overlapping_files(read, in_bulk, tmp_path):
    for day, name in enumerate(["a", "b"]):
        time = f"TIMESTAMP '2024-04-0{day + 1}' + to_minutes(i)"
        rows = f"SELECT {time} AS time, 0.1::DOUBLE * 3 AS kWh FROM range(1441) t(i)"
        duckdb.connect().execute(f"COPY ({rows}) TO '{tmp_path / name}' (FORMAT parquet)")
    taken = in_bulk()
    meter = read(tmp_path / "a", tmp_path / "b")
    assert (taken, meter.figure("high")) == ([True], 864)
    assert "1 row repeated exactly" in meter.warnings("high")[0]


def test_a_large_file_is_stored_and_replays(mrv, tmp_path, monkeypatch):
    # DuckDB would take the brackets in the path of the copy for a pattern.
    (scratch := tmp_path / "it's [a]*").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    with (tmp_path / "m.csv").open("w") as file:
        file.write("time,kWh\n")
        file.writelines(f"{datetime(2024, 1, 1) + timedelta(minutes=2 * at)},0.125\n" for at in range(366 * 720))
    monkeypatch.setattr("mrvkit.files.snapshots._CHUNKS_PACKED_AHEAD", 1)
    monkeypatch.setattr("mrvkit_readings.records.MOST_ROWS", 5000)
    assert "16.47 tCO2e" in mrv("calc", wind_project("p.toml", generated='{ readings = "m.csv" }')).stdout
    (tmp_path / "m.csv").unlink()
    assert "identical" in mrv("replay", 1).stdout
    mrv("verify")
