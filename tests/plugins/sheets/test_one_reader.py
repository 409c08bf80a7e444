"""A date, a number or a delimiter means the same in every kind of file."""

import csv
import io
from datetime import date
from decimal import Decimal

import attrs
import pytest

from mrvkit import InputError, Methodology, Registry, Source, Value, add_up, calculate, hookimpl, monitored, setting

SOURCE = Source("baseline", "Plants")


@attrs.frozen
class Plant:
    co2: Value = monitored("E", "tCO2", "Its CO2", nature="amount")
    day: date | None = setting("Its day", default=None)


class Plugin:
    """The reductions are the CO2 of the plants whose day, if they have one, is the first of the period."""

    @attrs.frozen
    class Inputs:
        plants: list[Plant] = setting("The plants", at_least=1)

    @hookimpl
    def boundary(self):
        return [SOURCE.included("It is tested")]

    @hookimpl
    def baseline(self, inputs, context):
        counted = (plant.co2 * int(plant.day in (None, context.period.start)) for plant in inputs.plants)
        return [SOURCE.emits("BE_plants", add_up(counted), ref="eq. 1")]

    @hookimpl
    def register_methodologies(self):
        return [Methodology(id="plants", version="1", default=True, title="Plants", citation="A test", module=self)]


@pytest.fixture(scope="module")
def registry():
    registry = Registry.installed()
    registry.add(Plugin())
    return registry


@attrs.frozen
class Written:
    """A figure and its day as a file spells them. The project's period is the one day that is `meant`."""

    number: str = "7"
    day: str = "2024-05-15"
    meant: date = date(2024, 5, 15)
    delimiter: str = ";"
    first_line: str = ""

    def save(self, path, rows):
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows(rows)
        path.write_bytes((self.first_line + text.getvalue()).encode())
        return path

    def project(self, folder, plant):
        path = folder / "p.toml"
        path.write_text(
            'id = "p"\nmethodology = "plants"\nstage = "monitored"\nsource = "Invented"\n'
            f"period = {{ start = {self.meant}, end = {self.meant} }}\ninputs.plants = [{plant}]"
        )
        return path


def in_a_list(folder, written):
    written.save(folder / "list.csv", [["day", "co2 (tCO2)"], [written.day, written.number]])
    return written.project(folder, '{ rows = "list.csv" }')


def in_a_project_file(folder, written):
    rows = [
        ["Key", "Value", "Unit"],
        ["id", "p", ""],
        ["methodology", "plants", ""],
        ["stage", "monitored", ""],
        ["source", "Invented", ""],
        ["period.start", written.meant, ""],
        ["period.end", written.meant, ""],
        ["inputs.plants[1].day", written.day, ""],
        ["inputs.plants[1].co2", written.number, "tCO2"],
    ]
    return written.save(folder / "p.csv", rows)


def in_a_meter_file(folder, written):
    written.save(folder / "meter.csv", [["Date", "CO2"], [written.day, written.number]])
    meter = '{ readings = "meter.csv", column = "CO2", unit = "tCO2", interval = "1 day" }'
    return written.project(folder, f"{{ co2 = {meter} }}")


def in_a_factor_table(folder, written):
    written.save(folder / "table.csv", [["plant", "co2 (tCO2)"], ["north", written.number]])
    return written.project(folder, '{ co2 = { table = "table.csv", row = "north" } }')


WITH_DATES = [in_a_list, in_a_project_file, in_a_meter_file]
WITH_NUMBERS = [*WITH_DATES, in_a_factor_table]


@pytest.fixture
def tonnes(tmp_path, registry):
    return lambda kind, **spelling: calculate(kind(tmp_path, Written(**spelling)), registry=registry).reductions


@pytest.mark.parametrize("kind", WITH_DATES)
@pytest.mark.parametrize(
    ("day", "meant"),
    [
        ("2024-05-15", date(2024, 5, 15)),
        ("15 Mei 2024", date(2024, 5, 15)),
        ("15 juin 2024", date(2024, 6, 15)),
        ("15 juillet 2024", date(2024, 7, 15)),
        ("15 de agosto de 2024", date(2024, 8, 15)),
        ("15. März 2024", date(2024, 3, 15)),
        ("May 15th, 2024", date(2024, 5, 15)),
        ("15-Oct-24", date(2024, 10, 15)),
        ("15/05/2024", date(2024, 5, 15)),
        ("5/15/2024", date(2024, 5, 15)),
        ("03.04.2024", date(2024, 4, 3)),
        ("20240515", date(2024, 5, 15)),
        ("2024年5月15日", date(2024, 5, 15)),
        ("令和6年5月15日", date(2024, 5, 15)),
        ("15 พ.ค. 2567", date(2024, 5, 15)),
        ("45427", date(2024, 5, 15)),
    ],
)
def test_a_date_is_the_same_day(tonnes, kind, day, meant):
    assert tonnes(kind, day=day, meant=meant) == 7


