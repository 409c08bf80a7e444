"""Large files that are added up from their bytes must give what the reader of small files gives."""

import random
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from mrvkit import InputError
from mrvkit.readings import bulk, bulk_lines, tables


@pytest.fixture
def from_bytes(monkeypatch):
    """Makes every file count as large, cuts it into many pieces, and lists each one that was taken."""
    taken = []

    def spy(lines, grid):
        result = bulk_lines.add_up(lines, grid)
        taken.append(lines.width)
        return result

    def switch_on():
        monkeypatch.setattr(tables, "LARGE_FILE", 0)
        monkeypatch.setattr(bulk, "_SAMPLE_ROWS", 100)
        monkeypatch.setattr(bulk_lines, "_PIECE", 1500)
        monkeypatch.setattr(bulk, "add_up", spy)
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
    rows += rng.sample(rows, rng.choice([0, 2]))
    rng.choice([list.copy, list.reverse, rng.shuffle])(rows)
    table = [["Time", "kWh", "Status"], *rows, *rng.choice([[], [["Total", "1", ""]]])]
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
    assert taken == [3]
    assert large.figure("low") == total
    assert large.rows("hour", "high") == small.rows("hour", "high")
    assert large.warnings("high") == small.warnings("high")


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


def test_the_largest_readings_do_not_overflow(read, from_bytes):
    stamps = [datetime(2024, 4, 1) + timedelta(minutes=at) for at in range(2880)]
    rows = [f"{stamp},9999999999.999999\n" for stamp in [*stamps, *[stamps[-1]] * 1000]]
    taken = from_bytes()
    assert read("time,kWh\n" + "".join(rows)).figure("low") == Decimal("9999999999.999999") * 2880
    assert taken == [2]
