"""Factor tables: the built-in ones, and a user's own as spreadsheets save them."""

import json
import unicodedata
from decimal import Decimal

import pytest

from mrvkit import InputError, calculate
from support import wind_project

BANK = """\
country,name,firm (tCO2/MWh),firm low (tCO2/MWh),firm high (tCO2/MWh),intermittent (kgCO2/MWh),source
THA,Thailand,0.475,0.45,0.5,520,"Bank's table, 2024"
CIV,Côte d'Ivoire,0.39,,,,Utility report
"""


@pytest.fixture
def with_table(tmp_path, registry):
    """Calculates 1,000 MWh of wind in Thailand, beside a table bank.csv."""

    def run(table, factor='{ table = "bank.csv", use = "firm" }', more=""):
        (tmp_path / "bank.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        return calculate(wind_project(tmp_path / "wind.toml", factor=factor, more=more), registry=registry)

    return run


def test_every_built_in_figure_lies_within_its_limits(registry):
    limited = 0
    for table in registry.tables:
        for row in table.rows:
            assert table.row(row.key).cells == row.cells
            for figure in (row.value(name, "x") for name in table.factors if row.has(name)):
                assert 0 <= figure.info.get("low", 0) <= figure.number <= figure.info.get("high", figure.number)
                limited += "high" in figure.info
    assert limited > 100


@pytest.mark.parametrize(
    ("table", "row", "column", "published"),
    [
        ("ipcc-fuels", "anthracite", "ncv", "26.7 TJ/Gg"),
        ("ipcc-waste-composition", "Eastern Asia", "plastic", "14.3 %"),
        ("ipcc-waste-composition@2019", "Eastern Asia", "plastic", "6.5 %"),
        ("ipcc-waste-components", "wood", "doc", "43 %"),
        ("ipcc-decay-rates", "food-sewage-sludge", "temperate-wet", "0.185 1/yr"),
        ("ipcc-landfill-sites", "uncategorised", "mcf", "0.6"),
        ("ipcc-landfill-parameters", "docf-highly-decomposable", "fraction", "0.7"),
        ("ipcc-biological-treatment", "composting-wet", "n2o", "0.24 gN2O/kg"),
        ("ipcc-incineration-ch4", "batch-fluidised-bed", "ch4", "237 gCH4/t"),
        ("ipcc-incineration-n2o", "sewage-sludge", "dry", "990 gN2O/t"),
    ],
)
def test_a_published_figure(registry, table, row, column, published):
    assert str(registry.tables.get(table).row(row).value(column, "x")) == published


def test_a_users_table_gives_the_figure_its_limits_and_its_source(with_table):
    calculation = with_table(BANK)
    factor = calculation.term("EF_elec")
    assert (calculation.reductions, factor.low, factor.high) == (475, Decimal("0.45"), Decimal("0.5"))
    assert any("Bank's table, 2024" in item.source for item in calculation.inputs)
    assert "bank.csv" in [file.name for file in calculation.files]


def test_a_column_in_another_unit_is_converted(with_table):
    assert with_table(BANK, '{ table = "bank.csv", use = "Intermittent" }').reductions == 520


@pytest.mark.parametrize(
    "row", ["civ", "Côte d’Ivoire", "cote d'ivoire", unicodedata.normalize("NFD", "Côte d'Ivoire")]
)
def test_a_row_is_found_however_it_is_typed(with_table, row):
    assert with_table(BANK, f'{{ table = "bank.csv", use = "firm", row = "{row}" }}').reductions == 390


def test_thai_names_that_differ_by_a_vowel_are_different_rows(with_table):
    table = "grid,firm (tCO2/MWh)\nบุรี,0.1\nบูรี,0.2\n"
    assert with_table(table, '{ table = "bank.csv", row = "บูรี" }').reductions == 200


@pytest.mark.parametrize(
    "saved",
    [
        pytest.param(BANK.encode("utf-16"), id="UTF-16"),
        pytest.param(BANK.replace("\n", "\r\n").encode("cp1252"), id="Windows"),
        pytest.param("\ufeffcountry;firm (tCO2/MWh)\nTHA;0,475\n", id="decimal commas"),
        pytest.param("country\tfirm [t-CO₂/MWh]\nTHA\t0.475\n", id="tabs"),
        pytest.param(",Factors (2024),\n,,\n,country,firm (tCO2/MWh)\n,THA,0.475\n,,\n", id="title and margin"),
        pytest.param("country,firm（tCO2/MWh）\nTHA,0.475\n", id="full-width brackets"),
        pytest.param('country,"firm\n(tCO2/MWh)"\nTHA,0.475\n', id="wrapped header"),
        pytest.param("source,firm (tCO2/MWh),country\n,0.475,THA\n,0.39,CIV\n", id="source first"),
        pytest.param("firm (tCO2/MWh),country\n0.475,THA\n0.475,CIV\n", id="figure first"),
        pytest.param(",firm (tCO2/MWh)\nTHA,0.475\n", id="no header over the keys"),
        pytest.param("name,country,firm (tCO2/MWh)\nThailand,THA,0.475\n", id="name first"),
        pytest.param("country,firm (tCO2/MWh)\nTHA,0.475\nTHA,0.475\n", id="a row repeated"),
    ],
)
def test_a_table_as_it_is_really_saved(with_table, saved):
    assert with_table(saved).reductions == 475


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("country,firm (tCO2/MWh)\nTHA,\n", "has no firm for THA"),
        ("country,firm (tCO2/MWh)\nTHA,#DIV/0!\n", "row THA, column firm"),
        ("country,firm (tCO2/MWh)\nTHA,47%\n", "not a plain number"),
        ("country,firm (tCO2/MWh)\nTHA,0,475\n", "3 cells and the header 2"),
        ("country,firm (tCO2/MWh)\nTHA,0.4\ntha,0.5\n", "two different rows"),
        ('country,firm (kgCO2/MWh)\nTHA,"1,200"\n', "the comma in '1,200'"),
        ("country;firm (kgCO2/MWh)\nTHA;1.200\n", "the point in '1.200'"),
        ("grid,country,firm (tCO2/MWh)\nNorth,THA,0.4\nSouth,THA,0.5\n", "fits 2 rows.*North, South"),
        ("country,firm (tCO2/MWh),source (publisher)\nTHA,0.4,Bank\n", "keep brackets for a unit"),
        ("country,firm (MWh)\nTHA,0.4\n", "wrong kind of unit"),
        ("country,firm (tCO2/MWh)\n", "add rows"),
        ("country,firm\nTHA,0.4\n", "put each unit in its header"),
    ],
)
def test_a_doubtful_table_is_refused(with_table, saved, message):
    with pytest.raises(InputError, match=message):
        with_table(saved)


