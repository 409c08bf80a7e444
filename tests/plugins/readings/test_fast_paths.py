"""A whole column of numbers or stamps gives exactly what the core's readers give, cell by cell."""

import random
import re
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import polars as pl
import pytest

from mrvkit import Files
from mrvkit.parsing import bare_numeral, date_meanings, mark_shown, number_in, reads_both_ways, split_time, time_of_day
from mrvkit_readings.layout.header import Layout
from mrvkit_readings.open.tables import table_of
from mrvkit_readings.options import Options
from mrvkit_readings.parse.numbers import NumberFormat, cells_that_show_the_mark, mark_in_cells, read_decimals
from mrvkit_readings.parse.stamps import StampCoder, read_stamps

SEEDS = range(4)
EDGES = """0 -0 +5 5. 5, .5 ,5 -.5 +,5 .-5 ,+5 -. . , 5.- 1.2.3 1,2,3 --5 +-5 1e e5 1e5 1E+05 1e-5 0e-99 1e-59 1e-60
    1e-99 0x1F 1_000 inf 1000000000000000000 1000000000000000001 -9223372036854775807 9223372036854775807
    1000000001e9
    18446744073709551615 1,000,000,000,000,000,001 1.000.000.000.000.000.001 １２．５ ١٢ 12² (12) 12- '12""".split()
EDGES += ["0" * 70 + "1", "0." + "0" * 59 + "1", "0," + "0" * 59 + "1", "0" * 70 + "1e0", " 5", "5 ", "\t5", "1 2"]


def with_a_slip(dice, text, strays):
    at = dice.randrange(len(text) + 1)
    return text[:at] + dice.choice([*strays, ""]) + text[at + dice.randrange(2) :]


def number_cell(dice):
    whole = dice.randrange(10 ** dice.choice([1, 2, 3, 3, 4, 6, 7, 12, 19]))
    lakhs = f"{whole % 99 + 1},{whole % 97:02},{whole % 1000:03}"
    text = dice.choice([str(whole), str(whole), f"{whole:,}", f"{whole:,}", lakhs, f"0{whole}", ""])
    text = text.replace(",", dice.choice(",,..' \xa0’"))
    if dice.random() < 0.6:
        text += dice.choice(".,") + "".join(dice.choices("0123456789", k=dice.choice([0, 1, 2, 3, 3, 6])))
    text += dice.choice([""] * 16 + ["e3", "E+02", "e-4", "e9", "e12"])
    text = dice.choice(["{}"] * 8 + ["-{}", "-{}", "+{}", "({})", "{}-", "−{}", "▲{}", " {} ", "'{}"]).format(text)
    return with_a_slip(dice, text, ".,-+e x%'_") if dice.random() < 0.2 else text


def numbers_of(cells, mark, missing=()):
    numbers, faulty = read_decimals(pl.Series(cells), NumberFormat(mark, missing, "", 0))
    found = [None if digits is None else digits / Fraction(10) ** numbers.places for digits in numbers.digits]
    return found, faulty.to_list()


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("seed", SEEDS)
def test_a_column_of_numbers_is_read_as_its_cells_are(seed, mark):
    dice = random.Random(seed)
    for size in (1, 2, 5) * 20 + (800,):
        cells = [number_cell(dice) for _ in range(size)]
        expected = [number_in(cell, mark) for cell in cells]
        found, faulty = numbers_of(cells, mark)
        assert list(zip(cells, found, strict=True)) == list(zip(cells, expected, strict=True))
        refused = [at for at, cell in enumerate(cells) if expected[at] is None and any(map(str.isdigit, cell))]
        assert set(refused) <= set(faulty)


@pytest.mark.parametrize("mark", ".,")
def test_a_number_at_the_edge_of_the_rules_is_read_as_the_core_reads_it(mark):
    wrong = []
    for cell in EDGES:
        number = number_in(cell, mark)
        # A column keeps 37 digits, and warns if it cuts any.
        is_cut = bool(number) and abs(number) < Decimal("1e-37")
        (found,), _ = numbers_of([cell], mark)
        if (found is None) if is_cut else found != number:
            wrong.append(cell)
    assert wrong == []


def test_a_full_counter_of_64_bits_can_be_named_as_no_reading():
    full = str(2**63 - 1)
    assert numbers_of(["5", full], ".") == ([5, None], [1])
    assert numbers_of(["5", full], ".", missing=(full,)) == ([5, None], [])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_few_cells_show_the_decimal_mark_as_the_whole_column_does(seed):
    dice = random.Random(seed)
    either = [
        "1,234",
        "1.234",
        "-1,234",
        "+12.345",
        " 1,234",
        "(1,234)",
        "1,234-",
        "1.5e3",
        "1,25 ",
        "12,5e1",
        "7",
        "x",
    ]
    for _ in range(300):
        cells = [dice.choice([number_cell(dice), dice.choice(either)]) for _ in range(dice.randint(1, 3))]
        numerals = [numeral[0] for numeral in map(bare_numeral, cells) if numeral]
        shown = next(filter(None, map(mark_shown, numerals)), "")
        mark, doubtful = mark_in_cells(cells_that_show_the_mark(pl.Series(cells)))
        assert (mark, bool(doubtful)) == (shown, not shown and any(map(reads_both_ways, numerals))), cells