@pytest.mark.parametrize("kind", [in_a_list, in_a_project_file])
def test_another_day_is_not_counted(tonnes, kind):
    assert tonnes(kind, day="16 Mei 2024") == 0


def test_a_reading_of_another_day_does_not_cover_the_period(tonnes):
    with pytest.raises(InputError, match="cover 0"):
        tonnes(in_a_meter_file, day="16 Mei 2024")


@pytest.mark.parametrize("kind", WITH_DATES)
@pytest.mark.parametrize(
    ("day", "nearest"),
    [
        ("15 Junk 2024", date(2024, 6, 15)),
        ("15 Maybe 2024", date(2024, 5, 15)),
        ("15 jui 2024", date(2024, 6, 15)),  # juin or juillet
        ("30 Feb 2024", date(2024, 3, 1)),
        ("2024-13-05", date(2024, 5, 13)),
    ],
)
def test_what_is_no_date_is_refused(tonnes, kind, day, nearest):
    with pytest.raises(InputError, match=r"is not a date|no column of dates"):
        tonnes(kind, day=day, meant=nearest)


@pytest.mark.parametrize("kind", WITH_DATES)
def test_a_date_with_two_meanings_is_refused(tonnes, kind):
    with pytest.raises(InputError, match="first"):
        tonnes(kind, day="03/04/2024", meant=date(2024, 4, 3))


@pytest.mark.parametrize("kind", [in_a_project_file, in_a_meter_file])
@pytest.mark.parametrize("day", ["24/04/21", "24.04.21", "24-04-21"])
def test_a_year_of_two_digits_that_may_come_first_or_last_is_refused(tonnes, kind, day):
    with pytest.raises(InputError, match="first"):
        tonnes(kind, day=day, meant=date(2021, 4, 24))


def test_a_list_takes_the_year_as_last_and_says_so(tmp_path, registry):
    result = calculate(in_a_list(tmp_path, Written(day="24/04/21", meant=date(2021, 4, 24))), registry=registry)
    assert result.reductions == 7
    assert "year-taken-as-last" in [notice.code for notice in result.notices]


@pytest.mark.parametrize("kind", WITH_NUMBERS)
@pytest.mark.parametrize("delimiter", [",", ";"])
@pytest.mark.parametrize(
    ("number", "meant"),
    [
        ("1234.5", "1234.5"),
        ("1234,5", "1234.5"),
        ("0.125", "0.125"),
        ("0,125", "0.125"),
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1 234.5", "1234.5"),
        ("1 234,5", "1234.5"),
        ("1\u00a0234,5", "1234.5"),
        ("1\u202f234,5", "1234.5"),
        ("1'234.5", "1234.5"),
        ("1’234,5", "1234.5"),
        ("1,234,567", "1234567"),
        ("1.234.567", "1234567"),
        ("12,34,567.5", "1234567.5"),
        ("1.5e3", "1500"),
        ("1,5E+03", "1500"),
        ("１２３４．５", "1234.5"),
    ],
)
def test_a_number_is_the_same_figure(tonnes, kind, delimiter, number, meant):
    assert tonnes(kind, number=number, delimiter=delimiter) == Decimal(meant)


@pytest.mark.parametrize("kind", WITH_NUMBERS)
@pytest.mark.parametrize("number", ["1,23,4", "1.2.3", "1,234.5,6", "12 34"])
def test_what_is_no_number_is_refused(tonnes, kind, number):
    with pytest.raises(InputError):
        tonnes(kind, number=number)


@pytest.mark.parametrize("kind", WITH_NUMBERS)
@pytest.mark.parametrize("number", ["1,234", "1.234", "1.234 tCO2"])
def test_a_number_with_two_meanings_is_refused_between_semicolons(tonnes, kind, number):
    with pytest.raises(InputError, match=r"decimal|thousands"):
        tonnes(kind, number=number)


@pytest.mark.parametrize("kind", WITH_NUMBERS)
def test_a_point_is_the_decimal_mark_between_commas(tonnes, kind):
    assert tonnes(kind, number="1.234", delimiter=",") == Decimal("1.234")


@pytest.mark.parametrize("kind", WITH_NUMBERS)
@pytest.mark.parametrize("is_declared", [False, True])
@pytest.mark.parametrize("number", ["1234.5", "1234,5"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
def test_each_delimiter_is_found(tonnes, kind, delimiter, number, is_declared):
    first_line = f"sep={delimiter}\r\n" if is_declared else ""
    assert tonnes(kind, number=number, delimiter=delimiter, first_line=first_line) == Decimal("1234.5")


def test_a_full_width_decimal_comma_is_a_decimal_mark_in_a_factor_table(tmp_path, registry):
    rows = [["plant", "co2 (tCO2)"], ["south", "0,5"], ["north", "１，２３４"]]
    project = in_a_factor_table(tmp_path, Written())
    Written().save(tmp_path / "table.csv", rows)
    assert calculate(project, registry=registry).reductions == Decimal("1.234")