def test_a_built_in_table_can_be_replaced(with_table):
    fuels = "fuel,ncv (GJ/t),co2 (tCO2/GJ)\ndiesel,40,0.07\n"
    more = 'fuels = [{ fuel = "diesel", consumption = "10 t" }]\n[tables]\nipcc-fuels = "bank.csv"'
    assert with_table(fuels, '"0.5 tCO2/MWh"', more).project_emissions == 28


def test_a_built_in_table_can_be_pinned(with_table):
    factor = '{ table = "ifi", use = "firm" }'
    assert [table.pin for table in with_table(BANK, factor, '[tables]\nifi = "ifi@3.2"').tables] == ["ifi@3.2"]
    with pytest.raises(InputError, match=r"tables\.ifi.*pin one of: ifi@3\.2"):
        with_table(BANK, factor, '[tables]\nifi = "ifi@9"')


def test_a_replacement_that_nothing_reads_is_refused(with_table):
    with pytest.raises(InputError, match="reads no table of that name"):
        with_table(BANK, '"0.5 tCO2/MWh"', '[tables]\nifi = "bank.csv"')


def test_the_command_shows_a_table_as_it_was_read(mrv, tmp_path):
    (tmp_path / "bank.csv").write_text("country;firm (tCO2/MWh)\nTHA;0,475\n")
    assert json.loads(mrv("factors", "bank.csv", "--json").stdout)["rows"] == [
        {"country": "THA", "firm (tCO2/MWh)": "0.475"}
    ]


def test_the_command_finds_a_faulty_figure_in_any_row(mrv, tmp_path):
    (tmp_path / "bank.csv").write_text("country,firm (tCO2/MWh)\nTHA,0.475\nVNM,about 0.7\n")
    assert "row VNM, column firm" in mrv("factors", "bank.csv", code=2).stderr
