"""Large files that are added up from their bytes must give what the reader of small files gives."""

import random
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from mrvkit import InputError
from mrvkit_readings import bulk, tables


@pytest.fixture
def from_bytes(monkeypatch):
    """Makes every file count as large, cuts it into many pieces, and lists each one that was taken."""
    taken, original = [], bulk.read_simple_csv

    def spy(*arguments):
        taken.append(column := original(*arguments))
        return column

    def switch_on():
        monkeypatch.setattr(tables, "LARGE_FILE", 0)
        monkeypatch.setattr(bulk.grid, "SAMPLE_ROWS", 100)
        monkeypatch.setattr(bulk.lines, "_PIECE", 1500)
        monkeypatch.setattr(bulk, "read_simple_csv", spy)
        return taken

    return switch_on


def plain_file(rng):
    """The file, its keys, and its total."""
    step, is_end = rng.choice([1, 5, 15, 30]), rng.random() < 0.3
    (delimiter, mark), order = rng.choice([",.", ";,", "\t.", "|."]), rng.sample(range(3), 3)
    pattern = rng.choice(["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M"])
    wholes, places, losses = rng.choice([1, 3, 8, 9, 10]), rng.choice([0, 1, 6]), rng.choice([0, 0.05])
    rows, total, count = [], 0, 2 * 1440 // step
    for at in range(-2, count + 2):
        decimals = rng.randint(0, places)
        value = Decimal(rng.randrange(10 ** (rng.randint(1, wholes) + decimals))).scaleb(-decimals)
        text = f"{value:f}".replace(".", mark)
        if rng.random() < losses:
            text = rng.choice(["", "-", "N/A", "欠測"])
        elif 0 <= at < count:
            total += value
        moment = datetime(2024, 2, 29) + timedelta(minutes=step * (at + is_end))
        rows.append([moment.strftime(pattern), text, rng.choice(["", "ok", "正常"])])
    rng.choice([list.copy, list.reverse, rng.shuffle])(rows)
    table = [*rng.choice([[], [["Plant A", "", ""]]]), ["Time", "kWh", "Status"], *rows]
    end = rng.choice(["\n", "\r\n"])
    text = end.join(delimiter.join(row[at] for at in order) for row in table) + end * rng.randint(0, 3)
    keys = {"days": ("2024-02-29", "2024-03-01"), "stamp": "end" if is_end else "start", "decimal": mark}
    return text, keys | {"interval": f"{step} min", "column": "kWh", "minimum_coverage": 0}, total


@pytest.mark.parametrize("seed", range(25))
def test_a_plain_file_gives_the_total_that_was_written(read, from_bytes, seed):
    text, keys, total = plain_file(random.Random(seed))
    small = read(text, **keys)
    taken = from_bytes()
    large = read(text, **keys)
    assert len(taken) == 1
    assert large.figure("low") == total
    assert large.rows("hour", "high") == small.rows("hour", "high")
    records = [meter.record("high") for meter in (small, large)]
    assert [key for key in records[0] if records[0][key] != records[1][key]] == ["summary", "files", "forms"]


@pytest.mark.parametrize("seed", range(40))
def test_a_changed_byte_is_read_as_in_a_small_file_or_refused(read, from_bytes, seed):
    def outcome():
        try:
            meter = read(text, **keys)
        except InputError:
            return "refused"
        return meter.rows("hour", "low"), meter.rows("hour", "high")

    rng = random.Random(seed)
    text, keys, _ = plain_file(rng)
    at = rng.randrange(len(text) * 3 // 4, len(text))
    text = text[:at] + rng.choice('09.,;:- Te"\r\n\t/') + text[at + rng.randint(0, 1) :]
    expected = outcome()
    from_bytes()
    assert outcome() == expected


@pytest.mark.parametrize("repeats", [0, 1000])
def test_the_largest_readings_do_not_overflow(read, from_bytes, repeats):
    stamps = [datetime(2024, 4, 1) + timedelta(minutes=at) for at in range(2880)]
    rows = [f"{stamp},9999999999.999999\n" for stamp in [*stamps, *[stamps[-1]] * repeats]]
    taken = from_bytes()
    assert read("time,kWh\n" + "".join(rows)).figure("low") == Decimal("9999999999.999999") * 2880
    assert bool(taken) != bool(repeats)


def test_files_that_share_an_hour_are_joined_unless_they_share_a_reading(read, from_bytes):
    def minutes(first, last):
        return "time,kWh\n" + "".join(
            f"{datetime(2024, 4, 1) + timedelta(minutes=at)},2\n" for at in range(first, last)
        )

    taken = from_bytes()
    assert read(minutes(1000, 2880), minutes(0, 1000)).figure("high") == 5760
    assert read(minutes(999, 2880), minutes(0, 1000)).figure("high") == 5760
    assert len(taken) == 1


@pytest.mark.parametrize(
    ("status", "complaint"), [('"ok', "never closed"), ("o\0k", "not a table"), ("ok,2", "4 cells"), ("ok", "")]
)
def test_small_files_that_are_large_together_are_checked_to_their_ends(read, refusal, monkeypatch, status, complaint):
    def day(number):
        stamps = (datetime(2024, 4, number) + timedelta(minutes=at) for at in range(1440))
        return "time,kWh,status\n" + "".join(f"{stamp},2,ok\n" for stamp in stamps)

    first, second = day(1), day(2).replace("22:00:00,2,ok", f"22:00:00,2,{status}")
    monkeypatch.setattr(tables, "LARGE_FILE", len(first) + 100)
    monkeypatch.setattr(bulk.grid, "SAMPLE_ROWS", 100)
    if complaint:
        assert complaint in refusal(first, second, column="kWh")
    else:
        assert read(first, second, column="kWh").figure("low") == 5760