DATES = {
    "YMD": ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y年%m月%d日", "%Y/{m}/{d}", "%y-%m-%d"],
    "DMY": ["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "{d}/{m}/%y", "%d-%b-%Y", "%a %d %B %Y", "%d/%m/{buddhist}"],
    "MDY": ["%m/%d/%Y", "{m}/{d}/%Y", "%b %d, %Y"],
}
TIMES = [" %H:%M", "T%H:%M", " %H:%M:%S", "T%H:%M:%SZ", " %H:%M:%S.%f", "T%H:%M:%S+09:00", " %H:%M -0500", " {h}:%M"]
TIMES += [
    " %I:%M %p",
    " %I:%M:%S %p",
    " %H.%M",
    " %Hh%M",
    " %H時%M分",
    ", %H:%M",
    "_%H:%M",
    " %H:%M:%S UTC",
    " 24:00:%S",
]
TIMES += [" %H:%M:60", ""]


def stamp_cells(dice, pattern, size):
    start = datetime(2020, 1, 1) + timedelta(days=dice.randrange(3000))
    for _ in range(size):
        moment = start + timedelta(seconds=dice.randrange(40 * 86400), microseconds=dice.randrange(10**6))
        fields = {"d": moment.day, "m": moment.month, "h": moment.hour, "buddhist": moment.year + 543}
        yield re.sub("%.", lambda code, moment=moment: moment.strftime(code[0]), pattern).format(**fields)


def tidied(cell):
    """A column also reads these, which can mean only one thing: 1/4/2024-10:05, 1/4/2024T 10:05, 10: 5 and 1005."""
    cell = re.sub(r"^([^:]*?)(?:[-/.](?=\d\d?:)|(?<=\d)T(?= |$))", r"\1 ", cell)
    return re.sub(r"^(.{8,}[ T]\d\d)(\d\d)$", r"\1:\2", cell.replace(": ", ":0"))


def one_stamp(cell, order):
    day, time = split_time(cell)
    meanings, clock = date_meanings(day), time_of_day(time) if time else (0, None)
    dated = meanings.get("") or meanings.get(order)
    if not dated or not clock or dated[1] in ("year", "month"):
        return None, None
    return (dated[0] - datetime(1970, 1, 1)) // timedelta(seconds=1) + clock[0], clock[1]


@pytest.fixture(scope="module")
def column_of_stamps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stamps")
    (folder / "m.csv").write_text("Time\n")
    table = table_of(Files.in_folder(folder).open("m.csv", ""), {"format": "text"}, [["Time"]])

    def read(cells, order):
        layout = Layout(table, 1, ["Time"], [[cell] for cell in cells], [], [], [], {}, time=(0,))
        coder, options = StampCoder(order), Options(readings=("m.csv",), date_format=order)
        (coded,) = coder.columns(pl.DataFrame({"0": cells}), layout)
        walls, offsets = read_stamps(coder.days.texts(), coder.times.texts(), layout, options, "").read(coded)
        offsets = [None] * len(cells) if offsets is None else offsets
        return [(wall, None if wall is None else offset) for wall, offset in zip(walls, offsets, strict=True)]

    return read


@pytest.mark.parametrize("seed", SEEDS)
def test_a_column_of_stamps_is_read_as_its_cells_are(column_of_stamps, seed):
    dice = random.Random(seed)
    for order, dates in DATES.items():
        for pattern in (date + time for date in dates for time in [TIMES[seed % 4], *dice.sample(TIMES, 4)]):
            cells = list(stamp_cells(dice, pattern, 12))
            for at in dice.sample(range(12), dice.choice([0, 1, 1, 6])):
                cells[at] = with_a_slip(dice, cells[at], "0369 :.-/+TZx")
            for cell, found in zip(cells, column_of_stamps(cells, order), strict=True):
                expected = one_stamp(cell, order)
                assert found == expected or (expected[0] is None and found == one_stamp(tidied(cell), order)), cell


@pytest.mark.parametrize("cell", ["21-12-2021:18:13", "21-12-2021 24:02:30", "21-12-2021 10:00:61", "21-12-202110:00"])
def test_a_stamp_that_the_core_refuses_is_not_read_as_another_time(column_of_stamps, cell):
    assert column_of_stamps([cell], "DMY") == [(None, None)]


@pytest.mark.parametrize(("time", "seconds"), [("23:59:60", 86400), ("24:00:30", 86430)])
def test_a_leap_second_and_a_late_end_of_the_day_are_read(column_of_stamps, time, seconds):
    assert column_of_stamps([f"01/01/1970 {time}"], "DMY") == [(seconds, None)]


def test_a_hyphen_may_stand_between_the_date_and_the_time(column_of_stamps):
    assert column_of_stamps(["02/01/1970-01:00"], "DMY") == [(25 * 3600, None)]
